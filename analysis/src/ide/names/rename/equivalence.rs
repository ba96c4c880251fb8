//! Whether a unit is the same program after a rename: its names resolve alike, and its core differs only in names.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smol_str::SmolStr;

use super::PreparedRename;
use crate::core::{
    Clause, Constant, ConstantId, Expr, ExprId, Id, LambdaId, Permissions, Program, QuotedCell, QuotedId,
    RecordProcedureId, Relocation, VarId,
};
use crate::database::units::UnitProvider;
use crate::expand::{Names, Placer, Unit, UnitId, Units};
use crate::ide::flow::written;
use crate::ide::names::BindingIdentity;
use crate::ide::supposed::SupposedEdit;
use crate::source_map::{Node, Origin};
use crate::{Code, Snapshot};

/// What a rename changes that is not a name in the text.
#[derive(Default)]
pub(super) struct RenameEffects {
    /// The forms that now take another keyword.
    pub(super) keyword_takers: Vec<Node>,
    /// The lambdas, and the old names of the record types, that print otherwise.
    pub(super) lambdas: Vec<Node>,
    pub(super) record_types: Vec<SmolStr>,
}

/// Makes expressions comparable: constants go by value, and variables are set aside.
struct Nameless<'p> {
    program: &'p Program,
    variables: Vec<VarId>,
    constants: &'p mut IndexSet<Constant, FxBuildHasher>,
}

impl Relocation for Nameless<'_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        id
    }

    fn variable(&mut self, id: VarId) -> VarId {
        self.variables.push(id);
        VarId(0)
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        ConstantId::new(self.constants.insert_full(self.program.constant(id).clone()).0)
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        id
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        id
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        id
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        set
    }
}

impl Nameless<'_> {
    fn shape(mut self, id: ExprId) -> (ExprShape, Vec<VarId>) {
        let (program, expr) = (self.program, &self.program.exprs[id]);
        let cells = if let Expr::Quoted(quoted) = *expr { &program.quoted[quoted].cells[..] } else { &[] };
        let cell = |cell: &QuotedCell| match *cell {
            QuotedCell::Constant(constant) => QuotedCell::Constant(self.constant(constant)),
            _ => cell.clone(),
        };
        let cells = cells.iter().map(cell).collect();
        let clauses = if let Expr::Lambda(lambda) = *expr {
            program.lambdas[lambda].relocated(&mut self).clauses
        } else {
            [].into()
        };
        ((expr.relocated(&mut self), cells, clauses), self.variables)
    }
}

type ExprShape = (Expr, Vec<QuotedCell>, Box<[Clause]>);

/// Whether two variables are the same but for the rename. A transformer may choose among variables by their names.
fn variable_test<'u>(before: &'u Unit, after: &'u Unit, plan: &'u PreparedRename) -> impl Fn(VarId, VarId) -> bool {
    let own = |unit: &Unit| Vec::from_iter(unit.program.variables.ids().filter(|id| !unit.externals.contains_key(id)));
    let (own_before, own_after) = (own(before), own(after));
    move |old, new| match (own_before.binary_search(&old), own_after.binary_search(&new)) {
        (Err(_), Err(_)) => {
            let (old, new) = (&before.program.variables[old].name, &after.program.variables[new].name);
            old == new || plan.change.spellings.get(old) == Some(new)
        }
        (old, new) => old == new,
    }
}

fn resolutions(names: &Names, respell: impl Fn(SmolStr) -> SmolStr) -> FxHashSet<(Node, BindingIdentity)> {
    let uncertain = names.uncertain.iter().filter_map(|&(node, binding)| Some((node, binding?)));
    let all = names.occurrences.iter().map(|found| (found.node, found.binding)).chain(uncertain);
    let identity = |binding| match BindingIdentity::of(names, names.origin(binding)) {
        BindingIdentity::Derived(site, name) => BindingIdentity::Derived(site, respell(name)),
        other => other,
    };
    all.map(|(node, binding)| (node, identity(binding))).collect()
}

impl Snapshot {
    /// The error is how the program would differ.
    pub(super) fn compare(&self, plan: &PreparedRename) -> Result<RenameEffects, String> {
        let (respelled, mut changes) = (SupposedEdit::new(self, &plan.change), RenameEffects::default());
        let is_touched = |unit: &&UnitId| {
            let names = self.names(**unit);
            plan.sought.iter().any(|it| !it.wanted.bindings(names).is_empty())
                || plan.permission.is_some() && !names.permissions.is_empty()
        };
        for &unit in plan.change.units.iter().filter(is_touched) {
            let (before, after) = (UnitProvider(&self.db).unit(unit), respelled.unit(unit));
            let conflict = (self.capture(self.names(unit), &after.placed_names(&respelled), plan))
                .or_else(|| self.new_error(&before, &after))
                .or_else(|| [&before, &after].into_iter().find_map(|unit| self.early_use(unit, plan)));
            conflict.map_or(Ok(()), Err)?;
            self.compare_cores(&before, &after, plan, &mut changes)?;
            note_printed_names(&before, &after, &mut changes);
        }
        Ok(changes)
    }

