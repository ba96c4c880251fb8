//! The threads that questions are asked on. Each pace has its own, so that slow questions never hold up quick ones.

use std::sync::LazyLock;

use schemeflow_analysis::STACK_BYTES;
use tokio::runtime::{Builder, Runtime};
use tokio::task::JoinHandle;

const PROMPT_THREADS: usize = 3;
const PATIENT_THREADS: usize = 2;

/// How long a question may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    /// It never waits for a long refinement.
    Prompt,
    Patient,
    /// The analysis after a change. It has one thread, because the allocator keeps each thread's peak.
    Background,
}

static POOLS: LazyLock<[Runtime; 3]> = LazyLock::new(|| {
    [PROMPT_THREADS, PATIENT_THREADS, 1].map(|threads| {
        let mut builder = Builder::new_current_thread();
        builder.thread_name("worker").thread_stack_size(STACK_BYTES).max_blocking_threads(threads);
        builder.build().expect("a runtime without drivers asks the system for nothing")
    })
});

impl Pace {
    pub(super) fn spawn<T: Send + 'static>(self, work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
        POOLS[self as usize].spawn_blocking(work)
    }
}
