//! Copies one definition's part of each table from an earlier expansion.
//!
//! What the first pass made has the same id in both. What is made on first use, as an import's binding is, is found
//! again by what it stands for.

use std::ops::Range;

use schemeflow_syntax::NodeId;

use crate::core::{
    ConstantId, ExprId, Id, LambdaId, Permissions, QuotedId, RecordProcedureId, Relocation, Table, VarId,
};
use crate::expand::definitions::{DefinitionTrace, Definitions, Influence, Lengths};
use crate::expand::names::{Binding, BindingId, Names, Occurrence, Scope, ScopeId};
use crate::expand::scopes::{BindingState, Meaning, Unbound, UnboundNote};
use crate::expand::unit::{External, Unit};
use crate::expand::walk::Expander;
use crate::source_map::{Arm, Node};

/// The earlier expansion, and what its ids have become.
pub(super) struct Original<'a> {
    pub(super) unit: &'a Unit,
    pub(super) definitions: &'a Definitions,
    /// Sorted: the first datum after each edited definition, and how far the data from there on have moved.
    moves: Vec<(Node, i32)>,
    variables: Table<VarId, Option<VarId>>,
    bindings: Table<BindingId, Option<BindingId>>,
    scopes: Table<ScopeId, Option<ScopeId>>,
    constants: Table<ConstantId, Option<ConstantId>>,
    record_procedures: usize,
    /// In order, the definitions that have been copied.
    copied: Vec<usize>,
}

impl Original<'_> {
    pub(super) fn copied(&self) -> usize {
        self.copied.len()
    }

    fn node(&self, node: Node) -> Node {
        let last = self.moves[..self.moves.partition_point(|&(first, _)| first <= node)].last();
        let distance = last.filter(|(first, _)| first.file == node.file).map_or(0, |&(_, distance)| distance);
        Node { id: NodeId(node.id.0.wrapping_add_signed(distance)), ..node }
    }
}

/// The first `kept` of `count` ids stand for themselves.
fn keeping<I: Id>(kept: u32, count: usize) -> Table<I, Option<I>> {
    (0..count).map(|index| (index < kept as usize).then(|| I::new(index))).collect()
}

fn ids<I: Id>(range: Range<u32>) -> impl Iterator<Item = I> {
    range.map(|index| I::new(index as usize))
}

fn part<T>(items: &[T], range: Range<u32>) -> &[T] {
    &items[range.start as usize..range.end as usize]
}

impl DefinitionTrace {
    fn fuel(&self) -> (usize, u64) {
        (self.start.fuel_left.0 - self.end.fuel_left.0, self.start.fuel_left.1 - self.end.fuel_left.1)
    }
}

