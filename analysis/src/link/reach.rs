//! Which globals `eval`, and other code that we cannot see, may read and assign.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::outline::Outline;
use super::{LinkedFor, Plan};
use crate::builtins::{Effect, ValueSource};
use crate::core::{Constant, Expr, Program, VarId};
use crate::expand::{BindingKind, External, Unit, UnitId};

/// The names in a unit by which unseen code could come to a global.
#[derive(Debug)]
pub(super) struct ReachingNames {
    quoted: Box<[SmolStr]>,
    /// Those that it uses without our seeing what they mean.
    unseen: Box<[SmolStr]>,
    /// Each name that an import or export makes, and the first name of what it stands for.
    aliases: Box<[(SmolStr, SmolStr)]>,
}

impl ReachingNames {
    pub(super) fn of(unit: &Unit) -> Self {
        let bindings = || unit.names.bindings.iter();
        let is_unseen = |binding: &&crate::expand::Binding| {
            binding.kind == BindingKind::Unknown && binding.site.is_none_or(|site| unit.files.contains(&site.file))
        };
        let original = |id| unit.names.bindings[unit.names.origin(id)].name.clone();
        let aliases = bindings().filter(|(_, it)| it.alias.is_some()).map(|(id, it)| (it.name.clone(), original(id)));
        Self {
            quoted: quoted_names(&unit.program).cloned().collect(),
            unseen: bindings().map(|(_, it)| it).filter(is_unseen).map(|it| it.name.clone()).collect(),
            aliases: aliases.collect(),
        }
    }
}

pub(super) struct UnseenReach<'r> {
    /// The units that may be part of the program, each after its imports.
    scope: Vec<(UnitId, Arc<Outline>)>,
    plan: &'r Plan,
    /// The names that the program has as data, or uses without our seeing what they mean.
    names: FxHashSet<SmolStr>,
}

/// What one kind of unseen code reaches.
pub(super) struct Range<'r> {
    reach: &'r UnseenReach<'r>,
    code: &'r External,
    /// It reads a global whose name is not spoken only in the loaders.
    is_confined: bool,
    /// The units that the code may become part of, and so redefine anything in.
    loaders: FxHashSet<UnitId>,
}

impl<'r> UnseenReach<'r> {
    pub(super) fn new(plan: &'r Plan, linked: &Program, outline: super::Outlines) -> Self {
        let scope: Vec<_> = plan.scope.iter().map(|&unit| (unit, outline(unit))).collect();
        let mut names: FxHashSet<SmolStr> = quoted_names(linked).cloned().collect();
        names.extend(plan.cut.iter().flat_map(|cut| &cut.spoken).cloned());
        for ReachingNames { quoted, unseen, .. } in scope.iter().map(|(_, outline)| &outline.words) {
            names.extend(quoted.iter().filter(|_| plan.cut.is_some()).chain(unseen).cloned());
        }
        // Importers come last, and may rename what was renamed already.
        for (alias, original) in scope.iter().rev().flat_map(|(_, outline)| &outline.words.aliases) {
            names.extend(names.contains(alias).then(|| original.clone()));
        }
        Self { scope, plan, names }
    }

    /// Among callers we ask only what the project's text passes. Code from elsewhere is like a further importer.
    pub(super) fn of(&'r self, code: &'r External) -> Range<'r> {
        let is_data = matches!(code, External::Evaluation | External::Lookup(_));
        let loaders = self.scope.iter().filter(|(_, outline)| !is_data && outline.outside.contains(code));
        let loads_nothing = matches!(code, External::Lookup(Some(module)) if self.plan.scope.contains(module));
        let is_confined = loads_nothing || self.plan.purpose == LinkedFor::Callers;
        Range { reach: self, code, is_confined, loaders: loaders.map(|&(unit, _)| unit).collect() }
    }
}

impl Range<'_> {
    fn has_name(&self, unit: &Unit, global: VarId) -> bool {
        self.reach.names.contains(&unit.program.variables[global].name)
    }

    /// The units whose imports it has names for.
    pub(super) fn hosts(&self) -> impl Iterator<Item = &UnitId> {
        let takers = self.reach.scope.iter().filter(|(_, outline)| outline.takes_in_code);
        takers.map(|(unit, _)| unit).filter(|unit| self.loaders.contains(unit))
    }

    pub(super) fn reads(&self, id: UnitId, unit: &Unit, global: VarId) -> bool {
        !self.is_confined || self.loaders.contains(&id) || self.has_name(unit, global)
    }

    pub(super) fn assigns(&self, id: UnitId, unit: &Unit, global: VarId) -> bool {
        let is_kept = unit.kept_procedures.contains(&global);
        match self.code {
            // Only a module that it loads could, as an importer.
            External::Lookup(_) => !self.is_confined && unit.is_module && !is_kept,
            _ if is_kept => {
                (unit.is_module || id.library.is_some()) && (self.has_name(unit, global) || self.loaders.contains(&id))
            }
            _ => self.reads(id, unit, global),
        }
    }
}

fn quoted_names(program: &Program) -> impl Iterator<Item = &SmolStr> {
    program.constants.iter().filter_map(|it| if let Constant::Symbol(name) = it { Some(name) } else { None })
}

/// What a unit evaluates may come from a file, if it reads any.
pub(super) fn as_linked<'e>(external: &'e External, unit: &Unit) -> &'e External {
    if *external == External::Evaluation && reads_data(unit) { &External::UnseenCode } else { external }
}

fn reads_data(unit: &Unit) -> bool {
    let gives_datum = |effect| match effect {
        Effect::Returns(ValueSource::Either(flows)) => flows.iter().any(|flow| matches!(flow, ValueSource::Datum)),
        _ => false,
    };
    unit.program.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Builtin(id) if gives_datum(id.get().effect)))
}
