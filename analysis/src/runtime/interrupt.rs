//! Stops a builtin that takes long. It then has done nothing, so the same step can be taken again.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::fault::{Halt, Result};

/// Arithmetic on a number with more bits than this may take longer than a person notices.
pub(super) const LONG_NUMBER_BITS: u64 = 1 << 18;

const POLL_PERIOD: Duration = Duration::from_millis(20);

/// A flag that another thread sets. An ordinary run has none.
#[derive(Clone, Default)]
pub(crate) struct Interrupt(pub(super) Option<Arc<AtomicBool>>);

impl Interrupt {
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Halt::Interrupted.into());
        }
        Ok(())
    }

    /// Does arithmetic on numbers of this size. Its library cannot be stopped, so long work gets a thread of its own,
    /// which an interrupt leaves to finish unheard.
    #[inline]
    pub(crate) fn compute<T: Send + 'static>(&self, bits: u64, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        if self.0.is_none() || bits <= LONG_NUMBER_BITS { Ok(work()) } else { self.await_thread(Box::new(work)) }
    }

    #[cold]
    fn await_thread<T: Send + 'static>(&self, work: Box<dyn FnOnce() -> T + Send>) -> Result<T> {
        self.check()?;
        let (sender, result) = mpsc::channel();
        std::thread::Builder::new().spawn(move || _ = sender.send(work())).map_err(|_| Halt::OutOfMemory)?;
        loop {
            match result.recv_timeout(POLL_PERIOD) {
                Ok(result) => return Ok(result),
                Err(mpsc::RecvTimeoutError::Timeout) => self.check()?,
                Err(mpsc::RecvTimeoutError::Disconnected) => return Err(Halt::OutOfMemory.into()),
            }
        }
    }
}