impl<'a> Expander<'a> {
    pub(super) fn original(&mut self, unit: &'a Unit, definitions: &'a Definitions) -> Original<'a> {
        let made = self.lengths();
        let edited = definitions.list.iter().zip(&self.reuse.list).filter(|(old, new)| old.text != new.text);
        let mut moves: Vec<(Node, i32)> = edited
            .map(|(old, new)| {
                let (was, is) = (old.form.id.0 + old.size, new.form.id.0 + new.size);
                (Node { id: NodeId(was), ..old.form }, is.wrapping_sub(was).cast_signed())
            })
            .collect();
        moves.sort_unstable();
        let mut original = Original {
            unit,
            definitions,
            moves,
            variables: keeping(made.variables, unit.program.variables.len()),
            bindings: keeping(made.bindings, unit.names.bindings.len()),
            scopes: keeping(made.scopes, unit.names.scopes.len()),
            constants: Table::filled(None, unit.program.constants.len()),
            record_procedures: self.core.program.record_procedures.len(),
            copied: Vec::new(),
        };
        // In the same order, so that anchors keep their numbers.
        self.with_loader(|loader| unit.anchored.iter().for_each(|&library| _ = loader.source(library)));
        for &(old, origin) in definitions.imported.iter().filter(|(old, _)| old.0 >= made.bindings) {
            let new = self.with_loader(|loader| loader.binding(origin));
            original.bindings[old] = Some(new);
            if let (Meaning::Variable(old), Meaning::Variable(new)) =
                (definitions.binding_states[old].meaning, self.env.bindings[new].meaning)
            {
                original.variables[old] = Some(new);
            }
        }
        original
    }

    pub(super) fn can_copy(&self, trace: &DefinitionTrace) -> bool {
        let DefinitionTrace { start, end, influence, .. } = trace;
        let Some(Original { definitions, .. }) = &self.reuse.original else { return false };
        // A library's scopes are made again only for a macro that is expanded, and so is what its opaque macros call.
        let is_own = |scope: ScopeId| definitions.scope_states[scope].top == Names::ROOT;
        let is_repeatable = |&(_, scope, note): &(_, ScopeId, UnboundNote)| {
            is_own(scope) && !matches!(note, UnboundNote::Used { used_in, .. } if !is_own(used_in))
        };
        let uses = part(&definitions.imported_uses, start.imported_uses..end.imported_uses);
        *influence == Influence::Copyable
            && part(&definitions.notes, start.notes..end.notes).iter().all(is_repeatable)
            && uses.iter().all(|&(import, _)| self.imported_uses.procedure(import).is_some())
            && (start.numbered_names == end.numbered_names || start.numbered_names == self.env.numbered)
            && self.budget.is_ample_after(trace.fuel())
    }

    pub(super) fn copy(&mut self, index: usize, trace: &DefinitionTrace) -> ExprId {
        let Some(mut original) = self.reuse.original.take() else { unreachable!("only an original has a trace") };
        (self.core.poll)();
        self.budget.charge(trace.fuel());
        self.env.numbered += trace.end.numbered_names - trace.start.numbered_names;
        let mut copying = Copying { first: self.lengths(), trace, from: &mut original, to: self };
        copying.imported_uses();
        copying.code();
        copying.names();
        copying.notes();
        let value = copying.expr(trace.value);
        original.copied.push(index);
        self.reuse.original = Some(original);
        value
    }

    /// Copies what the source map has in sets, for all the copied definitions at once.
    pub(super) fn copy_marks(&mut self) {
        let Some(original) = &self.reuse.original else { return };
        let (old, new, list) = (&original.unit.map, &mut self.core.map, &original.definitions.list);
        let traces = |&index: &usize| list[index].trace.zip(self.reuse.list[index].trace);
        let traces: Vec<(DefinitionTrace, DefinitionTrace)> = original.copied.iter().filter_map(traces).collect();
        for (expr, arm) in &old.arms {
            let holder = traces.get(traces.partition_point(|(was, _)| was.end.exprs <= expr.0));
            if let Some((was, is)) = holder.filter(|(was, _)| was.start.exprs <= expr.0) {
                let arm = Arm { first: original.node(arm.first), last: original.node(arm.last), ..*arm };
                new.arms.insert(ExprId(expr.0 - was.start.exprs + is.start.exprs), arm);
            }
        }
        let mut copied: Vec<_> = original.copied.iter().map(|&index| &list[index]).collect();
        copied.sort_unstable_by_key(|definition| definition.form);
        let is_copied = |node: &&Node| {
            copied[..copied.partition_point(|it| it.form <= **node)].last().is_some_and(|it| it.holds(**node))
        };
        for (old, new) in [
            (&old.guessed, &mut new.guessed),
            (&old.replaceable.calls, &mut new.replaceable.calls),
            (&old.replaceable.operands, &mut new.replaceable.operands),
        ] {
            new.extend(old.iter().filter(is_copied).map(|&node| original.node(node)));
        }
    }
}

struct Copying<'c, 'a> {
    from: &'c mut Original<'a>,
    to: &'c mut Expander<'a>,
    trace: &'c DefinitionTrace,
    /// Where the copy starts.
    first: Lengths,
}

