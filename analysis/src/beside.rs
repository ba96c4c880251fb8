//! Does one piece of work on a second thread, while this one does another.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::STACK_BYTES;

struct SetOnDrop<'f>(&'f AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// `aside` must be short, since the wait for it cannot be cancelled. If `here` unwinds, so does the poll that `aside` gets.
pub(crate) fn beside<A: Send, H>(aside: impl Fn(&dyn Fn()) -> A + Sync, here: impl FnOnce() -> H) -> (A, H) {
    let is_abandoned = AtomicBool::new(false);
    let work = || {
        aside(&|| {
            if is_abandoned.load(Ordering::Relaxed) {
                resume_unwind(Box::new(()));
            }
        })
    };
    std::thread::scope(|scope| {
        let _abandon = SetOnDrop(&is_abandoned);
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let own = here();
        (thread.map_or_else(|_| work(), |it| it.join().unwrap_or_else(|panic| resume_unwind(panic))), own)
    })
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn both_results_come_back() {
        assert_eq!(beside(|_| 1, || 2), (1, 2));
    }

    #[test]
    fn unwinding_stops_the_other_thread_and_keeps_its_cause() {
        let endless = |poll: &dyn Fn()| {
            loop {
                poll();
            }
        };
        let cause = catch_unwind(|| beside::<(), ()>(endless, || resume_unwind(Box::new(7)))).unwrap_err();
        assert_eq!(cause.downcast_ref(), Some(&7));
    }
}
