//! The program that a session has built up, and how an input's new forms join it.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, TextSize};
use smol_str::SmolStr;

use super::Spot;
use super::history::FormId;
use super::script::{Owner, Script};
use crate::builtins::BuiltinId;
use crate::core::{Binding, Copier, Expr, ExprId, Id, Layout, Program, RecordTypeId, Relocation, VarId, Variable};
use crate::execution::eval::{TopLevel, with_evaluators};
use crate::execution::tell::Places;
use crate::link::Linked;
use crate::source_map::{Node, Origin};

/// Tells a global or a record type from others across expansions: what holds it, its name, and how many before it
/// there have that name.
type Identity = (Owner, SmolStr, usize);

/// One form of a library: what holds it, a digest of that file, and where it starts.
pub(super) type LibraryForm = (Owner, u64, TextSize);

#[derive(Default)]
pub(super) struct Image {
    pub(super) program: Arc<Program>,
    /// The top level's variables and the prelude's, by name.
    pub(super) top: TopLevel,
    /// The top level's variables that started as builtins.
    builtins: FxHashSet<SmolStr>,
    /// The globals of libraries, and those that macros make up.
    hidden: FxHashMap<Identity, VarId>,
    record_types: FxHashMap<(Identity, u64), RecordTypeId>,
    pub(super) library_forms_run: FxHashSet<LibraryForm>,
    spots: Vec<Option<Spot>>,
}

/// A form that has joined the program, and is yet to run.
pub(super) struct Pending {
    pub(super) expr: ExprId,
    /// The input's form that it is part of.
    pub(super) written: Option<FormId>,
    pub(super) of_library: Option<LibraryForm>,
}

/// How many times this key has been counted before.
fn count<K: Hash + Eq>(counts: &mut FxHashMap<K, usize>, key: K) -> usize {
    let count = counts.entry(key).or_default();
    std::mem::replace(count, *count + 1)
}

impl Image {
    /// Copies what has not run yet: the input, the libraries that it is the first to import, and their prelude.
    pub(super) fn add(&mut self, script: &Script, linked: &Linked) -> Vec<Pending> {
        let added = with_evaluators(linked, &|file| script.snapshot.forms(file).clone())
            .map_or_else(|| linked.program.clone(), |(program, _)| Arc::new(program));
        let site = |expr: ExprId| linked.map.exprs[expr].site();
        let mark_at = |offset: TextSize| {
            let is_mark = |node: Node| node.file == script.file && script.start_of(node) == offset;
            added.forms.iter().position(|&form| site(form).is_some_and(is_mark)).unwrap_or(added.forms.len())
        };
        let (own_start, input_start) = (mark_at(0.into()), mark_at(script.mark));
        let mut digests = FxHashMap::default();
        let mut digest = |node: Node| match script.owner(node) {
            Owner::Form(_) => 0,
            Owner::File(file) => {
                *digests.entry(file).or_insert_with(|| FxBuildHasher.hash_one(script.snapshot.text(file)))
            }
        };

        let mut program = Arc::unwrap_or_clone(std::mem::take(&mut self.program));
        let lacking: Vec<_> =
            added.permissions.iter().filter(|it| !program.permissions.contains(it)).cloned().collect();
        program.permissions.extend(lacking);
        let known_variables = program.variables.len();
        let variables = self.share_globals(&mut program, script, linked, &added, own_start);
        let mut copier = Copier::new(&mut program, &added);
        copier.variables = variables;
        let mut forms = self.name_builtins(&mut copier, script, linked);

        let (mut types, mut counts) = (FxHashMap::default(), FxHashMap::default());
        for (id, procedure) in added.record_procedures.iter() {
            if let Some(node) =
                linked.map.record_procedures[id].site().filter(|_| !types.contains_key(&procedure.record))
            {
                let (owner, name) = (script.owner(node), added.record_types[procedure.record].name.clone());
                types
                    .insert(procedure.record, ((owner, name.clone(), count(&mut counts, (owner, name))), digest(node)));
            }
        }
        copier.record_types = types.iter().filter_map(|(&id, it)| Some((id, *self.record_types.get(it)?))).collect();

        for (index, &form) in added.forms.iter().enumerate() {
            // A form that the expander adds goes with the next one that is written.
            let of_library = added.forms.get(index..own_start).filter(|_| index >= added.prelude_forms);
            let of_library = of_library
                .and_then(|forms| forms.iter().find_map(|&form| site(form)))
                .map(|node| (script.owner(node), digest(node), script.offset_in_owner(node)));
            let is_new = match added.exprs[form] {
                Expr::Define { variable, .. } if index < added.prelude_forms => {
                    copier.variable(variable).index() >= known_variables
                }
                _ => index > input_start || of_library.is_some_and(|it| !self.library_forms_run.contains(&it)),
            };
            if is_new {
                let node = site(form).filter(|&node| index > input_start && script.input_range(node).is_some());
                let written =
                    node.and_then(|node| if let Owner::Form(id) = script.owner(node) { Some(id) } else { None });
                forms.push(Pending { expr: copier.expr(form), written, of_library });
            }
        }
        copier.add_implementations();

        self.require_assigned_globals(&mut copier);
        self.record_types.extend(types.into_iter().filter_map(|(id, it)| Some((it, *copier.record_types.get(&id)?))));
        self.spots.resize(copier.program.exprs.len(), None);
        for (copy, original) in copier.copies.into_iter().filter(|(_, it)| it.index() < linked.map.exprs.len()) {
            self.spots[copy.index()] = site(original).and_then(|node| script.spot(node));
        }
        self.program = Arc::new(program);
        forms
    }

