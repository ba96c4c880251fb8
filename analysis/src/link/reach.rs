//! Which globals `eval`, and other code that we cannot see, may read and assign.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::Closure;
use crate::builtins::{Effect, Flow};
use crate::core::{Constant, Expr, Program, VarId};
use crate::expand::{BindingKind, External, Unit, UnitId};

pub(super) struct Reach<'r> {
    code: &'r External,
    /// The names that the program has as data, or uses without our seeing what they mean.
    names: FxHashSet<SmolStr>,
    /// It reads a global with another name only in these units, if it is confined at all.
    confines: Option<FxHashSet<UnitId>>,
    /// The units that the code may become part of, and so redefine anything in.
    loaders: FxHashSet<UnitId>,
}

impl<'r> Reach<'r> {
    /// Among callers we ask only what the project's text passes. Code from elsewhere is like a further importer.
    pub(super) fn new(closure: &Closure, program: &Program, code: &'r External, is_among_callers: bool) -> Self {
        let is_data = matches!(code, External::Evaluation | External::Lookup(_));
        let loads = |unit: &Unit| !is_data && unit.externals.values().any(|own| as_linked(own, unit) == code);
        let loaders: FxHashSet<UnitId> = closure.iter().filter(|(_, unit)| loads(unit)).map(|(&id, _)| id).collect();
        let loads_nothing = matches!(code, External::Lookup(Some(module)) if closure.contains_key(module));
        let is_confined =
            loads_nothing || is_among_callers && loaders.iter().all(|id| is_part_of_module(code, *id, &closure[id]));
        let confines = is_confined.then(|| with_imports(&loaders, closure));
        Self { code, names: spoken_names(closure, program), confines, loaders }
    }

    fn has_name(&self, unit: &Unit, global: VarId) -> bool {
        self.names.contains(&unit.program.variables[global].name)
    }

    pub(super) fn reads(&self, id: UnitId, unit: &Unit, global: VarId) -> bool {
        self.confines.as_ref().is_none_or(|confines| confines.contains(&id)) || self.has_name(unit, global)
    }

    pub(super) fn assigns(&self, id: UnitId, unit: &Unit, global: VarId) -> bool {
        let is_kept = unit.kept_procedures.contains(&global);
        match self.code {
            // Only a module that it loads could, as an importer.
            External::Lookup(_) => self.confines.is_none() && unit.is_module && !is_kept,
            _ if is_kept => {
                (unit.is_module || id.library.is_some()) && (self.has_name(unit, global) || self.loaders.contains(&id))
            }
            _ => self.reads(id, unit, global),
        }
    }
}

/// Whether a module or library brings the code in only while it is loaded itself. Later, it might join a caller's.
fn is_part_of_module(code: &External, id: UnitId, unit: &Unit) -> bool {
    let is_code = |external| as_linked(external, unit) == code;
    let is_use = |expr: &Expr| matches!(expr, Expr::Variable(it) if unit.externals.get(it).is_some_and(is_code));
    let (exprs, mut pending, mut early_uses) = (&unit.program.exprs, unit.program.forms.to_vec(), 0);
    while let Some(expr) = pending.pop() {
        early_uses += usize::from(is_use(&exprs[expr]));
        pending.extend(exprs[expr].children());
    }
    (unit.is_module || id.library.is_some()) && exprs.iter().filter(|(_, expr)| is_use(expr)).count() == early_uses
}

fn with_imports(units: &FxHashSet<UnitId>, closure: &Closure) -> FxHashSet<UnitId> {
    let (mut all, mut pending) = (units.clone(), Vec::from_iter(units));
    while let Some(id) = pending.pop() {
        pending.extend(closure[id].imports.iter().filter(|&&import| all.insert(import)));
    }
    all
}

fn spoken_names(closure: &Closure, program: &Program) -> FxHashSet<SmolStr> {
    let symbol = |constant: &Constant| if let Constant::Symbol(name) = constant { Some(name.clone()) } else { None };
    let mut names: FxHashSet<SmolStr> = program.constants.iter().filter_map(symbol).collect();
    for unit in closure.values() {
        let unseen = unit.names.bindings.iter().filter(|(_, binding)| binding.kind == BindingKind::Unknown);
        names.extend(unseen.map(|(_, binding)| binding.name.clone()));
    }
    // Importers come last, and may rename what was renamed already.
    for unit in closure.values().rev() {
        let aliases = unit.names.bindings.iter().filter(|(_, it)| it.alias.is_some() && names.contains(&it.name));
        let originals: Vec<_> =
            aliases.map(|(id, _)| unit.names.bindings[unit.names.origin(id)].name.clone()).collect();
        names.extend(originals);
    }
    names
}

/// What a unit evaluates may come from a file, if it reads any.
pub(super) fn as_linked<'e>(external: &'e External, unit: &Unit) -> &'e External {
    if *external == External::Evaluation && reads_data(unit) { &External::UnseenCode } else { external }
}

fn reads_data(unit: &Unit) -> bool {
    let gives_datum = |effect| match effect {
        Effect::Returns(Flow::Either(flows)) => flows.iter().any(|flow| matches!(flow, Flow::Datum)),
        _ => false,
    };
    unit.program.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Builtin(id) if gives_datum(id.get().effect)))
}
