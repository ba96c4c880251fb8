//! Reading and writing through ports.

use std::io;

use super::sequences::range;
use super::{ConcreteValue, IntoValue, Port, PortMode, PrintStyle, Result, Runtime, Topic, part};
use crate::runtime::fault::Fault;
use crate::runtime::port::{InputPort, OutputPort};

/// An index of the current ports.
#[derive(Clone, Copy)]
pub(crate) enum CurrentPort {
    Input,
    Output,
    Error,
}

fn file_error(path: &str, error: &io::Error) -> Fault {
    Fault::about(Topic::File, format!("{path:?}: {error}"))
}

impl Runtime {
    /// Answers as the prelude's parameter objects do: see `make-parameter`.
    pub(crate) fn port_parameter(&mut self, which: CurrentPort, arguments: &[ConcreteValue]) -> ConcreteValue {
        let current = &mut self.current_ports[which as usize];
        match *arguments {
            [] => *current,
            [converted, _] => converted,
            [port, ..] => std::mem::replace(current, port),
        }
    }

    pub(crate) fn input(&mut self, port: Option<&ConcreteValue>) -> Result<&mut InputPort> {
        let port = port.copied().unwrap_or(self.current_ports[CurrentPort::Input as usize]);
        // A prompt must show before the program waits for the answer.
        if self.port(port)?.reader()?.may_wait() {
            self.port(self.console)?.flush()?;
        }
        self.port(port)?.reader()
    }

    pub(crate) fn output(&mut self, port: Option<&ConcreteValue>) -> Result<&mut OutputPort> {
        let port = port.copied().unwrap_or(self.current_ports[CurrentPort::Output as usize]);
        if port == self.current_ports[CurrentPort::Error as usize] {
            self.port(self.console)?.flush()?;
        }
        self.port(port)?.writer()
    }

    /// Ends the line that the program has begun on the console, if it has.
    pub(crate) fn end_line(&mut self) -> Result<()> {
        self.port(self.console)?.writer()?.fresh_line()
    }

    /// Prints a top-level form's values on the console, each on a line of its own.
    pub(crate) fn show(&mut self, value: ConcreteValue) -> Result<()> {
        self.results(value).into_iter().try_for_each(|text| {
            self.end_line()?;
            self.port(self.console)?.writer()?.write((text + "\n").as_bytes())
        })
    }

    pub(crate) fn flush_ports(&mut self) -> io::Result<()> {
        self.heap.ports().map(Port::flush).collect::<Vec<_>>().into_iter().collect()
    }

    pub(crate) fn open_input_file(&mut self, path: ConcreteValue, mode: PortMode) -> Result<Port> {
        let path = self.text(path)?;
        let file = self.host.borrow_mut().open_file(&path).map_err(|error| file_error(&path, &error))?;
        Ok(Port::from_reader(file, mode))
    }

    pub(crate) fn open_output_file(&mut self, path: ConcreteValue, mode: PortMode) -> Result<Port> {
        let path = self.text(path)?;
        Ok(Port::to_writer(self.host.borrow_mut().create_file(&path).map_err(|error| file_error(&path, &error))?, mode))
    }

    pub(crate) fn file_exists(&self, path: ConcreteValue) -> Result<bool> {
        Ok(self.host.borrow().file_exists(&self.text(path)?))
    }

    pub(crate) fn delete_file(&mut self, path: ConcreteValue) -> Result<()> {
        let path = self.text(path)?;
        self.host.borrow_mut().delete_file(&path).map_err(|error| file_error(&path, &error))
    }

    pub(crate) fn read(&mut self, port: Option<&ConcreteValue>) -> Result<ConcreteValue> {
        const FOLD: &str = "#!fold-case";
        let input = self.input(port)?;
        let text = format!("{} {}", if input.folds_case { FOLD } else { "" }, input.read_datum_text()?);
        let before_datum = &text[..text.find(['(', '"', '|']).unwrap_or(text.len())];
        input.folds_case = before_datum.rfind(FOLD) > before_datum.rfind("#!no-fold-case");
        let parse = schemeflow_syntax::parse(&text);
        if let Some(error) = parse.errors().first() {
            return Err(Fault::about(Topic::Read, error.message.clone()));
        }
        let (forms, _) = schemeflow_syntax::read(&parse);
        forms.top_level().first().map_or(Ok(ConcreteValue::Eof), |&root| self.datum(&forms, root))
    }