    /// The running program's variable for each global of the added one.
    fn share_globals(
        &mut self,
        program: &mut Program,
        script: &Script,
        linked: &Linked,
        added: &Program,
        own_start: usize,
    ) -> FxHashMap<VarId, VarId> {
        let (layout, mut counts) = (Layout::of(added), FxHashMap::default());
        let bindings = script.top_level_bindings().filter_map(|binding| Some((binding.site?, &binding.name)));
        let nameable: FxHashSet<(Node, &SmolStr)> = bindings.collect();
        let is_nameable = |origin: Origin, name: &SmolStr| match origin {
            Origin::Derived(node) => nameable.contains(&(node, name)),
            _ => matches!(origin, Origin::Written(_)),
        };
        let globals = layout.bindings.iter().filter(|(_, binding)| binding.owner.is_none());
        let share = |(id, binding): (VarId, &Binding)| {
            let name = added.variables[id].name.clone();
            let fresh = || program.variables.push(Variable { name: added.variables[id].name.clone() });
            let is_own = binding.definition.is_some_and(|value| layout.places[value].body.index() >= own_start);
            let origin = (id.index() < linked.map.variables.len()).then(|| linked.map.variables[id]);
            let shared = match origin {
                Some(Origin::Prelude) if BuiltinId::named(&name).is_none() => {
                    self.top.prelude_globals.entry(name).or_insert_with(fresh)
                }
                Some(origin @ (Origin::Written(_) | Origin::Derived(_) | Origin::Template { .. }))
                    if !is_own || !is_nameable(origin, &name) =>
                {
                    let owner = origin.site().map_or(Owner::File(script.file), |node| script.owner(node));
                    self.hidden.entry((owner, name.clone(), count(&mut counts, (owner, name)))).or_insert_with(fresh)
                }
                _ => {
                    self.builtins.extend((origin == Some(Origin::Prelude)).then(|| name.clone()));
                    self.top.globals.entry(name).or_insert_with(fresh)
                }
            };
            (id, *shared)
        };
        globals.map(share).collect()
    }

    /// An input may name a variable that a later one defines. Reading it first makes a `set!` fail until then.
    fn require_assigned_globals(&self, copier: &mut Copier) {
        for index in 0..copier.copies.len() {
            let ((copy, original), program) = (copier.copies[index], &mut *copier.program);
            if let Expr::Set { variable, .. } = program.exprs[copy]
                && self.top.globals.get(&program.variables[variable].name) == Some(&variable)
            {
                let steps = [Expr::Variable(variable), program.exprs[copy].clone()].map(|it| program.exprs.push(it));
                program.exprs[copy] = Expr::Sequence(steps.into());
                copier.copies.extend(steps.map(|step| (step, original)));
            }
        }
    }

    /// Makes each builtin that the input names a variable, so that a later definition of the name counts there too.
    /// Gives the forms that start the new variables off.
    fn name_builtins(&mut self, copier: &mut Copier, script: &Script, linked: &Linked) -> Vec<Pending> {
        let mut forms = Vec::new();
        for (id, expr) in linked.program.exprs.iter() {
            let (&Expr::Builtin(builtin), Origin::Written(node)) = (expr, linked.map.exprs[id]) else { continue };
            let Datum::Symbol(name) = script.snapshot.forms(node.file).get(node.id) else { continue };
            let is_taken = self.top.globals.contains_key(name) && !self.builtins.contains(name);
            if name != builtin.get().name || is_taken || script.input_range(node).is_none() {
                continue;
            }
            let program = &mut *copier.program;
            let variable = *self.top.globals.entry(name.clone()).or_insert_with(|| {
                let variable = program.variables.push(Variable { name: name.clone() });
                let value = program.exprs.push(Expr::Builtin(builtin));
                let expr = program.exprs.push(Expr::Define { variable, value });
                forms.push(Pending { expr, written: None, of_library: None });
                variable
            });
            self.builtins.insert(name.clone());
            copier.replaced.insert(id, Expr::Variable(variable));
        }
        forms
    }
}

impl Places for Image {
    type Place = Spot;

    fn place(&self, expr: ExprId) -> Option<Spot> {
        self.spots.get(expr.index())?.clone()
    }

    fn text<'t>(&'t self, place: &'t Spot) -> &'t str {
        &place.source.text[place.range]
    }

    fn undefined(&self, name: &str) -> String {
        format!("`{name}` is not defined")
    }
}
