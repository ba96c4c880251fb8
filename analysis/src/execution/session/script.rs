//! An input, expanded after the history as one top level.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Forms, TextRange, TextSize, write_symbol};
use smol_str::SmolStr;

use super::history::{FormId, History};
use super::{Source, Spot};
use crate::database::units::Project;
use crate::expand::{Binding, BindingKind, Names, Sources, Unit, UnitId, Units, expand_interactively};
use crate::link::{Extent, Linked, Outline, Plan, closure, link};
use crate::source_map::Node;
use crate::{FileId, Host, Snapshot};

/// The name of the buffer that holds a script. Its folder decides where imports and loads are found.
const NAME: &str = "<repl>";
/// A form that marks where the top level starts, and where the input does.
const MARK: &str = "0\n";

/// What holds a piece of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Form(FormId),
    File(FileId),
}

pub(super) struct Script {
    pub(super) snapshot: Snapshot,
    pub(super) file: FileId,
    pub(super) unit: Arc<Unit>,
    input: Arc<Source>,
    /// Where the mark before the input is.
    pub(super) mark: TextSize,
    /// Where each form of the history and of the input starts.
    starts: Vec<(TextSize, FormId)>,
    sources: FxHashMap<FileId, Arc<Source>>,
}

/// An input whose forms have ids. `code` is its text without a `#lang` or `#!` line, at the same offsets.
pub(super) struct Input<'i> {
    pub(super) source: &'i Arc<Source>,
    pub(super) code: &'i str,
    pub(super) forms: &'i Forms,
    pub(super) starts: Vec<(TextSize, FormId)>,
    pub(super) folder: &'i Path,
}

impl Script {
    /// `variables` are declared without their values, which the running program has.
    pub(super) fn expand(host: &mut Host, history: &History, variables: &[SmolStr], input: &Input) -> Self {
        let (mut text, mut starts) = (MARK.to_owned(), Vec::new());
        for declaration in &history.declarations {
            starts.push((TextSize::of(&text), declaration.id));
            text.extend([&declaration.text, "\n"]);
        }
        text.extend(variables.iter().map(|name| format!("(define {} #f)\n", write_symbol(name))));
        let mark = TextSize::of(&text);
        text += MARK;
        starts.extend(input.starts.iter().map(|&(start, id)| (start + TextSize::of(&text), id)));
        let file = host.file(&input.folder.join(NAME));
        host.set_buffer(file, Some((text + input.code).into()));
        let snapshot = host.snapshot();
        let unit = Arc::new(expand_interactively(UnitId::top_level(file), &Project(&snapshot.db)));
        Self { snapshot, file, unit, input: input.source.clone(), mark, starts, sources: FxHashMap::default() }
    }

    /// The names that nothing defines yet. A later input may.
    pub(super) fn undefined_names(&self) -> FxHashSet<SmolStr> {
        let names = &self.unit.names;
        let bindings = names.occurrences.iter().map(|occurrence| &names.bindings[occurrence.binding]);
        let is_plain = |name: &&SmolStr| !["declare", "else", "=>"].contains(&name.as_str());
        bindings.filter(|it| it.kind == BindingKind::Unknown).map(|it| &it.name).filter(is_plain).cloned().collect()
    }

    /// Every name that the top level has.
    pub(super) fn top_level_bindings(&self) -> impl Iterator<Item = &Binding> {
        let names = &self.unit.names;
        let scopes = std::iter::successors(Some(Names::ROOT), |&scope| names.scopes[scope].parent);
        let bindings = scopes.flat_map(|scope| &names.scopes[scope].bindings).map(|&id| &names.bindings[id]);
        bindings.filter(|binding| binding.kind != BindingKind::Unknown)
    }

    /// Where the input's uses of macros have their keywords.
    pub(super) fn macro_uses(&self) -> FxHashSet<TextSize> {
        let names = &self.unit.names;
        let uses =
            names.occurrences.iter().filter(|it| names.bindings[names.origin(it.binding)].kind == BindingKind::Macro);
        uses.filter_map(|it| self.input_range(it.node)).map(TextRange::start).collect()
    }

    /// The program, and every file that it draws on.
    pub(super) fn link(&mut self) -> (Linked, Vec<FileId>) {
        let own = vec![UnitId::top_level(self.file)];
        let units = closure(&own, self);
        let files: FxHashSet<FileId> = units.values().flat_map(|unit| unit.files.iter().copied()).collect();
        let source = |file: FileId| {
            let text = self.snapshot.source(file).cloned().unwrap_or_default();
            (file, Arc::new(Source { path: Some(self.snapshot.path(file).to_owned()), text, line: 0, column: 0 }))
        };
        let files: Vec<FileId> = files.into_iter().filter(|&file| file != self.file).collect();
        self.sources = files.iter().copied().map(source).collect();
        let plan = Plan { own, opened: Vec::new(), extent: Extent::Everything, runs_apart: false };
        (link(&plan, self, &|id| Arc::new(Outline::of(&self.unit(id))), &|| {}), files)
    }

    pub(super) fn finds(&self, path: &str) -> bool {
        Project(&self.snapshot.db).file(self.file, path).is_some()
    }

    pub(super) fn start_of(&self, node: Node) -> TextSize {
        self.snapshot.range(node).range.start()
    }

    /// Where a datum is in the input, if it is there.
    pub(super) fn input_range(&self, node: Node) -> Option<TextRange> {
        let range = (node.file == self.file).then(|| self.snapshot.range(node).range)?;
        range.checked_sub(self.mark + TextSize::of(MARK))
    }

    fn form_around(&self, node: Node) -> Option<(TextSize, FormId)> {
        let start = (node.file == self.file).then(|| self.start_of(node))?;
        Some(self.starts[self.starts.partition_point(|form| form.0 <= start).checked_sub(1)?])
    }

    pub(super) fn owner(&self, node: Node) -> Owner {
        self.form_around(node).map_or(Owner::File(node.file), |(_, id)| Owner::Form(id))
    }

    pub(super) fn offset_in_owner(&self, node: Node) -> TextSize {
        self.start_of(node) - self.form_around(node).map_or(0.into(), |(start, _)| start)
    }

    pub(super) fn spot_in(&self, file: FileId, range: TextRange) -> Option<Spot> {
        Some(Spot { source: self.sources.get(&file)?.clone(), range })
    }

    /// Code of the history has no place.
    pub(super) fn spot(&self, node: Node) -> Option<Spot> {
        match self.input_range(node) {
            Some(range) => Some(Spot { source: self.input.clone(), range }),
            None => self.spot_in(node.file, self.snapshot.range(node).range),
        }
    }
}

impl Units for Script {
    fn unit(&self, id: UnitId) -> Arc<Unit> {
        if id == UnitId::top_level(self.file) { self.unit.clone() } else { Project(&self.snapshot.db).unit(id) }
    }
}
