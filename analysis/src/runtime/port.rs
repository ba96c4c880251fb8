//! Ports. Text is UTF-8, and a byte that is not reads as U+FFFD.

use std::cell::RefCell;
use std::io::{self, BufRead, Write};
use std::rc::Rc;

use schemeflow_syntax::datum_end;

use super::fault::{Fault, Halt, Result, Topic};
use super::heap::MAX_LIVE_BYTES;
use super::interrupt::Interrupt;

/// How much text `read` looks at first. It doubles until a whole datum fits.
const FIRST_WINDOW: usize = 256;

/// A stream, which the copies of a port share.
type Handle<T> = Rc<RefCell<Box<T>>>;

fn handle<T: ?Sized>(stream: Box<T>) -> Handle<T> {
    Rc::new(RefCell::new(stream))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PortMode {
    Textual,
    Binary,
}

#[derive(Clone)]
pub(crate) struct Port {
    pub(crate) mode: PortMode,
    pub(crate) is_open: bool,
    direction: Direction,
}

#[derive(Clone)]
enum Direction {
    Input(InputPort),
    Output(OutputPort),
}

#[derive(Clone)]
pub(crate) struct InputPort {
    buffer: Vec<u8>,
    position: usize,
    /// Where more comes from, until it ends.
    source: Option<Handle<dyn BufRead>>,
    /// `read` has passed a `#!fold-case`.
    pub(super) folds_case: bool,
    /// Ends a wait for more.
    pub(super) interrupt: Interrupt,
}

#[derive(Clone)]
pub(crate) struct OutputPort {
    /// Without one, the bytes are gathered.
    sink: Option<Handle<dyn Write>>,
    gathered: Vec<u8>,
    is_at_line_start: bool,
}

impl Port {
    fn input(buffer: Vec<u8>, source: Option<Handle<dyn BufRead>>, mode: PortMode) -> Self {
        Self {
            mode,
            is_open: true,
            direction: Direction::Input(InputPort {
                buffer,
                position: 0,
                source,
                folds_case: false,
                interrupt: Interrupt::default(),
            }),
        }
    }

    fn output(sink: Option<Handle<dyn Write>>, mode: PortMode) -> Self {
        let output = OutputPort { sink, gathered: Vec::new(), is_at_line_start: true };
        Self { mode, is_open: true, direction: Direction::Output(output) }
    }

    pub(crate) fn reading(bytes: Vec<u8>, mode: PortMode) -> Self {
        Self::input(bytes, None, mode)
    }

    pub(super) fn from_reader(source: Box<dyn BufRead>, mode: PortMode) -> Self {
        Self::input(Vec::new(), Some(handle(source)), mode)
    }

    pub(crate) fn gathering(mode: PortMode) -> Self {
        Self::output(None, mode)
    }

    pub(super) fn to_writer(sink: Box<dyn Write>, mode: PortMode) -> Self {
        Self::output(Some(handle(sink)), mode)
    }

    pub(crate) fn is_input(&self) -> bool {
        matches!(self.direction, Direction::Input(_))
    }

    pub(super) fn buffered(&self) -> usize {
        match &self.direction {
            Direction::Input(input) => input.buffer.len(),
            Direction::Output(output) => output.gathered.len(),
        }
    }

    pub(super) fn held(&self) -> &[u8] {
        match &self.direction {
            Direction::Input(input) => input.rest(),
            Direction::Output(output) => &output.gathered,
        }
    }

    pub(crate) fn gathered(&self) -> Result<&[u8]> {
        match &self.direction {
            Direction::Output(OutputPort { sink: None, gathered, .. }) => Ok(gathered),
            _ => Err(Fault::new("the port is not a string or bytevector output port")),
        }
    }

    pub(super) fn reader(&mut self) -> Result<&mut InputPort> {
        match &mut self.direction {
            Direction::Input(input) if self.is_open => Ok(input),
            _ => Err(Fault::new("the port is not open for input")),
        }
    }

    pub(super) fn writer(&mut self) -> Result<&mut OutputPort> {
        match &mut self.direction {
            Direction::Output(output) if self.is_open => Ok(output),
            _ => Err(Fault::new("the port is not open for output")),
        }
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        if let Direction::Output(output) = &mut self.direction { output.flush() } else { Ok(()) }
    }

    pub(crate) fn close(&mut self) -> io::Result<()> {
        self.is_open = false;
        let flushed = self.flush();
        match &mut self.direction {
            Direction::Input(input) => (input.buffer, input.position, input.source) = (Vec::new(), 0, None),
            Direction::Output(output) => output.sink.iter_mut().for_each(|sink| *sink = handle(Box::new(io::sink()))),
        }
        flushed
    }
}

impl OutputPort {
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.is_at_line_start = bytes.last().map_or(self.is_at_line_start, |&last| last == b'\n');
        match &mut self.sink {
            Some(sink) => sink.borrow_mut().write_all(bytes)?,
            None => self.gathered.extend_from_slice(bytes),
        }
        Ok(())
    }

    pub(crate) fn fresh_line(&mut self) -> Result<()> {
        if self.is_at_line_start { Ok(()) } else { self.write(b"\n") }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| sink.borrow_mut().flush())
    }
}

