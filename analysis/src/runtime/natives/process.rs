//! The program's surroundings.

use std::time::Duration;

use super::{ConcreteValue, Halt, PortMode, Result, Runtime};

impl Runtime {
    pub(crate) fn command_line(&self) -> Vec<String> {
        self.host.borrow().command_line()
    }

    pub(crate) fn environment(&self) -> Vec<(String, String)> {
        self.host.borrow().environment()
    }

    pub(crate) fn now(&self) -> Duration {
        self.host.borrow().now()
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.now().saturating_sub(self.started)
    }

    pub(crate) fn environment_variable(&self, name: ConcreteValue) -> Result<Option<String>> {
        let name = self.text(name)?;
        Ok(self.environment().into_iter().find(|(own, _)| *own == name).map(|(_, value)| value))
    }

    pub(crate) fn evaluation(&mut self, datum: ConcreteValue, environment: Option<&ConcreteValue>) -> Halt {
        Halt::Evaluate { code: datum, is_text: false, sees_globals: has_globals(environment) }
    }

    pub(crate) fn loading(&mut self, path: ConcreteValue, environment: Option<&ConcreteValue>) -> Result<Halt> {
        let source = self.open_input_file(path, PortMode::Textual)?.reader()?.read_string(crate::MAX_FILE_BYTES)?;
        let code = self.string(&source.unwrap_or_default());
        Ok(Halt::Evaluate { code, is_text: true, sees_globals: has_globals(environment) })
    }

    pub(crate) fn features(&mut self) -> Vec<ConcreteValue> {
        crate::implementations::FEATURES.split(' ').map(|feature| self.symbol(feature)).collect()
    }
}

fn has_globals(environment: Option<&ConcreteValue>) -> bool {
    environment != Some(&ConcreteValue::Environment { has_globals: false })
}