impl Copying<'_, '_> {
    fn imported_uses(&mut self) {
        let DefinitionTrace { start, end, .. } = self.trace;
        for &(import, old) in part(&self.from.definitions.imported_uses, start.imported_uses..end.imported_uses) {
            self.from.variables[old] = self.to.imported_uses.procedure(import);
            self.to.imported_uses.list.extend(self.from.variables[old].map(|new| (import, new)));
        }
    }

    fn code(&mut self) {
        let (Unit { program, map, externals, builtin_references, .. }, DefinitionTrace { start, end, .. }) =
            (self.from.unit, self.trace);
        for id in ids::<VarId>(start.variables..end.variables).filter(|id| !externals.contains_key(id)) {
            self.to.core.map.variables.push(map.variables[id].map(|node| self.from.node(node)));
            self.from.variables[id] = Some(self.to.core.program.variables.push(program.variables[id].clone()));
        }
        for id in ids::<ExprId>(start.exprs..end.exprs) {
            let expr = program.exprs[id].relocated(self);
            self.to.core.program.exprs.push(expr);
            self.to.core.map.exprs.push(map.exprs[id].map(|node| self.from.node(node)));
        }
        for id in ids::<LambdaId>(start.lambdas..end.lambdas) {
            let lambda = program.lambdas[id].relocated(self);
            self.to.core.program.lambdas.push(lambda);
            self.to.core.map.lambdas.push(map.lambdas[id].map(|node| self.from.node(node)));
        }
        for id in ids::<QuotedId>(start.quoted..end.quoted) {
            let quoted = program.quoted[id].relocated(self);
            self.to.core.program.quoted.push(quoted);
        }
        for &reference in part(builtin_references, start.builtin_references..end.builtin_references) {
            let reference = self.expr(reference);
            self.to.redefinitions.references.push(reference);
        }
    }

    fn names(&mut self) {
        let (names, definitions) = (&self.from.unit.names, self.from.definitions);
        let DefinitionTrace { start, end, .. } = self.trace;
        // The others stand for the top levels of libraries, and are made again if a macro needs them.
        let is_own = |&id: &ScopeId| definitions.scope_states[id].top == Names::ROOT;
        let scopes = || ids::<ScopeId>(start.scopes..end.scopes).filter(is_own);
        for (id, copy) in scopes().zip(self.first.scopes..) {
            self.from.scopes[id] = Some(ScopeId(copy));
        }
        for id in ids::<BindingId>(start.bindings..end.bindings) {
            if self.from.bindings[id].is_none() && !definitions.unbound.contains(&id) {
                self.own_binding(id);
            }
        }
        for id in scopes() {
            let Scope { parent, form, after, bindings } = &names.scopes[id];
            let [form, after] = [form, after].map(|node| node.map(|node| self.from.node(node)));
            let (parent, bindings) =
                (parent.map(|it| self.scope(it)), bindings.iter().map(|&it| self.binding(it)).collect());
            self.to.env.names.scopes.push(Scope { parent, form, after, bindings });
            self.to.env.scopes.push(definitions.scope_states[id]);
        }
        for &Occurrence { node, binding, role } in part(&names.occurrences, start.occurrences..end.occurrences) {
            let occurrence = Occurrence { node: self.from.node(node), binding: self.binding(binding), role };
            self.to.env.names.occurrences.push(occurrence);
        }
        for &(node, binding) in part(&names.uncertain, start.uncertain..end.uncertain) {
            let uncertain = (self.from.node(node), binding.map(|it| self.binding(it)));
            self.to.env.names.uncertain.push(uncertain);
        }
        for &(user, used) in part(&definitions.mentions, start.mentions..end.mentions) {
            let (user, used) = (user.map(|it| self.binding(it)), self.binding(used));
            self.to.env.bindings[used].is_used = true;
            self.to.env.mentions.push((user, used));
        }
        let transformed = part(&names.transformed, start.transformed..end.transformed);
        self.to
            .env
            .names
            .transformed
            .extend(transformed.iter().map(|(node, why)| (self.from.node(*node), why.clone())));
        self.to.env.data.extend(part(&definitions.data, start.data..end.data).iter().map(|&node| self.from.node(node)));
    }

