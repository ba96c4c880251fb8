//! Which variable a name means at a place of the running program.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{parse, read, write_symbol};
use smol_str::SmolStr;

use crate::builtins::BuiltinId;
use crate::core::VarId;
use crate::database::units::UnitProvider;
use crate::execution::Running;
use crate::expand::{BindingKind, Names, UnitId};
use crate::link::{Plan, closure};
use crate::runtime::driver::Driver;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;
use crate::source_map::Origin;
use crate::{FileId, Spot};

/// The top level of a library or a program.
struct TopLevelNames {
    paths: Vec<PathBuf>,
    /// A library's form.
    extent: Option<Spot>,
    /// What it defines, in order.
    own: Vec<VarId>,
    /// Those and its imports, under the names that it knows them by.
    variables: FxHashMap<SmolStr, VarId>,
    /// The definition of each macro that it can name, if that is written out.
    macros: FxHashMap<SmolStr, Option<Spot>>,
}

pub(super) struct Globals {
    /// The program's own is the last.
    units: Vec<TopLevelNames>,
    /// Each that does not hide a builtin, for a name that the unit at hand does not have.
    anywhere: FxHashMap<SmolStr, VarId>,
    /// What the user has defined in the debugger.
    pub(super) added: FxHashMap<SmolStr, VarId>,
}

#[derive(Clone, Copy, PartialEq)]
enum VisibleName<'g> {
    Variable(VarId),
    Macro(Option<&'g Spot>),
    Builtin,
}

/// The name and the text of a form that defines one macro and nothing else.
fn macro_definition(form: &Spot) -> Option<(SmolStr, &str)> {
    let text = &form.source.text[form.range];
    let forms = read(&parse(text)).0;
    let mut words = forms.symbols();
    let is_plain = matches!(words.next()?.as_str(), "define-syntax" | "define-syntax-rule" | "define-macro");
    Some((words.next().filter(|_| is_plain)?.clone(), text))
}

impl Globals {
    pub(super) fn of(running: &Running, file: FileId) -> Self {
        let (project, linked, layout) =
            (UnitProvider(&running.snapshot().db), running.linked(), running.rules().layout);
        let name = |variable: VarId| &linked.program.variables[variable].name;
        let is_global = |&(variable, _): &(VarId, &Origin)| layout.bindings[variable].owner.is_none();
        let sites = || linked.map.variables.iter().filter(is_global).filter_map(|(id, it)| Some((id, it.site()?)));
        let by_site: FxHashMap<_, _> = sites().map(|(id, site)| ((site, name(id)), id)).collect();
        let top = UnitId::top_level(file);
        let mut all = closure(&Plan::to_run(top, &project).own, &project);
        all.sort_by_key(|&id, _| id == top);
        let units = all.values().map(|unit| {
            let names = unit.placed_names(&project);
            let (mut own, mut variables, mut macros) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
            let is_own = |file: FileId| unit.files.contains(&file);
            for &id in &names.scopes[Names::ROOT].bindings {
                let (binding, origin) = (&names.bindings[id], &names.bindings[names.origin(id)]);
                if origin.kind == BindingKind::Macro {
                    macros.insert(binding.name.clone(), origin.definition.map(|form| running.spot_of_node(form)));
                }
                let Some(site) = origin.site else { continue };
                let Some(&variable) = by_site.get(&(site, &origin.name)) else { continue };
                own.extend(is_own(site.file).then_some(variable));
                variables.insert(binding.name.clone(), variable);
            }
            let paths = unit.files.iter().map(|&file| running.snapshot().path(file).to_owned()).collect();
            let extent = names.scopes[Names::ROOT].form.map(|form| running.spot_of_node(form));
            TopLevelNames { paths, extent, own, variables, macros }
        });
        let visible = sites().filter(|&(id, _)| BuiltinId::named(name(id)).is_none());
        let anywhere = visible.map(|(id, _)| (name(id).clone(), id)).collect();
        Self { units: units.collect(), anywhere, added: FxHashMap::default() }
    }

    fn unit_at(&self, spot: Option<&Spot>) -> Option<&TopLevelNames> {
        let holds = |unit: &&TopLevelNames| match (spot, &unit.extent) {
            (Some(spot), Some(form)) if form.source.path == spot.source.path => form.range.contains_range(spot.range),
            (Some(spot), _) => spot.source.path.as_ref().is_some_and(|path| unit.paths.contains(path)),
            (None, _) => false,
        };
        self.units.iter().find(holds).or(self.units.last())
    }

