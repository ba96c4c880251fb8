//! Reads a project's files on several cores, for a query that is about to ask for them one by one.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::{Db, File, Snapshot};
use crate::STACK_BYTES;

/// Fewer files are read before threads would pay off. Tests start them for any two.
const MIN_PREFETCHED_FILES: usize = if cfg!(test) { 2 } else { 64 };
/// Each holds the data of a file, which may be large.
const MAX_PREFETCHING_THREADS: usize = 4;
/// No datum is nested as deep as code may be once it is expanded.
const READING_STACK_BYTES: usize = STACK_BYTES / 8;
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Runs a query that reads only its own file. The caller comes to depend on none of the results.
pub(super) fn prefetch(db: &dyn Db, files: &[File], query: fn(&dyn Db, File)) {
    if files.len() < MIN_PREFETCHED_FILES {
        return;
    }
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(MAX_PREFETCHING_THREADS);
    let next = AtomicUsize::new(0);
    let take_turns = |fork: &Snapshot| {
        while let Some(&file) = files.get(next.fetch_add(1, Ordering::Relaxed)) {
            fork.poll();
            query(&fork.db, file);
        }
    };
    std::thread::scope(|scope| {
        let (working, ended) = mpsc::channel::<()>();
        let start = move |fork: Snapshot| {
            let (interest, working) = (fork.interest(), working.clone());
            let work = move || drop((fork.run(take_turns), working));
            std::thread::Builder::new().stack_size(READING_STACK_BYTES).spawn_scoped(scope, work).ok().map(|_| interest)
        };
        // If this thread is cancelled, dropping these stops the others.
        let _interests: Vec<_> = (0..threads).map(|_| db.fork()).map_while(start).collect();
        while ended.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            db.unwind_if_revision_cancelled();
        }
    });
}
