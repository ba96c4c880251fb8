//! From the lines that a client marks to the expressions that a run stops at.

use std::path::{Path, PathBuf};

use dapts::{BreakpointLocation, BreakpointLocationsArguments, BreakpointReason, SourceBreakpoint};
use schemeflow_analysis::debugging::{self, BreakableSpot, Debugger};

use super::places::{ClientPlaces, Position};

/// The locations of one file, in order, each with its start.
pub(super) struct FileLocations(Vec<(Position, BreakableSpot)>);

impl FileLocations {
    pub(super) fn of(debugger: Option<&Debugger>, file: &Path, places: &mut ClientPlaces) -> Self {
        let all = debugger.map(|it| it.locations(|path| places.identity(path) == file)).unwrap_or_default();
        Self(all.into_iter().map(|location| (places.ends(&location.spot)[0], location)).collect())
    }

    /// On the first line from there on that has any: the one at the column, or else the first step.
    fn nearest(&self, line: u32, column: Option<u32>) -> Option<&BreakableSpot> {
        let at = (line, column.unwrap_or(0));
        let later = &self.0[self.0.partition_point(|(start, _)| *start < at)..];
        let around = || self.0.iter().rfind(|(start, it)| start.0 == line && *start < at && it.is_step);
        let (start, first) = later.first().filter(|(start, _)| start.0 == line).or_else(around).or(later.first())?;
        let mut on_line = later.iter().take_while(|(own, _)| own.0 == start.0).map(|(_, location)| location);
        let is_chosen = column.is_some() && *start == at;
        Some(on_line.find(|location| location.is_step).filter(|_| !is_chosen).unwrap_or(first))
    }

    pub(super) fn within(&self, range: &BreakpointLocationsArguments) -> Vec<BreakpointLocation> {
        let first = (range.line, range.column.unwrap_or(0));
        let last = (range.end_line.unwrap_or(range.line), range.end_column.unwrap_or(u32::MAX));
        let starts = self.0.iter().filter(|(start, location)| location.is_step && (first..=last).contains(start));
        let shown =
            |(line, column)| BreakpointLocation { line, column: Some(column), end_line: None, end_column: None };
        starts.map(|&(start, _)| shown(start)).collect()
    }
}

struct AskedBreakpoint {
    file: PathBuf,
    wish: SourceBreakpoint,
    /// What the client was last told.
    told: dapts::Breakpoint,
    placed: Option<debugging::Breakpoint>,
}

impl AskedBreakpoint {
    fn place(&mut self, locations: &FileLocations, places: &mut ClientPlaces) {
        let (id, line) = (self.told.id, Some(self.wish.line));
        let condition = self.wish.condition.clone().filter(|condition| !condition.trim().is_empty());
        let slip =
            condition.as_ref().and_then(|it| Some(schemeflow_syntax::parse(it).errors().first()?.message.clone()));
        let location = match (slip, locations.nearest(self.wish.line, self.wish.column)) {
            (Some(slip), _) => Err((BreakpointReason::Failed, format!("the condition cannot be read: {slip}"))),
            _ if locations.0.is_empty() => {
                Err((BreakpointReason::Pending, "the program has no code from this file".into()))
            }
            (_, None) => Err((BreakpointReason::Failed, "no code runs on this line or after it".into())),
            (_, Some(location)) => Ok(&location.spot),
        };
        self.placed = location.as_ref().ok().zip(id).map(|(&spot, id)| debugging::Breakpoint {
            id,
            spot: spot.clone(),
            condition,
        });
        self.told = match location {
            Ok(spot) => {
                let ([(line, column), _], source) = (places.ends(spot), places.source(spot));
                // An editor draws a second mark at a column, which only a breakpoint that has one asks for.
                let column = self.wish.column.and(Some(column));
                dapts::Breakpoint { id, verified: true, line: Some(line), column, source, ..Default::default() }
            }
            Err((reason, why)) => {
                dapts::Breakpoint { id, line, reason: Some(reason), message: Some(why), ..Default::default() }
            }
        };
    }
}

#[derive(Default)]
pub(super) struct Breakpoints {
    asked: Vec<AskedBreakpoint>,
    last_id: u64,
}

impl Breakpoints {
    /// Replaces those of one file.
    pub(super) fn set(
        &mut self,
        file: &Path,
        wishes: Vec<SourceBreakpoint>,
        locations: &FileLocations,
        places: &mut ClientPlaces,
    ) -> Vec<dapts::Breakpoint> {
        self.asked.retain(|asked| asked.file != file);
        let first = self.asked.len();
        for wish in wishes {
            self.last_id += 1;
            let told = dapts::Breakpoint { id: Some(self.last_id), ..Default::default() };
            let mut asked = AskedBreakpoint { file: file.to_owned(), wish, told, placed: None };
            asked.place(locations, places);
            self.asked.push(asked);
        }
        self.asked[first..].iter().map(|asked| asked.told.clone()).collect()
    }

    /// Places them all in the program as it now is, and gives those that the client must hear of again.
    pub(super) fn place_all(&mut self, debugger: &Debugger, places: &mut ClientPlaces) -> Vec<dapts::Breakpoint> {
        let mut changed = Vec::new();
        for of_file in self.asked.chunk_by_mut(|a, b| a.file == b.file) {
            let locations = FileLocations::of(Some(debugger), &of_file[0].file, places);
            for asked in of_file {
                let before = asked.told.clone();
                asked.place(&locations, places);
                changed.extend((asked.told != before).then(|| asked.told.clone()));
            }
        }
        changed
    }

    pub(super) fn give_to(&self, debugger: &mut Debugger) {
        debugger.set_breakpoints(self.asked.iter().filter_map(|asked| asked.placed.as_ref()));
    }
}