    pub(super) fn find(&self, running: &Running, spot: Option<&Spot>, name: &str) -> Option<VarId> {
        let own = || self.unit_at(spot)?.variables.get(name).copied();
        let evaluated = || running.evaluated_globals().find(|(own, _)| *own == name).map(|(_, variable)| variable);
        own().or_else(|| self.added.get(name).copied()).or_else(|| self.anywhere.get(name).copied()).or_else(evaluated)
    }

    /// Code to evaluate at a place, with the variable that each of its names means. A running program has no macros
    /// left, so the definitions of those that it uses are put before it.
    pub(super) fn resolve(
        &self,
        running: &Running,
        text: &str,
        spot: Option<&Spot>,
        locals: &[VarId],
    ) -> Result<(String, FxHashMap<SmolStr, VarId>), String> {
        let (mut code, mut meanings) = (text.to_owned(), FxHashMap::default());
        let mut pending = vec![(read(&parse(text)).0, spot, locals)];
        while let Some((forms, spot, locals)) = pending.pop() {
            for name in forms.symbols() {
                let local = locals.iter().find(|&&it| running.rules().program.variables[it].name == *name);
                let meaning = match (local, self.unit_at(spot).and_then(|unit| unit.macros.get(name))) {
                    (Some(&local), _) => VisibleName::Variable(local),
                    (None, Some(definition)) => VisibleName::Macro(definition.as_ref()),
                    _ if let Some(global) = self.find(running, spot, name) => VisibleName::Variable(global),
                    _ if BuiltinId::named(name).is_some() => VisibleName::Builtin,
                    _ => continue,
                };
                match (meanings.insert(name.clone(), meaning), meaning) {
                    (Some(other), _) if other != meaning => {
                        return Err(format!("`{name}` means one thing here and another in a macro that this uses"));
                    }
                    (None, VisibleName::Macro(definition)) => {
                        let unusable = || format!("the macro `{name}` cannot be used here");
                        let (own, text) = definition.and_then(macro_definition).ok_or_else(unusable)?;
                        if own != *name {
                            let [alias, own] = [name, &own].map(|name| write_symbol(name));
                            code = format!(
                                "(define-syntax {alias} (syntax-rules () ((_ . rest) ({own} . rest))))\n{code}"
                            );
                        }
                        code = format!("{text}\n{code}");
                        pending.push((read(&parse(text)).0, definition, &[]));
                    }
                    _ => {}
                }
            }
        }
        let variables = meanings.into_iter().filter_map(|(name, meaning)| match meaning {
            VisibleName::Variable(variable) => Some((name, variable)),
            _ => None,
        });
        Ok((code, variables.collect()))
    }

    /// What the unit at this place defines. Evaluated code belongs to the program's own.
    pub(super) fn defined_at(&self, running: &Running, spot: Option<&Spot>) -> Vec<VarId> {
        let Some(unit) = self.unit_at(spot) else { return Vec::new() };
        let is_program = self.units.last().is_some_and(|last| std::ptr::eq(unit, last));
        let first_added = VarId(running.linked().program.variables.len() as u32);
        let evaluated = running.evaluated_globals().map(|(_, variable)| variable).filter(|&it| it.0 >= first_added.0);
        let mut added: Vec<VarId> = evaluated.filter(|_| is_program).chain(self.added.values().copied()).collect();
        added.sort_unstable_by_key(|variable| variable.0);
        [&unit.own[..], &added].concat()
    }
}

/// The local variables that can be named in an environment, outermost first, with their values.
pub(super) fn locals(running: &mut Running, env: Address) -> Vec<(VarId, ConcreteValue)> {
    if env == Address::EMPTY {
        return Vec::new();
    }
    let bound: Vec<(VarId, ConcreteValue)> = running.drive(|Driver { rules, machine, .. }| {
        let groups: FxHashMap<VarId, _> =
            machine.locals(env).enumerate().map(|(depth, it)| (it.0, (depth, it.1))).collect();
        let members = rules.layout.bindings.iter().filter(|(_, binding)| binding.owner.is_some());
        let mut members: Vec<_> = members.filter_map(|(id, it)| Some((groups.get(&it.group)?, it.index, id))).collect();
        members.sort_unstable_by_key(|&(&(depth, _), index, _)| (std::cmp::Reverse(depth), index));
        members.into_iter().map(|(&(_, values), index, id)| (id, values[index as usize])).collect()
    });
    let (variables, mut seen) = (&running.rules().program.variables, rustc_hash::FxHashSet::default());
    let is_visible = |&(id, _): &(VarId, ConcreteValue)| running.is_written(id) && seen.insert(&variables[id].name);
    let mut visible: Vec<_> = bound.into_iter().rev().filter(is_visible).collect();
    visible.reverse();
    visible
}
