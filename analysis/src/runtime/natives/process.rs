//! The program's surroundings.

use std::time::Duration;

use super::{Halt, Mode, Result, Runtime, Style, Value};

impl Runtime {
    pub(crate) fn elapsed(&self) -> Duration {
        self.host.now().saturating_sub(self.started)
    }

    pub(crate) fn environment_variable(&self, name: Value) -> Result<Option<String>> {
        let name = self.text(name)?;
        Ok(self.host.environment().into_iter().find(|(own, _)| *own == name).map(|(_, value)| value))
    }

    fn evaluating(&mut self, source: &str, environment: Option<&Value>) -> Halt {
        let sees_globals = environment != Some(&Value::Environment { has_globals: false });
        Halt::Evaluate { source: self.string(source), sees_globals }
    }

    pub(crate) fn evaluation(&mut self, datum: Value, environment: Option<&Value>) -> Halt {
        self.evaluating(&self.printed(datum, Style::Write), environment)
    }

    pub(crate) fn loading(&mut self, path: Value, environment: Option<&Value>) -> Result<Halt> {
        let source = self.open_input_file(path, Mode::Textual)?.reader()?.read_string(crate::MAX_FILE_BYTES)?;
        Ok(self.evaluating(&source.unwrap_or_default(), environment))
    }

    pub(crate) fn features(&mut self) -> Vec<Value> {
        crate::implementations::FEATURES.split(' ').map(|feature| self.symbol(feature)).collect()
    }
}
