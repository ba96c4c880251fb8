//! A world that has nothing, keeps nothing, and notices when it is asked for something.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::rc::Rc;
use std::time::Duration;

use crate::runtime::System;

#[derive(Clone, Default)]
pub(crate) struct Sealed(Rc<Cell<bool>>);

impl Sealed {
    #[inline]
    pub(crate) fn is_contacted(&self) -> bool {
        self.0.get()
    }

    pub(crate) fn forget_contact(&self) {
        self.0.set(false);
    }

    fn nothing<T: Default>(&self) -> T {
        self.0.set(true);
        T::default()
    }

    fn refusal<T>(&self) -> io::Result<T> {
        self.0.set(true);
        Err(io::ErrorKind::PermissionDenied.into())
    }
}

impl Read for Sealed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.refusal()
    }
}

impl System for Sealed {
    fn input(&mut self) -> Box<dyn BufRead> {
        Box::new(BufReader::with_capacity(1, self.clone()))
    }

    fn output(&mut self) -> Box<dyn Write> {
        Box::new(io::sink())
    }

    fn errors(&mut self) -> Box<dyn Write> {
        Box::new(io::sink())
    }

    fn open_file(&mut self, _: &str) -> io::Result<Box<dyn BufRead>> {
        self.refusal()
    }

    fn create_file(&mut self, _: &str) -> io::Result<Box<dyn Write>> {
        self.refusal()
    }

    fn delete_file(&mut self, _: &str) -> io::Result<()> {
        self.refusal()
    }

    fn file_exists(&self, _: &str) -> bool {
        self.nothing()
    }

    fn command_line(&self) -> Vec<String> {
        self.nothing()
    }

    fn environment(&self) -> Vec<(String, String)> {
        self.nothing()
    }

    fn now(&self) -> Duration {
        self.nothing()
    }
}
