//! Copies an expanded unit into the running program.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::environment::Environment;
use super::files::EvaluatedFiles;
use super::helpers::PieceOrObstacle;
use super::image::Image;
use super::libraries::{RunningLibraries, Variables};
use super::unknowns::{Unknown, unknown};
use crate::core::{Copier, Expr, ExprId, Id, Program, Relocation, VarId};
use crate::expand::{External, Placer, RunningGlobal, Unit, UnitId, Units};
use crate::source_map::{Origin, SourceMap};

/// A unit, with what can be said of it only while the units that its macros came from are at hand.
pub(super) struct ExpandedUnit {
    pub(super) id: UnitId,
    pub(super) unit: Arc<Unit>,
    unknowns: Vec<(ExprId, Unknown)>,
}

impl ExpandedUnit {
    pub(super) fn new(id: UnitId, unit: Arc<Unit>, units: &dyn Units, files: &EvaluatedFiles) -> Self {
        let placer = Placer::new(&unit, units);
        let unexplained = unit.program.exprs.ids().filter(|&expr| !unit.staged.explains(expr));
        let unknowns = unexplained.filter_map(|expr| {
            let origin = || unit.map.exprs[expr].map(|node| placer.node(node));
            Some((expr, unknown(&unit.program, expr, origin, &|file| Arc::clone(&files.get(file).code.forms))?))
        });
        Self { id, unknowns: unknowns.collect(), unit }
    }
}

/// Whether the expander made it only to implement a form. The lambda of `(define (f) …)` is the program's own.
pub(in crate::execution) fn is_derived(program: &Program, map: &SourceMap, expr: ExprId) -> bool {
    let origin = if let Expr::Lambda(lambda) = program.exprs[expr] { map.lambdas[lambda] } else { map.exprs[expr] };
    matches!(origin, Origin::Derived(_))
}

pub(super) struct Joiner<'j> {
    pub(super) image: &'j mut Image,
    pub(super) libraries: &'j mut RunningLibraries,
    pub(super) files: &'j EvaluatedFiles,
}

/// What stands in the running program for a unit's variables and for some of its expressions.
struct Substitutes {
    variables: Variables,
    exprs: FxHashMap<ExprId, Expr>,
}

