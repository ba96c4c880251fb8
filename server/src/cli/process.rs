//! The world that a running program sees: this process's own streams, files and clock.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use schemeflow_analysis::System;

/// What stands for the program's standard streams.
pub(super) trait Console {
    fn input(&self) -> Box<dyn BufRead> {
        Box::new(io::stdin().lock())
    }

    fn output(&self) -> Box<dyn Write> {
        if io::stdout().is_terminal() { Box::new(io::stdout()) } else { Box::new(BufWriter::new(io::stdout())) }
    }

    fn errors(&self) -> Box<dyn Write> {
        Box::new(io::stderr())
    }
}

pub(super) struct StandardStreams;

impl Console for StandardStreams {}

pub(super) struct Process<C> {
    pub(super) command_line: Vec<String>,
    pub(super) console: C,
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