impl InputPort {
    fn rest(&self) -> &[u8] {
        &self.buffer[self.position..]
    }

    /// Waits for more bytes, and says whether any came.
    fn fill(&mut self) -> Result<bool> {
        let Some(source) = self.source.clone() else { return Ok(false) };
        let mut source = source.borrow_mut();
        self.buffer.drain(..std::mem::take(&mut self.position));
        let count = loop {
            match source.fill_buf() {
                Ok(more) => {
                    self.buffer.extend_from_slice(more);
                    break more.len();
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => self.interrupt.check()?,
                Err(error) => return Err(error.into()),
            }
        };
        source.consume(count);
        if count == 0 {
            self.source = None;
        }
        if self.buffer.len() > MAX_LIVE_BYTES { Err(Halt::OutOfMemory.into()) } else { Ok(count > 0) }
    }

    /// Up to `count` bytes, fewer only at the end.
    fn peek(&mut self, count: usize) -> Result<&[u8]> {
        while self.rest().len() < count && self.fill()? {}
        Ok(&self.rest()[..count.min(self.rest().len())])
    }

    /// Whether the next read may have to wait, with nothing left but a line's ending.
    pub(super) fn may_wait(&self) -> bool {
        self.source.is_some() && self.rest().iter().all(u8::is_ascii_whitespace)
    }

    pub(crate) fn is_ready(&self) -> bool {
        self.source.is_none() || !self.rest().is_empty()
    }

    pub(crate) fn peek_byte(&mut self) -> Result<Option<u8>> {
        Ok(self.peek(1)?.first().copied())
    }

    pub(crate) fn read_bytes(&mut self, count: usize) -> Result<Option<Vec<u8>>> {
        let bytes = self.peek(count)?.to_vec();
        self.position += bytes.len();
        Ok((count == 0 || !bytes.is_empty()).then_some(bytes))
    }

    /// The next character and its length in bytes.
    fn decode(&mut self) -> Result<Option<(char, usize)>> {
        let Some(first) = self.peek_byte()? else { return Ok(None) };
        let length = first.leading_ones().clamp(1, 4) as usize;
        let decoded = str::from_utf8(self.peek(length)?).ok().and_then(|text| text.chars().next());
        Ok(Some(decoded.map_or((char::REPLACEMENT_CHARACTER, 1), |char| (char, length))))
    }

    pub(crate) fn peek_char(&mut self) -> Result<Option<char>> {
        Ok(self.decode()?.map(|(char, _)| char))
    }

    pub(crate) fn read_char(&mut self) -> Result<Option<char>> {
        let decoded = self.decode()?;
        self.position += decoded.map_or(0, |(_, length)| length);
        Ok(decoded.map(|(char, _)| char))
    }

    pub(crate) fn read_string(&mut self, count: usize) -> Result<Option<String>> {
        let chars = std::iter::from_fn(|| self.read_char().transpose());
        let text = chars.take(count.min(MAX_LIVE_BYTES)).collect::<Result<String>>()?;
        Ok((count == 0 || !text.is_empty()).then_some(text))
    }

    pub(crate) fn read_line(&mut self) -> Result<Option<String>> {
        let mut length = 0;
        while self.peek(length + 1)?.get(length).is_some_and(|byte| !matches!(byte, b'\n' | b'\r')) {
            length += 1;
        }
        let line = String::from_utf8_lossy(&self.rest()[..length]).into_owned();
        self.position += length;
        let ending = self.read_char()?;
        if ending == Some('\r') && self.peek_byte()? == Some(b'\n') {
            self.position += 1;
        }
        Ok((length > 0 || ending.is_some()).then_some(line))
    }

    /// The text through the next datum, or all the rest if no whole datum is left.
    pub(super) fn read_datum_text(&mut self) -> Result<String> {
        let mut window = FIRST_WINDOW;
        loop {
            let available = self.rest().len();
            let bytes = &self.rest()[..window.min(available)];
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            let is_all = self.source.is_none() && window >= available;
            // A datum that touches the window's edge may go on beyond it.
            let end = datum_end(text).filter(|&end| end < text.len() || text.ends_with(')'));
            if end.is_none() && (bytes.len() > text.len() + 3 || is_all && bytes.len() > text.len()) {
                self.position += text.len() + 1;
                return Err(Fault::about(Topic::Read, "the text is not UTF-8"));
            }
            if let Some(end) = end.or(is_all.then_some(text.len())) {
                let datum = text[..end].to_owned();
                self.position += end;
                return Ok(datum);
            }
            if window < available {
                window *= 2;
            } else {
                self.fill()?;
            }
        }
    }
}
