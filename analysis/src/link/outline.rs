//! What each top-level form of a unit defines and mentions: enough to choose forms without having the unit.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::reach::{ReachingNames, as_linked};
use crate::builtins::Purpose;
use crate::core::{Expr, ExprId, Table, VarId};
use crate::expand::{BindingKind, External, Shared, Unit, UnitId};

#[derive(Debug)]
pub(crate) struct Outline {
    /// Tells this expansion from every other.
    pub(crate) stamp: u64,
    /// The libraries whose interfaces it read, in the order that they run.
    pub(crate) imports: Vec<UnitId>,
    /// Those that it uses as unknown code would. It may also have read their interfaces.
    pub(crate) unread_imports: Vec<UnitId>,
    pub(crate) libraries: Vec<UnitId>,
    /// The generic functions that it defines or imports. An importer may add methods to them.
    pub(crate) generics: FxHashSet<SmolStr>,
    pub(super) has_exported_variables: bool,
    /// Code that we cannot see may become part of it, and use what it imports.
    pub(super) takes_in_code: bool,
    pub(super) forms: Vec<FormOutline>,
    /// Of all its forms.
    pub(super) size: usize,
    /// The forms that go wherever another of the unit's does, since they matter although nothing mentions them.
    pub(super) pinned: Vec<u32>,
    /// The units that define the parents of its record types.
    pub(super) parents: Vec<UnitId>,
    pub(super) outside: Vec<External>,
    pub(super) words: ReachingNames,
    /// The name of each global, and the form that defines it.
    globals: FxHashMap<VarId, (SmolStr, Option<u32>)>,
    /// Each form that mentions each global, or loads code that has a name for it. Sorted.
    users: Vec<(KnownGlobal, u32, GlobalAccess)>,
    /// What any importer may do, sorted.
    opening: Vec<Mention>,
    /// For each binding of its interface.
    exported: Vec<Option<KnownGlobal>>,
    /// The same the other way round, sorted.
    shared: Vec<(KnownGlobal, u32)>,
}

#[derive(Debug, Default)]
pub(super) struct FormOutline {
    /// In expressions.
    pub(super) size: usize,
    /// It only names a procedure or a constant.
    pub(super) is_inert: bool,
    /// It has quoted data, which is the same object each time.
    pub(super) has_literal: bool,
    /// It finds methods without naming them.
    reflects: bool,
    pub(super) defines: Box<[VarId]>,
    pub(super) mentions: Box<[Mention]>,
    /// The least and the greatest of its expressions, and of the local variables that it binds.
    pub(super) exprs: IdRange,
    pub(super) variables: IdRange,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct IdRange(u32, u32);

impl Default for IdRange {
    fn default() -> Self {
        Self(u32::MAX, 0)
    }
}

impl IdRange {
    fn cover(&mut self, id: u32) {
        *self = Self(self.0.min(id), self.1.max(id));
    }

    pub(super) fn has_any(self, sorted: &[u32]) -> bool {
        sorted.get(sorted.partition_point(|&id| id < self.0)).is_some_and(|&id| id <= self.1)
    }
}

/// What some code may do to a global.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GlobalAccess {
    #[default]
    None,
    Reads,
    Assigns,
}

pub(super) type Mention = (KnownGlobal, GlobalAccess);

/// A global, as one unit knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KnownGlobal {
    Here(VarId),
    Imported(Shared),
    /// No unit defines it. This is its place in [`Outline::outside`].
    Outside(u32),
}

