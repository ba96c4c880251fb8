//! The program's surroundings.

use std::time::Duration;

use super::{Result, Runtime, Value};

impl Runtime {
    pub(crate) fn elapsed(&self) -> Duration {
        self.host.now().saturating_sub(self.started)
    }

    pub(crate) fn environment_variable(&self, name: Value) -> Result<Option<String>> {
        let name = self.text(name)?;
        Ok(self.host.environment().into_iter().find(|(own, _)| *own == name).map(|(_, value)| value))
    }

    pub(crate) fn features(&mut self) -> Vec<Value> {
        crate::expand::FEATURES.iter().map(|feature| self.symbol(feature)).collect()
    }
}