    fn notes(&mut self) {
        let DefinitionTrace { start, end, .. } = self.trace;
        for (name, scope, note) in part(&self.from.definitions.notes, start.notes..end.notes) {
            let unbound = Unbound { symbol: self.to.env.intern(name), scope: self.scope(*scope) };
            match *note {
                UnboundNote::Used { origin, used_in, place } => {
                    let (origin, used_in) = (origin.map(|node| self.from.node(node)), self.scope(used_in));
                    self.to.env.note(unbound, UnboundNote::Used { origin, used_in, place });
                }
                // Only so many operators are judged, so an edit to an earlier definition may change the answer.
                UnboundNote::Judged { is_procedure } => {
                    let now = self.to.usage.is_mistaken_procedure(unbound, &mut self.to.env);
                    self.to.reuse.has_failed |= now != is_procedure;
                }
                other => self.to.env.note(unbound, other),
            }
        }
    }

    fn own_binding(&mut self, id: BindingId) {
        let (binding, state) = (&self.from.unit.names.bindings[id], self.from.definitions.binding_states[id]);
        let [site, definition] = [binding.site, binding.definition].map(|node| node.map(|node| self.from.node(node)));
        self.to.reuse.has_failed |= binding.alias.is_some();
        self.to.env.names.bindings.push(Binding { site, definition, ..binding.clone() });
        // Nothing looks a local name up once its definition is expanded.
        let home = state.home.map(|home| self.scope(home));
        let state = BindingState { meaning: Meaning::Unknown, home, opens_caller: false, ..state };
        self.from.bindings[id] = Some(self.to.env.bindings.own.push(state));
    }

    fn binding(&mut self, id: BindingId) -> BindingId {
        if id.as_fixed().is_some() {
            return id;
        }
        if self.from.bindings[id].is_none() && self.from.definitions.unbound.contains(&id) {
            let symbol = self.to.env.intern(&self.from.unit.names.bindings[id].name);
            self.from.bindings[id] = Some(self.to.env.unbound_binding(symbol));
        }
        self.or_fail(self.from.bindings[id])
    }

    fn scope(&mut self, id: ScopeId) -> ScopeId {
        self.or_fail(self.from.scopes[id])
    }

    fn shifted<I: Id>(&mut self, id: I, length: fn(&Lengths) -> u32) -> I {
        let (range, index) = (length(&self.trace.start)..length(&self.trace.end), id.index() as u32);
        self.or_fail(range.contains(&index).then(|| I::new((index - range.start + length(&self.first)) as usize)))
    }

    fn or_fail<I: Id>(&mut self, id: Option<I>) -> I {
        self.to.reuse.has_failed |= id.is_none();
        id.unwrap_or(I::new(0))
    }
}

impl Relocation for Copying<'_, '_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        self.shifted(id, |lengths| lengths.exprs)
    }

    fn variable(&mut self, id: VarId) -> VarId {
        let Unit { externals, program, .. } = self.from.unit;
        if self.from.variables[id].is_none() {
            let external = externals.get(&id).filter(|it| !matches!(it, External::Imported(_)));
            self.from.variables[id] = external.map(|it| self.to.external(it.clone(), &program.variables[id].name));
        }
        self.or_fail(self.from.variables[id])
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        let program = &self.from.unit.program;
        *self.from.constants[id].get_or_insert_with(|| self.to.core.program.intern(program.constant(id).clone()))
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        self.shifted(id, |lengths| lengths.quoted)
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        self.shifted(id, |lengths| lengths.lambdas)
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        self.or_fail((id.index() < self.from.record_procedures).then_some(id))
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        set
    }
}