impl Outline {
    pub(crate) fn of(id: UnitId, stamp: u64, unit: &Unit) -> Self {
        let (program, is_importable) = (&unit.program, unit.is_module || id.library.is_some());
        let (targets, outside) = targets(unit);
        let forms: Vec<FormOutline> = program.forms.iter().map(|&root| summary(unit, &targets, vec![root])).collect();
        let exposed =
            unit.opening.variables.iter().filter_map(|&variable| Some((targets[variable]?, GlobalAccess::Reads)));
        let opening = summary(unit, &targets, unit.opening.forms.clone()).mentions.into_iter().chain(exposed);
        let numbered = || forms.iter().zip(0..);
        let mut users: Vec<_> = numbered()
            .flat_map(|(form, index)| form.mentions.iter().map(move |&(target, access)| (target, index, access)))
            .collect();
        let loading =
            outside.iter().position(|it| *it == External::UnseenCode).map(|it| KnownGlobal::Outside(it as u32));
        // What a library's procedure loads joins its caller instead.
        let joins_unit = |form: u32| !is_importable || !forms[form as usize].is_inert;
        let loaders: Vec<u32> =
            users.iter().filter(|it| Some(it.0) == loading && joins_unit(it.1)).map(|it| it.1).collect();
        for &form in &loaders {
            users
                .extend(unit.imported_globals.iter().map(|&it| (KnownGlobal::Imported(it), form, GlobalAccess::Reads)));
        }
        users.sort_unstable();
        let is_pinned = |&(form, index): &(&FormOutline, u32)| {
            unit.restarts.binary_search(&program.forms[index as usize]).is_ok()
                || form.reflects
                || form
                    .mentions
                    .iter()
                    .any(|mention| matches!(mention, (KnownGlobal::Outside(_), GlobalAccess::Assigns)))
        };
        let exported: Vec<_> = unit.exported.variables.iter().map(|variable| targets[(*variable)?]).collect();
        let mut shared: Vec<_> = exported.iter().zip(0..).filter_map(|(it, index)| Some(((*it)?, index))).collect();
        // An importer runs a transformer as it is expanded, and never mentions it.
        shared.retain(|it| !matches!(it.0, KnownGlobal::Here(it) if unit.staged.is_transformer(it)));
        shared.sort_unstable();
        let home =
            |test: &VarId| if let KnownGlobal::Imported(origin) = targets[*test]? { Some(origin.unit) } else { None };
        let read: FxHashSet<&UnitId> = unit.anchored.iter().collect();
        let generics = unit.names.bindings.iter().filter(|(_, binding)| binding.kind == BindingKind::Generic);
        let defined = numbered().flat_map(|(form, index)| form.defines.iter().map(move |&it| (it, Some(index))));
        let globals = unit.globals.iter().map(|&global| (global, None)).chain(defined);
        Self {
            stamp,
            imports: unit.imports.iter().copied().filter(|import| read.contains(import)).collect(),
            unread_imports: unit.unread_imports.clone(),
            libraries: unit.libraries.clone(),
            generics: generics.map(|(_, binding)| binding.name.clone()).collect(),
            has_exported_variables: !unit.opening.variables.is_empty(),
            size: forms.iter().map(|form| form.size).sum(),
            takes_in_code: !loaders.is_empty(),
            pinned: numbered().filter(is_pinned).map(|(_, index)| index).collect(),
            parents: unit.record_parents.values().filter_map(home).collect(),
            globals: globals.map(|(it, definer)| (it, (program.variables[it].name.clone(), definer))).collect(),
            opening: strongest(opening.collect()).into(),
            words: ReachingNames::of(unit),
            forms,
            outside,
            users,
            exported,
            shared,
        }
    }

    pub(super) fn definer(&self, variable: VarId) -> Option<u32> {
        self.globals[&variable].1
    }

    pub(crate) fn name(&self, global: VarId) -> &SmolStr {
        &self.globals[&global].0
    }

    /// In expressions.
    pub(crate) fn size_of(&self, form: u32) -> usize {
        self.forms[form as usize].size
    }

    pub(crate) fn form_ids(&self) -> std::ops::Range<u32> {
        0..self.forms.len() as u32
    }

    /// Those that may run code which we cannot see, and which may reach other units.
    pub(crate) fn evaluating_forms(&self) -> impl Iterator<Item = u32> {
        let unseen = self.outside.iter().zip(0..).filter(|(external, _)| external.reaches_others());
        unseen.flat_map(|(_, index)| self.users(KnownGlobal::Outside(index))).map(|(form, _)| form)
    }

    /// The forms that mention a global.
    pub(crate) fn users(&self, target: KnownGlobal) -> impl Iterator<Item = (u32, GlobalAccess)> {
        let later = &self.users[self.users.partition_point(|user| user.0 < target)..];
        later.iter().take_while(move |user| user.0 == target).map(|&(_, form, access)| (form, access))
    }

    /// The units whose globals its forms mention, perhaps repeated.
    pub(super) fn mentioned_units(&self) -> impl Iterator<Item = UnitId> {
        let unit = |user: &(KnownGlobal, _, _)| {
            if let KnownGlobal::Imported(origin) = user.0 { Some(origin.unit) } else { None }
        };
        self.users.chunk_by(move |one, other| unit(one) == unit(other)).filter_map(move |users| unit(&users[0]))
    }

    /// What an importer that we cannot see may do to one of its variables.
    pub(crate) fn opens(&self, variable: VarId) -> GlobalAccess {
        let found = self.opening.binary_search_by_key(&KnownGlobal::Here(variable), |mention| mention.0);
        found.map_or(GlobalAccess::None, |index| self.opening[index].1)
    }