    fn capture(&self, before: &Names, after: &Names, plan: &PreparedRename) -> Option<String> {
        let old = resolutions(before, |name| plan.change.spellings.get(&name).cloned().unwrap_or(name));
        let new = resolutions(after, |name| name);
        let first =
            |one: &FxHashSet<_>, other| one.difference(other).min_by_key(|it: &&(Node, BindingIdentity)| it.0).cloned();
        let (node, meaning) = first(&new, &old).or_else(|| first(&old, &new))?;
        let is_renamed = |node| plan.change.renamed.contains_key(&node);
        Some(match meaning {
            BindingIdentity::Site(site) if is_renamed(node) && !is_renamed(site) => {
                format!("the one {} would be captured by the binding {}", self.line_of(node), self.line_of(site))
            }
            BindingIdentity::Name(_) if !is_renamed(node) && self.kind_at(node).is_some() => {
                format!("the `{}` {} would lose its definition", self.source_of(node), self.line_of(node))
            }
            _ if is_renamed(node) => format!("the one {} would change its meaning", self.line_of(node)),
            _ => format!("it would capture the `{}` {}", self.source_of(node), self.line_of(node)),
        })
    }

    fn new_error(&self, before: &Unit, after: &Unit) -> Option<String> {
        let is_new =
            |first| !before.problems.iter().any(|known| known.first == first && known.code == Code::SyntaxError);
        let error = after.problems.iter().find(|problem| problem.code == Code::SyntaxError && is_new(problem.first))?;
        Some(format!("{}, {}", self.line_of(error.first), error.message))
    }

    /// A global that starts with the value its name had before is used too early to be renamed.
    fn early_use(&self, unit: &Unit, plan: &PreparedRename) -> Option<String> {
        let Unit { program, map, .. } = unit;
        let is_start = |&form: &ExprId| {
            matches!(program.exprs[form], Expr::Define { variable, .. } if map.exprs[form] == Origin::Prelude
                && map.variables[variable].site().is_some_and(|site| plan.change.renamed.contains_key(&site)))
        };
        let user = program.forms.iter().skip_while(|form| !is_start(form)).find_map(|&form| map.exprs[form].site())?;
        Some(format!(
            "the form {} may use it before its definition, when the name means something else",
            self.line_of(user)
        ))
    }

    fn compare_cores(
        &self,
        before: &Unit,
        after: &Unit,
        plan: &PreparedRename,
        changes: &mut RenameEffects,
    ) -> Result<(), String> {
        let (project, mut constants) = (UnitProvider(&self.db), IndexSet::default());
        let (is_same, placer) = (variable_test(before, after, plan), Placer::new(before, &project));
        for (id, expr) in before.program.exprs.iter() {
            let mut shape = |unit: &Unit| {
                let nameless = Nameless { program: &unit.program, variables: Vec::new(), constants: &mut constants };
                (id.index() < unit.program.exprs.len()).then(|| nameless.shape(id))
            };
            if let (Some((old, old_variables)), Some((new, new_variables))) = (shape(before), shape(after))
                && old == new
                && old_variables.into_iter().zip(new_variables).all(|(old, new)| is_same(old, new))
            {
                continue;
            }
            let origin = before.map.exprs[id].map(|node| placer.node(node));
            let is_data = matches!(expr, Expr::Constant(_) | Expr::Quoted(_) | Expr::Matches { .. });
            let is_keyword =
                matches!(*expr, Expr::Constant(it) if matches!(before.program.constant(it), Constant::Keyword(_)));
            let place = origin
                .site()
                .or(plan.sought.first().and_then(|it| it.binding.site))
                .map(|node| self.line_of(node))
                .unwrap_or_default();
            let is_guess = |node| before.map.guessed.contains(&node) && !plan.doubts.is_empty();
            let is_transformed = |node| before.names.transformed.iter().any(|(site, _)| *site == node);
            match origin.site() {
                Some(node) if is_data && is_guess(node) => {}
                Some(node) if is_keyword => changes.keyword_takers.push(node),
                // A class knows its own name.
                None if is_data => {}
                _ if is_data => return Err(format!("{place}, the name is also used as data")),
                Some(node) if std::iter::successors(Some(node), |&it| self.parent(it)).any(is_transformed) => {
                    return Err(format!("the macro that is used {place} computes the name or looks at it"));
                }
                _ => return Err(format!("the form {place} would change its meaning")),
            }
        }
        let respelled = |name| plan.permission.as_ref().filter(|(old, _)| old == name).map_or(name, |(_, new)| new);
        let is_alike = before.program.exprs.len() == after.program.exprs.len()
            && before.program.permissions.iter().map(respelled).eq(&after.program.permissions);
        is_alike.then_some(()).ok_or_else(|| "the program would change its meaning".to_owned())
    }
}

fn note_printed_names(before: &Unit, after: &Unit, changes: &mut RenameEffects) {
    let lambdas = before.program.lambdas.iter().zip(after.program.lambdas.iter());
    let renamed = lambdas.filter(|((_, old), (_, new))| old.name != new.name);
    changes.lambdas.extend(renamed.filter_map(|((id, _), _)| written(before.map.lambdas[id])));
    let records = before.program.record_types.iter().zip(after.program.record_types.iter());
    changes
        .record_types
        .extend(records.filter(|((_, old), (_, new))| old != new).map(|((_, old), _)| old.name.clone()));
}
