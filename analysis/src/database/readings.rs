//! The texts that were read last. They are kept beside salsa, since a query cannot see its own earlier result.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use schemeflow_syntax::{Forms, Reading};

/// A larger file is probably data, which would take much room and is seldom expanded.
const MAX_GLIMPSED_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(crate) struct Readings {
    /// The next edit keeps most of it.
    buffer: Mutex<Option<Reading>>,
    /// A closed file is often expanded just after its header is read.
    glimpsed: Mutex<Option<Reading>>,
}

fn locked(slot: &Mutex<Option<Reading>>) -> MutexGuard<'_, Option<Reading>> {
    slot.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Readings {
    pub(super) fn of_buffer(&self, text: &str) -> Reading {
        let mut last = locked(&self.buffer);
        let known = last.take().and_then(|it| if it.parse.text() == text { Some(it) } else { it.edited(text) });
        last.insert(known.unwrap_or_else(|| Reading::of(text))).clone()
    }

    pub(super) fn glimpsed(&self, text: &str) -> Option<Reading> {
        locked(&self.glimpsed).clone().filter(|last| last.parse.text() == text)
    }

    pub(super) fn glimpse(&self, text: &str) -> Arc<Forms> {
        let reading = self.glimpsed(text).unwrap_or_else(|| Reading::of(text));
        let forms = Arc::clone(&reading.forms);
        // The earlier one is freed once the lock is released.
        let _earlier = (text.len() <= MAX_GLIMPSED_BYTES).then(|| locked(&self.glimpsed).replace(reading));
        forms
    }

    pub(super) fn clear(&self) {
        locked(&self.buffer).take();
        locked(&self.glimpsed).take();
    }
}