    pub(super) fn opens_to_assignment(&self) -> bool {
        self.opening.iter().any(|&(_, access)| access == GlobalAccess::Assigns)
    }

    /// The bindings of its interface that stand for one of its variables.
    pub(crate) fn bindings_of(&self, variable: VarId) -> impl Iterator<Item = u32> {
        let later = &self.shared[self.shared.partition_point(|it| it.0 < KnownGlobal::Here(variable))..];
        later.iter().take_while(move |it| it.0 == KnownGlobal::Here(variable)).map(|it| it.1)
    }

    pub(super) fn exported(&self, binding: u32) -> Option<KnownGlobal> {
        self.exported[binding as usize]
    }

    pub(super) fn outside_target(&self, external: &External) -> Option<KnownGlobal> {
        self.outside.iter().position(|own| own == external).map(|index| KnownGlobal::Outside(index as u32))
    }
}

/// What each variable of a unit is, if it is a global.
fn targets(unit: &Unit) -> (Table<VarId, Option<KnownGlobal>>, Vec<External>) {
    let (mut targets, mut outside) = (Table::filled(None, unit.program.variables.len()), Vec::new());
    let defined = unit.program.forms.iter().filter_map(|&form| match unit.program.exprs[form] {
        Expr::Define { variable, .. } => Some(variable),
        _ => None,
    });
    unit.globals.iter().copied().chain(defined).for_each(|global| targets[global] = Some(KnownGlobal::Here(global)));
    for (&variable, external) in &unit.externals {
        targets[variable] = Some(match as_linked(external, unit) {
            &External::Imported(origin) => KnownGlobal::Imported(origin),
            other => {
                let index = outside.iter().position(|known| known == other).unwrap_or(outside.len());
                outside.extend((index == outside.len()).then(|| other.clone()));
                KnownGlobal::Outside(index as u32)
            }
        });
    }
    (targets, outside)
}

fn summary(unit: &Unit, targets: &Table<VarId, Option<KnownGlobal>>, mut pending: Vec<ExprId>) -> FormOutline {
    let exprs = &unit.program.exprs;
    let is_inert = matches!(pending[..], [root] if matches!(exprs[root], Expr::Define { value, .. } if matches!(
        exprs[value],
        Expr::Lambda(_) | Expr::Constant(_) | Expr::Builtin(_) | Expr::RecordProcedure(_) | Expr::Variable(_)
    )));
    let (mut size, mut has_literal, mut reflects, mut defines, mut mentions) =
        (0, false, false, Vec::new(), Vec::new());
    let (mut own_exprs, mut variables) = (IdRange::default(), IdRange::default());
    while let Some(id) = pending.pop() {
        size += 1;
        own_exprs.cover(id.0);
        let mut mention = |variable: VarId, access| mentions.extend(targets[variable].map(|target| (target, access)));
        match exprs[id] {
            Expr::Variable(variable) => mention(variable, GlobalAccess::Reads),
            Expr::Set { variable, .. } => mention(variable, GlobalAccess::Assigns),
            Expr::Opaque { ref assigns, .. } => assigns.iter().for_each(|&it| mention(it, GlobalAccess::Assigns)),
            Expr::Define { variable, .. } if targets[variable].is_some() => defines.push(variable),
            Expr::Quoted(_) => has_literal = true,
            Expr::Builtin(builtin) => reflects |= builtin.get().purpose == Purpose::Reflects,
            Expr::Let { variables: ref bound, .. } | Expr::Letrec { variables: ref bound, .. } => {
                bound.iter().for_each(|it| variables.cover(it.0));
            }
            Expr::Lambda(lambda) => {
                for clause in &unit.program.lambdas[lambda].clauses {
                    clause.parameters.iter().for_each(|it| variables.cover(it.0));
                    pending.push(clause.body);
                }
            }
            _ => {}
        }
        pending.extend(exprs[id].children());
    }
    FormOutline {
        size,
        is_inert,
        has_literal,
        reflects,
        defines: defines.into(),
        mentions: strongest(mentions),
        exprs: own_exprs,
        variables,
    }
}

/// Each global once, sorted, with the most that is done to it.
fn strongest(mut mentions: Vec<Mention>) -> Box<[Mention]> {
    mentions.sort_unstable_by_key(|&(target, access)| (target, std::cmp::Reverse(access)));
    mentions.dedup_by_key(|mention| mention.0);
    mentions.into()
}