    /// For the arguments `bytevector [port start end]`.
    pub(crate) fn read_bytes_into(&mut self, arguments: &[ConcreteValue]) -> Result<Option<usize>> {
        let range = range(self.bytes(arguments[0])?.len(), arguments.get(2..).unwrap_or_default())?;
        let Some(bytes) = self.input(arguments.get(1))?.read_bytes(range.len())? else { return Ok(None) };
        self.bytes_mut(arguments[0])?[range][..bytes.len()].copy_from_slice(&bytes);
        Ok(Some(bytes.len()))
    }

    pub(crate) fn emit(&mut self, bytes: &[u8], port: Option<&ConcreteValue>) -> Result<()> {
        self.heap.charge(bytes.len());
        self.output(port)?.write(bytes)
    }

    fn whole_text(&self, value: ConcreteValue, style: PrintStyle) -> Result<String> {
        let text = self.printed(value, style);
        self.interrupt.check().map(|()| text)
    }

    pub(crate) fn print(
        &mut self,
        value: ConcreteValue,
        style: PrintStyle,
        port: Option<&ConcreteValue>,
    ) -> Result<()> {
        self.emit(self.whole_text(value, style)?.as_bytes(), port)
    }

    pub(crate) fn write_line(&mut self, value: ConcreteValue, port: Option<&ConcreteValue>) -> Result<()> {
        self.emit((self.whole_text(value, PrintStyle::Write)? + "\n").as_bytes(), port)
    }

    /// For the arguments `string [port start end]`.
    pub(crate) fn write_string(&mut self, arguments: &[ConcreteValue]) -> Result<()> {
        let chars = part(self.chars(arguments[0])?, arguments.get(2..).unwrap_or_default())?;
        self.emit(String::from_iter(chars).as_bytes(), arguments.get(1))
    }

    /// For the arguments `bytevector [port start end]`.
    pub(crate) fn write_bytes(&mut self, arguments: &[ConcreteValue]) -> Result<()> {
        let bytes = part(self.bytes(arguments[0])?, arguments.get(2..).unwrap_or_default())?.to_vec();
        self.emit(&bytes, arguments.get(1))
    }

    pub(crate) fn format(&mut self, arguments: &[ConcreteValue]) -> Result<ConcreteValue> {
        let (destination, template, values) = match *arguments {
            [template @ ConcreteValue::String(_), ref values @ ..] => (ConcreteValue::Boolean(false), template, values),
            [destination, template, ref values @ ..] => (destination, template, values),
            _ => return Err(Fault::new("expected a template string")),
        };
        let text = self.filled_template(self.chars(template)?, values)?;
        match destination {
            ConcreteValue::Boolean(false) => text.into_value(self),
            ConcreteValue::Boolean(true) => self.emit(text.as_bytes(), None)?.into_value(self),
            port => self.emit(text.as_bytes(), Some(&port))?.into_value(self),
        }
    }

    fn filled_template(&self, template: &[char], values: &[ConcreteValue]) -> Result<String> {
        let (mut text, mut chars, mut values) = (String::new(), template.iter(), values.iter());
        while let Some(&char) = chars.next() {
            let mut next = |style| match values.next() {
                Some(&value) => self.whole_text(value, style),
                None => Err(Fault::new("the template needs more values")),
            };
            match (char == '~').then(|| chars.next().map(char::to_ascii_lowercase)) {
                None => text.push(char),
                Some(Some('a' | 'd')) => text += &next(PrintStyle::Display)?,
                Some(Some('s')) => text += &next(PrintStyle::Write)?,
                Some(Some('%')) => text.push('\n'),
                Some(Some('~')) => text.push('~'),
                Some(_) => return Err(Fault::new("the template may use only ~a, ~s, ~d, ~% and ~~")),
            }
        }
        Ok(text)
    }
}
