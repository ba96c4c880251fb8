//! After an edit inside some definitions, expands those and copies the others from the unit's last expansion.
//!
//! The first pass always runs. A definition is then copied if its own text, the *skeleton* around the definitions and
//! every answer about other files are as they were, and no edited definition has a wide [`Influence`].

mod copy;
mod influence;
mod survey;

use copy::Original;
pub(super) use influence::Watched;
use rustc_hash::FxHashMap;

use super::Expander;
use crate::core::{Expr, ExprId};
use crate::expand::definitions::{Definition, DefinitionTrace, Definitions, Fingerprint, Influence};
use crate::expand::names::Names;
use crate::expand::questions::{Questions, SourceRecorder};
use crate::expand::scopes::{Form, Syntax};
use crate::expand::unit::Unit;
use crate::source_map::Node;

/// A unit, with what its next expansion needs in order to copy from it.
pub(crate) struct Reusable {
    pub(super) definitions: Definitions,
    pub(super) questions: Questions,
}

impl Reusable {
    /// How many of the unit's definitions were copied, and how many were expanded.
    pub(crate) fn counts(&self) -> (usize, usize) {
        (self.definitions.copied, self.definitions.list.len() - self.definitions.copied)
    }
}

#[derive(Default)]
pub(super) struct Reuse<'a> {
    /// With one, the definitions are recorded for the next expansion.
    recorder: Option<&'a SourceRecorder<'a>>,
    earlier: Option<(&'a Unit, &'a Reusable)>,
    skeleton: Fingerprint,
    /// How many files the skeleton has.
    files: usize,
    /// For each form that the first pass has left, the written form that came to just that, and its size.
    holders: FxHashMap<*const Syntax<'a>, (Node, u32)>,
    is_listed: bool,
    list: Vec<Definition>,
    /// What the first pass left of each.
    forms: Vec<Form<'a>>,
    /// The place in `list` of the next to be expanded.
    next: usize,
    original: Option<Original<'a>>,
    /// An edited definition has changed what those after it mean.
    has_diverged: bool,
    /// A copy met something that it has no counterpart for, so this attempt is thrown away.
    pub(super) has_failed: bool,
}

impl<'a> Expander<'a> {
    pub(super) fn expect_edits(&mut self, recorder: &'a SourceRecorder<'a>, earlier: Option<(&'a Unit, &'a Reusable)>) {
        (self.reuse.recorder, self.reuse.earlier) = (Some(recorder), earlier);
        let Some((Unit { program, map, names, .. }, _)) = earlier else { return };
        // Growing the tables would cost as much as filling them.
        let room = |length: usize| length + length / 16;
        self.core.program.exprs.reserve(room(program.exprs.len()));
        self.core.map.exprs.reserve(room(program.exprs.len()));
        self.core.program.variables.reserve(room(program.variables.len()));
        self.core.map.variables.reserve(room(program.variables.len()));
        self.core.map.arms.reserve(map.arms.len());
        self.env.names.occurrences.reserve(room(names.occurrences.len()));
        self.env.reserve(room(names.bindings.len()), names.scopes[Names::ROOT].bindings.len());
    }

    /// Call this once the definitions are listed.
    fn find_original(&mut self) -> Option<Original<'a>> {
        let (unit, Reusable { definitions, questions }) = self.reuse.earlier?;
        let is_alike = definitions.skeleton == self.reuse.skeleton && definitions.list.len() == self.reuse.list.len();
        let mut edited = definitions.list.iter().zip(&self.reuse.list).filter(|(old, new)| old.text != new.text);
        let is_contained = |old: &Definition| old.trace.is_some_and(|trace| trace.influence < Influence::Wide);
        // Only then is it safe to ask again: a question about an import that is gone might lead back here.
        (is_alike && edited.all(|(old, _)| is_contained(old)) && self.reuse.recorder?.confirms(questions))
            .then(|| self.original(unit, definitions))
    }

    /// The value of `form`, by `expand` unless it is a definition that can be copied.
    pub(super) fn reusing(&mut self, form: Form<'a>, expand: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let index = self.reuse.next;
        if self.reuse.forms.get(index).is_none_or(|&next| !std::ptr::eq(next, form)) {
            return expand(self);
        }
        self.reuse.next += 1;
        let (start, before, unexpanded) = (self.lengths(), self.footprint(), self.usage.unexpanded_count());
        let earlier = self.reuse.original.as_ref().map(|it| (it.unit, &it.definitions.list[index]));
        let is_edited = earlier.is_some_and(|(_, old)| old.text != self.reuse.list[index].text);
        let trace = earlier.and_then(|(_, old)| old.trace);
        let copyable = trace.filter(|trace| !is_edited && !self.reuse.has_diverged && self.can_copy(trace));
        let value = match copyable {
            Some(trace) => self.copy(index, &trace),
            None => expand(self),
        };
        self.usage.resolve_unexpanded(&mut self.env, (unexpanded, start.occurrences as usize, start.data as usize));
        let influence = self.influence_since(&before);
        if let (true, Some((unit, _)), Some(trace)) = (is_edited, earlier, trace) {
            // An opaque form is taken not to assign a procedure that it calls.
            let is_lambda = |expr: &Expr| matches!(expr, Expr::Lambda(_));
            let was_lambda = is_lambda(&unit.program.exprs[trace.value]);
            self.reuse.has_diverged |=
                influence == Influence::Wide || was_lambda != is_lambda(&self.core.program.exprs[value]);
        }
        self.reuse.list[index].trace = Some(DefinitionTrace { start, end: self.lengths(), value, influence });
        value
    }

    /// Call this after the second pass.
    pub(super) fn finish_definitions(&mut self) {
        self.copy_marks();
        for form in self.used_helper_forms() {
            let helper = self.reuse.list.iter_mut().find(|definition| definition.holds(form));
            helper.and_then(|it| it.trace.as_mut()).into_iter().for_each(|it| it.influence = Influence::Wide);
        }
    }

    /// Takes what it needs from tables that nothing reads any more.
    pub(super) fn take_definitions(&mut self) -> Option<Definitions> {
        // A file that a definition includes is in no fingerprint.
        (self.reuse.recorder.is_some() && self.reuse.files == self.modules.files.len()).then(|| Definitions {
            skeleton: self.reuse.skeleton,
            list: std::mem::take(&mut self.reuse.list),
            copied: self.reuse.original.as_ref().map_or(0, Original::copied),
            binding_states: std::mem::take(&mut self.env.bindings.own),
            scope_states: std::mem::take(&mut self.env.scopes),
            imported: std::mem::take(&mut self.imports.origins),
            mentions: std::mem::take(&mut self.env.mentions),
            data: std::mem::take(&mut self.env.data),
            unbound: self.env.unbound_bindings.values().copied().collect(),
            notes: self.env.notes.iter().map(|&(it, note)| (self.env.name(it.symbol).into(), it.scope, note)).collect(),
            imported_uses: std::mem::take(&mut self.imported_uses.list),
        })
    }
}
