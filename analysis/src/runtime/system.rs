//! The world outside a running program.

use std::io::{self, BufRead, Write};
use std::time::Duration;

pub trait System {
    /// A reader that waits may fail now and then with [`io::ErrorKind::Interrupted`], to let an interrupt be seen.
    fn input(&mut self) -> Box<dyn BufRead>;
    fn output(&mut self) -> Box<dyn Write>;
    /// Standard error, which also gets the trace.
    fn errors(&mut self) -> Box<dyn Write>;
    fn open_file(&mut self, path: &str) -> io::Result<Box<dyn BufRead>>;
    fn create_file(&mut self, path: &str) -> io::Result<Box<dyn Write>>;
    fn delete_file(&mut self, path: &str) -> io::Result<()>;
    fn file_exists(&self, path: &str) -> bool;
    fn command_line(&self) -> Vec<String>;
    fn environment(&self) -> Vec<(String, String)>;
    /// The time since the start of 1970.
    fn now(&self) -> Duration;
}
