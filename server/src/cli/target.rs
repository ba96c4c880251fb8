//! A place that is named on the command line, as `FILE:LINE:COLUMN`.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use schemeflow_analysis::FilePosition;

use super::input::Opened;

#[derive(Clone)]
pub(super) struct PlaceArgument {
    pub(super) file: PathBuf,
    line: u32,
    column: u32,
}

impl PlaceArgument {
    pub(super) fn position(&self, opened: &Opened) -> Result<FilePosition, String> {
        let lines = opened.lines(opened.file);
        lines.line(self.line - 1).ok_or_else(|| format!("{} has no line {}", self.file.display(), self.line))?;
        Ok(FilePosition { file: opened.file, offset: lines.offset(self.line - 1, self.column - 1).into() })
    }
}

impl FromStr for PlaceArgument {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut parts = text.rsplitn(3, ':');
        let mut number = || parts.next()?.parse().ok().filter(|&number: &u32| number > 0);
        match (number(), number(), parts.next()) {
            (Some(column), Some(line), Some(file)) => Ok(Self { file: file.into(), line, column }),
            _ => Err("expected FILE:LINE:COLUMN, counting from 1, as in main.scm:12:5"),
        }
    }
}

impl fmt::Display for PlaceArgument {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file.display(), self.line, self.column)
    }
}
