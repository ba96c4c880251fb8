//! The world that a running program sees: this process's own streams, files and clock.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use schemeflow_analysis::System;

/// What stands for the program's standard streams.
pub(super) trait Console {
    fn input(&self) -> Box<dyn BufRead> {
        interruptible(Box::new(io::stdin().lock()))
    }

    fn output(&self) -> Box<dyn Write> {
        if io::stdout().is_terminal() { Box::new(io::stdout()) } else { Box::new(BufWriter::new(io::stdout())) }
    }

    fn errors(&self) -> Box<dyn Write> {
        Box::new(io::stderr())
    }
}

/// For a reader of standard input, so that Ctrl-C ends its wait for a line.
pub(super) fn interruptible(input: Box<dyn BufRead>) -> Box<dyn BufRead> {
    #[cfg(unix)]
    if io::stdin().is_terminal() {
        return Box::new(BufReader::new(terminal::Typed::from(input)));
    }
    input
}

pub(super) struct StandardStreams;

impl Console for StandardStreams {}

pub(super) struct Process<C> {
    pub(super) command_line: Vec<String>,
    pub(super) console: C,
}

#[cfg(unix)]
mod terminal {
    use std::io::{self, BufRead, Read};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};

    const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 50_000_000 };

    /// Standard input on a terminal. Ctrl-C does not end a read, so it reads only once a line has been typed.
    pub(super) struct Typed {
        input: Box<dyn BufRead>,
        /// The rest of the line is in a buffer, where `poll` would not see it.
        is_within_line: bool,
    }

    impl From<Box<dyn BufRead>> for Typed {
        fn from(input: Box<dyn BufRead>) -> Self {
            Self { input, is_within_line: false }
        }
    }

    impl Read for Typed {
        fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
            let stdin = io::stdin();
            if !self.is_within_line && poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&PATIENCE))? == 0 {
                return Err(io::ErrorKind::Interrupted.into());
            }
            // It takes as much as the input's own buffer does, no more and no less.
            let count = self.input.fill_buf()?.read(bytes)?;
            self.input.consume(count);
            self.is_within_line = bytes[..count].last().is_some_and(|&last| last != b'\n');
            Ok(count)
        }
    }
}

impl<C: Console> System for Process<C> {
    fn input(&mut self) -> Box<dyn BufRead> {
        self.console.input()
    }

    fn output(&mut self) -> Box<dyn Write> {
        self.console.output()
    }

    fn errors(&mut self) -> Box<dyn Write> {
        self.console.errors()
    }

    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>> {
        Ok(Box::new(BufReader::new(File::open(path)?)))
    }

    fn create_file(&mut self, path: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(BufWriter::new(File::create(path)?)))
    }

    fn delete_file(&mut self, path: &str) -> io::Result<()> {
        fs::remove_file(path)
    }

    fn file_exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    fn command_line(&self) -> Vec<String> {
        self.command_line.clone()
    }

    fn environment(&self) -> Vec<(String, String)> {
        let text = |part: std::ffi::OsString| part.to_string_lossy().into_owned();
        std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect()
    }

    fn now(&self) -> Duration {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
    }
}
