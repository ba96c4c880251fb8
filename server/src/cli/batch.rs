//! Does some work for each of many files, on every core, over one database.

use std::io::IsTerminal;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use schemeflow_analysis::{Host, STACK_BYTES, Snapshot};

use super::input::{InputFile, Workspace};

/// A run shorter than this shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
const PROGRESS_TICK: Duration = Duration::from_millis(200);

/// After this much source, the threads stop so that the database can free what it has not used lately.
const BYTES_A_ROUND: u64 = 2 << 20;

type FileJob<'w, T> = &'w (dyn Fn(Snapshot, &InputFile) -> T + Sync);

/// One result for each input, or `None` where the work panicked.
pub(super) fn each<T: Send>(workspace: &Workspace, inputs: &[InputFile], work: FileJob<T>) -> Vec<Option<T>> {
    let sizes: Vec<u64> = inputs.iter().map(|input| input.path.metadata().map_or(0, |it| it.len())).collect();
    let mut order: Vec<usize> = (0..inputs.len()).collect();
    let mut results: Vec<Option<T>> = inputs.iter().map(|_| None).collect();
    let (mut host, mut rest) = (workspace.host(inputs), &mut order[..]);
    host.expect_batch();
    with_progress(inputs.len(), |bar| {
        while !rest.is_empty() {
            let mut bytes = 0;
            let is_full = |&index: &usize| {
                bytes += sizes[index];
                bytes >= BYTES_A_ROUND
            };
            let count = rest.iter().position(is_full).map_or(rest.len(), |last| last + 1);
            // In a short last round, one large file would have no company.
            let is_last = rest[count..].iter().map(|&index| sizes[index]).sum::<u64>() < BYTES_A_ROUND / 2;
            let count = if is_last { rest.len() } else { count };
            host.move_on();
            // The largest first, so that no thread is left with one at the end.
            let order = rest.split_off_mut(..count).unwrap_or_default();
            order.sort_by_key(|&index| std::cmp::Reverse(sizes[index]));
            for (index, result) in round(&host, order, inputs, bar, work) {
                results[index] = result;
            }
        }
    });
    results
}

fn round<T: Send>(
    host: &Host,
    order: &[usize],
    inputs: &[InputFile],
    bar: &ProgressBar,
    work: FileJob<T>,
) -> Vec<(usize, Option<T>)> {
    let next = AtomicUsize::new(0);
    let take_turns = |snapshot: Snapshot| {
        crate::memory::keep_plenty();
        let mut results = Vec::new();
        while let Some(&index) = order.get(next.fetch_add(1, Ordering::Relaxed)) {
            // After a panic on another thread, the work is done again, and meets the panic itself if it is its own.
            let attempts = std::iter::repeat_with(|| snapshot.run(|snapshot| work(snapshot.clone(), &inputs[index])));
            results.push((index, catch_unwind(AssertUnwindSafe(|| attempts.flatten().next())).ok().flatten()));
            bar.inc(1);
        }
        results
    };
    let cores = if order.len() > 1 { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 };
    std::thread::scope(|scope| {
        let spawn = |_| {
            let snapshot = host.snapshot();
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || take_turns(snapshot)).ok()
        };
        let helpers: Vec<_> = (1..cores.min(order.len())).map_while(spawn).collect();
        let mut results = take_turns(host.snapshot());
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    })
}

/// The bar appears on a terminal once the work has gone on for a while, even if no file is finished yet.
fn with_progress(files: usize, work: impl FnOnce(&ProgressBar)) {
    let style = ProgressStyle::with_template("checking {wide_bar} {pos}/{len} {elapsed}");
    let bar = ProgressBar::with_draw_target(Some(files as u64), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    std::thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        let show = {
            let bar = &bar;
            move || {
                if ended.recv_timeout(PROGRESS_DELAY) == Err(RecvTimeoutError::Timeout) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(PROGRESS_TICK);
                }
            }
        };
        if std::io::stderr().is_terminal() {
            _ = std::thread::Builder::new().spawn_scoped(scope, show);
        }
        work(&bar);
    });
    bar.finish_and_clear();
}