impl Joiner<'_> {
    /// Gives the forms to run, of which there are none if it has run.
    pub(super) fn library(&mut self, ExpandedUnit { id, unit, unknowns }: ExpandedUnit) -> Vec<ExprId> {
        let globals = self.libraries.globals_for(id, &unit, self.files, self.image);
        let has_run = self.libraries.has_run(id, &unit, self.files);
        self.libraries.insert(id, Arc::clone(&unit), globals.clone());
        if has_run {
            return Vec::new();
        }
        let mut own = Environment::default();
        let mut substitutes = self.substitutes(&unit, &mut own);
        substitutes.variables.extend(globals);
        for (expr, unknown) in unknowns.into_iter().filter(|(_, it)| !matches!(it, Unknown::Other(_))) {
            substitutes.exprs.insert(expr, self.meaning(unknown, &mut own));
        }
        for &reference in &unit.builtin_references {
            let Expr::Builtin(builtin) = unit.program.exprs[reference] else { continue };
            let assigned = own.find(builtin.get().name);
            substitutes.exprs.extend(assigned.map(|variable| (reference, Expr::Variable(variable))));
        }
        self.copy(id, &unit, &unit.program.forms, substitutes).forms
    }

    /// `readings` are the globals that its transformers were shown.
    pub(super) fn input(
        &mut self,
        ExpandedUnit { id, mut unit, unknowns }: ExpandedUnit,
        readings: FxHashMap<RunningGlobal, PieceOrObstacle>,
        environment: &mut Environment,
    ) -> Vec<ExprId> {
        let mut substitutes = self.substitutes(&unit, environment);
        for (expr, unknown) in unknowns {
            substitutes.exprs.insert(expr, self.meaning(unknown, environment));
        }
        self.name_builtins(&unit, environment, &mut substitutes);
        for global in &unit.globals {
            let Some(External::TopLevel(name)) = unit.externals.get(global) else { continue };
            environment.note_defined(name);
        }
        environment.add(&unit);

        // A name's own reading only leads to that of its variable, unless it had none.
        let read = readings.into_iter().filter_map(|(global, reading)| match global {
            RunningGlobal::Variable(variable) => Some((variable, reading)),
            RunningGlobal::Named(name) => reading.is_err().then(|| (environment.variable(&name, self.image), reading)),
        });
        let read: Arc<[(VarId, PieceOrObstacle)]> = read.collect();
        let is_check = |form: &ExprId| unit.before_transformed.binary_search(form).is_ok();
        let forms: Vec<ExprId> =
            unit.program.forms.iter().copied().filter(|form| !read.is_empty() || !is_check(form)).collect();
        let Copied { forms: copies, mut variables, all } = self.copy(id, &unit, &forms, substitutes);
        let checks = forms.iter().zip(&copies).filter(|(form, _)| is_check(form));
        self.image.checks.extend(checks.map(|(_, &copy)| (copy, Arc::clone(&read))));
        for (copy, original) in all {
            if let Expr::Set { variable, .. } = unit.program.exprs[original]
                && matches!(unit.externals.get(&variable), Some(External::TopLevel(_)))
            {
                self.require_definition(copy, variables[&variable]);
            }
        }
        if unit.exported.interface.has_own_parts() {
            let exported = unit.exported.variables.iter().flatten();
            variables = exported.filter_map(|own| Some((*own, *variables.get(own)?))).collect();
            Arc::get_mut(&mut unit).into_iter().for_each(Unit::keep_only_interface);
            self.libraries.insert(id, unit, variables);
        }
        copies
    }

    fn substitutes(&mut self, unit: &Unit, environment: &mut Environment) -> Substitutes {
        let builtins =
            unit.program.exprs.iter().filter_map(|(_, it)| if let Expr::Builtin(id) = *it { Some(id) } else { None });
        let prelude =
            unit.externals.values().filter_map(|it| if let External::Prelude(name) = it { Some(name) } else { None });
        self.image.add_prelude(builtins.chain(unit.assigned_builtins.iter().copied()), prelude);
        let variables = unit.externals.iter().filter_map(|(&own, external)| {
            let variable = match external {
                External::Imported(origin) => self.libraries.exported(*origin)?,
                External::Prelude(name) => self.image.prelude[name],
                External::Builtin(id) => environment.holding(*id, &unit.program.variables[own].name, self.image),
                External::TopLevel(name) => environment.variable(name, self.image),
                External::UnseenCode | External::Evaluation | External::Lookup(_) | External::UnseenCodeOf(_) => {
                    return None;
                }
            };
            Some((own, variable))
        });
        Substitutes { variables: variables.collect(), exprs: FxHashMap::default() }
    }

    fn meaning(&mut self, unknown: Unknown, environment: &mut Environment) -> Expr {
        match unknown {
            Unknown::Other(name) => Expr::Variable(environment.variable(&name, self.image)),
            Unknown::Known(meaning) => meaning.expr(self.image.program_mut()),
        }
    }

    /// Each builtin that is written under its own name is read from the variable of that name.
    fn name_builtins(&mut self, unit: &Unit, environment: &mut Environment, substitutes: &mut Substitutes) {
        for &reference in &unit.builtin_references {
            let (&Expr::Builtin(builtin), Origin::Written(node)) =
                (&unit.program.exprs[reference], unit.map.exprs[reference])
            else {
                continue;
            };
            let file = node.as_anchor().is_none().then(|| self.files.get(node.file));
            let name = file.as_ref().and_then(|file| file.code.forms.symbol(node.id));
            if let Some(name) = name.filter(|&name| name == builtin.get().name && !environment.is_taken(name)) {
                substitutes.exprs.insert(reference, Expr::Variable(environment.holding(builtin, name, self.image)));
            }
        }
    }

    /// An input may name a variable that a later one defines. Reading it first makes a `set!` fail until then.
    fn require_definition(&mut self, assignment: ExprId, variable: VarId) {
        let steps = [Expr::Variable(variable), self.image.program.exprs[assignment].clone()];
        let steps = steps.map(|step| self.image.emit(step));
        self.image.program_mut().exprs[assignment] = Expr::Sequence(steps.into());
        self.image.sites.resize(self.image.program.exprs.len(), self.image.sites[assignment.index()]);
    }

    fn copy(&mut self, id: UnitId, unit: &Unit, forms: &[ExprId], substitutes: Substitutes) -> Copied {
        let Image { program, staged, sites, written, derived, obstacles, record_tests, .. } = &mut *self.image;
        let program = Arc::make_mut(program);
        let lacking: Vec<_> = unit.program.permissions.iter().filter(|it| !program.permissions.contains(it)).collect();
        program.permissions.extend(lacking.into_iter().cloned());
        let mut copier = Copier::new(program, &unit.program);
        (copier.variables, copier.replaced) = (substitutes.variables, substitutes.exprs);
        copier.is_placeless = self.files.text(id.file).is_none();
        let forms = copier.exprs(forms).into();
        staged.absorb(&unit.staged, Some(id), &mut copier);
        let Copier { program, variables, record_types, copies, .. } = copier;

        let copy_of = |test: &VarId, record| Some((*variables.get(test)?, *record_types.get(record)?));
        record_tests.extend(unit.record_tests.iter().filter_map(|(test, record)| copy_of(test, record)));
        for (test, record) in unit.record_parents.iter().filter_map(|(record, test)| copy_of(test, record)) {
            program.record_types[record].parent = record_tests.get(&test).copied();
        }
        let reasons: FxHashMap<_, _> =
            unit.names.transformed.iter().filter_map(|(node, reason)| Some((*node, reason.as_ref()?))).collect();
        let is_written = |own: VarId| matches!(unit.map.variables[own], Origin::Written(_));
        variables
            .iter()
            .filter(|(own, _)| is_written(**own))
            .for_each(|(_, copy)| written.grow_and_insert(copy.index()));
        sites.resize(program.exprs.len(), None);
        for &(copy, original) in &copies {
            let site = unit.map.exprs[original].site().filter(|node| node.as_anchor().is_none());
            let reason =
                site.filter(|_| matches!(program.exprs[copy], Expr::Opaque { .. })).and_then(|it| reasons.get(&it));
            obstacles.extend(reason.map(|&reason| (copy, reason.clone())));
            sites[copy.index()] = site;
            if is_derived(&unit.program, &unit.map, original) {
                derived.grow_and_insert(copy.index());
            }
        }
        Copied { forms, variables, all: copies }
    }
}

struct Copied {
    forms: Vec<ExprId>,
    variables: Variables,
    /// Each new expression, with its original.
    all: Vec<(ExprId, ExprId)>,
}
