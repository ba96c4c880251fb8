//! What the world has answered a run, so that a replay gets the same answers and changes nothing.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use crate::runtime::System;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum JournalMode {
    #[default]
    Recording,
    Replaying,
    /// The debugger is evaluating something. That may print and look, but not use a stream that the program shares.
    Probing,
}

#[derive(Clone)]
enum WorldAnswer {
    /// It is the usual one, and is not stored.
    Done,
    Truth(bool),
    Time(Duration),
    Bytes(Rc<[u8]>),
    Failure(io::ErrorKind, Rc<str>),
}

impl WorldAnswer {
    fn bytes(&self) -> usize {
        // The queue may be half empty.
        2 * size_of::<(u64, Self)>()
            + match self {
                Self::Bytes(bytes) => bytes.len() + size_of::<Self>(),
                Self::Failure(_, message) => message.len() + size_of::<Self>(),
                _ => 0,
            }
    }
}

#[derive(Default)]
struct Log {
    mode: JournalMode,
    /// How many questions the run has asked.
    position: u64,
    /// The earliest position from which it can be replayed.
    start: u64,
    answers: VecDeque<(u64, WorldAnswer)>,
    bytes: usize,
    max_bytes: usize,
}

impl Log {
    fn record(&mut self, answer: &WorldAnswer) {
        if matches!(answer, WorldAnswer::Done) {
            return;
        }
        self.bytes += answer.bytes();
        self.answers.push_back((self.position, answer.clone()));
        while self.bytes > self.max_bytes
            && let Some((position, oldest)) = self.answers.pop_front()
        {
            (self.bytes, self.start) = (self.bytes - oldest.bytes(), position + 1);
        }
    }

    fn recorded(&self) -> WorldAnswer {
        let found = self.answers.binary_search_by_key(&self.position, |&(position, _)| position);
        found.map_or(WorldAnswer::Done, |index| self.answers[index].1.clone())
    }
}

#[derive(Clone)]
pub(super) struct Journal(Rc<RefCell<Log>>);

impl Journal {
    /// Past `max_bytes`, it forgets its oldest answers.
    pub(super) fn new(max_bytes: usize) -> Self {
        Self(Rc::new(RefCell::new(Log { max_bytes, ..Log::default() })))
    }

    pub(super) fn around(&self, system: Box<dyn System>) -> Box<dyn System> {
        Box::new(Recorded { inner: system, journal: self.clone() })
    }

    pub(super) fn position(&self) -> u64 {
        self.0.borrow().position
    }

    pub(super) fn start(&self) -> u64 {
        self.0.borrow().start
    }

    pub(super) fn seek(&self, position: u64) {
        self.0.borrow_mut().position = position;
    }

    /// Gives the one before.
    pub(super) fn set_mode(&self, mode: JournalMode) -> JournalMode {
        std::mem::replace(&mut self.0.borrow_mut().mode, mode)
    }

    fn mode(&self) -> JournalMode {
        self.0.borrow().mode
    }

    /// A question that changes nothing.
    fn look(&self, world: impl FnOnce() -> WorldAnswer) -> WorldAnswer {
        let mut log = self.0.borrow_mut();
        let answer = match log.mode {
            JournalMode::Probing => return world(),
            JournalMode::Replaying => log.recorded(),
            JournalMode::Recording => {
                let answer = world();
                log.record(&answer);
                answer
            }
        };
        log.position += 1;
        answer
    }

    fn act(&self, world: impl FnOnce() -> io::Result<WorldAnswer>) -> io::Result<WorldAnswer> {
        if self.mode() == JournalMode::Probing {
            return Err(io::Error::other("the debugger's evaluations cannot use files or input"));
        }
        match self.look(|| world().unwrap_or_else(|error| WorldAnswer::Failure(error.kind(), error.to_string().into())))
        {
            WorldAnswer::Failure(kind, message) => Err(io::Error::new(kind, &*message)),
            answer => Ok(answer),
        }
    }

    /// A replay opens no file, and needs none: it ends where the first run was left, and that one goes on.
    fn open<T>(&self, stand_in: T, world: impl FnOnce() -> io::Result<T>) -> io::Result<Recorded<T>> {
        let mut inner = stand_in;
        self.act(|| world().map(|stream| inner = stream).map(|()| WorldAnswer::Done))?;
        Ok(Recorded { inner, journal: self.clone() })
    }
}

struct Recorded<T> {
    inner: T,
    journal: Journal,
}

impl System for Recorded<Box<dyn System>> {
    fn input(&mut self) -> Box<dyn BufRead> {
        Box::new(BufReader::new(Recorded { inner: self.inner.input(), journal: self.journal.clone() }))
    }

    fn output(&mut self) -> Box<dyn Write> {
        Box::new(JournalledOutput { inner: self.inner.output(), journal: self.journal.clone() })
    }

    fn errors(&mut self) -> Box<dyn Write> {
        Box::new(JournalledOutput { inner: self.inner.errors(), journal: self.journal.clone() })
    }

    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>> {
        let stand_in: Box<dyn BufRead> = Box::new(io::empty());
        Ok(Box::new(BufReader::new(self.journal.open(stand_in, || self.inner.open_file(path))?)))
    }

    fn create_file(&mut self, path: &str) -> io::Result<Box<dyn Write>> {
        let stand_in: Box<dyn Write> = Box::new(io::sink());
        Ok(Box::new(self.journal.open(stand_in, || self.inner.create_file(path))?))
    }

    fn delete_file(&mut self, path: &str) -> io::Result<()> {
        self.journal.act(|| self.inner.delete_file(path).map(|()| WorldAnswer::Done)).map(drop)
    }

    fn file_exists(&self, path: &str) -> bool {
        matches!(self.journal.look(|| WorldAnswer::Truth(self.inner.file_exists(path))), WorldAnswer::Truth(true))
    }

    fn command_line(&self) -> Vec<String> {
        self.inner.command_line()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.inner.environment()
    }

    fn now(&self) -> Duration {
        if let WorldAnswer::Time(time) = self.journal.look(|| WorldAnswer::Time(self.inner.now())) {
            time
        } else {
            Duration::ZERO
        }
    }
}

impl Read for Recorded<Box<dyn BufRead>> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.journal.act(|| self.inner.read(buffer).map(|count| WorldAnswer::Bytes(buffer[..count].into())))? {
            WorldAnswer::Bytes(bytes) => (&*bytes).read(buffer),
            _ => Ok(0),
        }
    }
}

impl Write for Recorded<Box<dyn Write>> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.journal.act(|| self.inner.write_all(bytes).map(|()| WorldAnswer::Done)).map(|_| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.journal.act(|| self.inner.flush().map(|()| WorldAnswer::Done)).map(drop)
    }
}

/// Standard output or error. It is silent in a replay.
struct JournalledOutput {
    inner: Box<dyn Write>,
    journal: Journal,
}

impl Write for JournalledOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.journal.mode() == JournalMode::Replaying { Ok(bytes.len()) } else { self.inner.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
