//! Putting a value in place of its name, and removing a binding that is then of no use.

use schemeflow_syntax::{Datum, NodeId, TextEdit, TextRange, TextSize, apply, line_end_of, removal, replacement};

use super::draft::Workbench;
use super::effects::Conduct;
use super::normal_form::Unfolding;
use crate::core::{Constant, Expr, ExprId, VarId};
use crate::database::units::UnitProvider;
use crate::expand::{Binding, BindingKind, Keyword, Role, Sources};
use crate::ide::source::distinct;
use crate::source_map::Node;

/// The most calls that are inlined at once. Each takes several expansions.
const MAX_CALLS: usize = 20;

pub(super) fn is_candidate(binding: &Binding) -> bool {
    matches!(binding.kind, BindingKind::Variable | BindingKind::Procedure) && binding.site.is_some()
}

/// How a variable's binding is written.
struct WrittenBinding {
    /// The definition, or the `(name value)` of a `let`.
    form: NodeId,
    /// The value, unless it is a procedure with a header.
    value: Option<NodeId>,
    /// For a procedure: the form that has its body, and the list of its parameters.
    procedure: Option<(NodeId, NodeId)>,
}

impl Workbench<'_> {
    /// On a binding, every use. On a use of a procedure, that one; of a variable, all if that can be done.
    pub(super) fn inline(self, name: NodeId) -> Result<Self, String> {
        let start = self.spans.range(name).start();
        let used = self.exprs_within(self.spans.range(name)).find_map(|id| match *self.tree.expr(id) {
            Expr::Variable(variable) | Expr::Set { variable, .. } => Some(variable),
            _ => None,
        });
        let variable = self.variable_at(start).or(used).ok_or("this is not a use of its value")?;
        let (site, written) = self.binding_of(variable)?;
        let mut uses = self.tree.references(variable);
        let is_here = |&at: &ExprId| self.written(self.origin(at)) == Some(name);
        if uses.is_empty() {
            return Err(format!("`{}` is never used", self.tree.name(variable)));
        }
        if written.procedure.is_none() {
            let all = self.substitute(variable, &uses, self.is_private(variable, &uses));
            uses.retain(is_here);
            return all.or_else(|why| {
                if uses.is_empty() { Err(why) } else { self.substitute(variable, &uses, false).or(Err(why)) }
            });
        }
        let chosen = uses.iter().filter(|at| site == name || is_here(at)).map(|&at| self.spelling_of(at));
        let mut starts =
            distinct(chosen.map(|it| Ok(self.spans.range(it?).start())).collect::<Result<Vec<_>, String>>()?);
        if starts.len() > MAX_CALLS {
            return Err(format!("it has more than {MAX_CALLS} uses; inline them one by one"));
        }
        // From the end, so that an edit moves no use that is still to come.
        starts.sort_unstable();
        let (site, own) = (self.spans.range(site).start(), self.tree.name(variable).to_owned());
        let done = starts.into_iter().try_rfold(self, |draft, start| draft.inline_procedure_at(start))?;
        let variable = done.variable_at(done.revision.follow(site)).filter(|&it| done.tree.name(it) == own);
        Ok(variable.and_then(|it| done.remove(it, true).ok()).unwrap_or(done))
    }

    fn inline_procedure_at(&self, start: TextSize) -> Result<Self, String> {
        let name = self.spans.path_at(start).pop();
        let mut copies =
            self.tree.exprs.iter().copied().filter(|&id| name.is_some() && self.written(self.origin(id)) == name);
        let at = copies.next().filter(|_| copies.next().is_none()).ok_or("a macro copies this use")?;
        let Expr::Variable(variable) = *self.tree.expr(at) else {
            return Err("this is not a use of its value".to_owned());
        };
        let (_, value) = self.tree.sources[&variable];
        if self.tree.inward(value).any(|id| *self.tree.expr(id) == Expr::Variable(variable)) {
            return Err(format!("`{}` calls itself", self.tree.name(variable)));
        }
        match self.tree.place(at) {
            Some((Expr::Call { operands, .. }, 0)) => self.inline_call(variable, at, operands),
            _ => self.substitute(variable, &[at], false).or_else(|why| match self.is_private(variable, &[at]) {
                true => self.substitute(variable, &[at], true),
                false => Err(why),
            }),
        }
    }

    /// The call becomes a `let` of the parameters, from which those are then inlined that can be.
    fn inline_call(&self, variable: VarId, operator: ExprId, operands: &[ExprId]) -> Result<Self, String> {
        let (name, (_, written)) = (self.tree.name(variable), self.binding_of(variable)?);
        let Some((holder, formals)) = written.procedure else {
            return Err(format!("`{name}` is not written as a procedure"));
        };
        let parameters = &self.forms.items(formals)[usize::from(written.value.is_none())..];
        let is_plain = matches!(self.forms.get(formals), Datum::List(_))
            && parameters.iter().all(|&it| self.forms.symbol(it).is_some());
        if !is_plain {
            return Err(format!("`{name}` has optional or rest parameters"));
        }
        let call = self.tree.parent(operator).unwrap_or(operator);
        let form = self.written(self.origin(call)).ok_or("a macro writes this call")?;
        let arguments = self.forms.items(form).get(1..).unwrap_or_default();
        if arguments.len() != parameters.len() {
            return Err(format!("the call has the wrong number of arguments for `{name}`"));
        }
        let conducts: Vec<Conduct> = operands.iter().map(|&operand| self.conduct(operand)).collect();
        let observers = conducts.iter().filter(|it| it.intersects(Conduct::READS | Conduct::FAILS)).count();
        if conducts.contains(&Conduct::ACTS) && observers > 1 {
            return Err("an argument may have an effect, and the order of evaluation could change".to_owned());
        }
        self.may_move(variable, &[operator], self.is_private(variable, &[operator]))?;
        let range = self.spans.range(form);
        self.expect_understood(self.spans.range(holder), &[range])?;

        let pairs =
            parameters.iter().zip(arguments).map(|(&it, &value)| format!("({} {})", self.text(it), self.text(value)));
        let body = &self.parse().text()[self.body_of(holder, formals)];
        let new = format!("(let ({}){body})", pairs.collect::<Vec<_>>().join(" "));
        let kept: Vec<TextRange> = arguments.iter().map(|&it| self.spans.range(it)).collect();
        let edit = replacement(self.parse(), range, &new, &kept);
        let start = range.start() + TextSize::new(edit.text.rfind(&new).unwrap_or(0) as u32);
        let after = self.edited(vec![edit])?;
        let unfolding =
            Unfolding { calls: [call].into_iter().collect(), ..self.unfolding(variable, &[operator], false) };
        self.expect_same(&unfolding, &after, &Unfolding::default())?;
        Ok(after.simplified(start, parameters.len()))
    }

    /// What follows a procedure's parameters and docstring, up to its closing parenthesis.
    fn body_of(&self, holder: NodeId, formals: NodeId) -> TextRange {
        let last_skipped = match self.forms.items(holder) {
            &[_, _, first, _, ..] if matches!(self.forms.get(first), Datum::String(_)) => first,
            _ => formals,
        };
        TextRange::new(self.spans.range(last_skipped).end(), self.spans.range(holder).end() - TextSize::of(")"))
    }

    /// Inlines what it can of the `let` that starts here, but copies nothing larger than an atom.
    fn simplified(mut self, start: TextSize, count: usize) -> Self {
        let form_of = |draft: &Self| draft.spans.path_at(start).pop();
        if count == 0 {
            let ways = form_of(&self).map(|form| self.unwrappings(form, Vec::new(), &[])).unwrap_or_default();
            return self.first_proved(ways, &Unfolding::default()).unwrap_or(self);
        }
        for _ in 0..count {
            let pairs =
                form_of(&self).and_then(|form| self.forms.items(form).get(1)).map(|&list| self.forms.items(list));
            let step = pairs.unwrap_or_default().iter().rev().find_map(|&pair| {
                let &[name, value] = self.forms.items(pair) else { return None };
                let variable = self.variable_at(self.spans.range(name).start())?;
                let uses = self.tree.references(variable);
                let is_small = self.forms.items(value).is_empty() || self.keyword(value) == Some(Keyword::Quote);
                let is_wanted = (uses.len() < 2 || is_small) && self.is_private(variable, &uses);
                is_wanted.then(|| self.substitute(variable, &uses, true).ok())?
            });
            let Some(next) = step else { break };
            self = next;
        }
        self
    }

    /// Removes a binding that only its own value uses. The comments in that value go too, if it `is_copied` elsewhere.
    pub(super) fn remove(&self, variable: VarId, is_copied: bool) -> Result<Self, String> {
        let (_, written) = self.binding_of(variable)?;
        let value = self.tree.sources[&variable].1;
        let own: Vec<ExprId> =
            self.tree.inward(value).filter(|&id| *self.tree.expr(id) == Expr::Variable(variable)).collect();
        if !self.is_private(variable, &own) {
            return Err(format!("other code may use `{}`", self.tree.name(variable)));
        }
        self.may_move(variable, &[], true)?;
        let copied = written.procedure.filter(|_| is_copied).map(|(holder, formals)| self.body_of(holder, formals));
        self.first_proved(self.removals(&written, Vec::new(), copied.as_slice()), &self.unfolding(variable, &[], true))
    }

    fn substitute(&self, variable: VarId, uses: &[ExprId], is_removed: bool) -> Result<Self, String> {
        let (_, written) = self.binding_of(variable)?;
        let value = self.tree.sources[&variable].1;
        if uses.iter().any(|&at| self.tree.outward(at).any(|around| around == value)) {
            return Err("its definition uses it".to_owned());
        }
        let places = distinct(uses.iter().map(|&at| self.spelling_of(at)).collect::<Result<Vec<_>, _>>()?);
        let places: Vec<TextRange> = places.into_iter().map(|it| self.spans.range(it)).collect();
        let moved = self.spans.range(written.value.unwrap_or(written.form));
        self.expect_understood(moved, &places)?;
        self.may_move(variable, uses, is_removed)?;
        let text = match (written.value, written.procedure) {
            (None, Some((holder, formals))) => {
                let after_name = self.spans.range(self.forms.items(formals)[0]).end();
                let parameters =
                    self.parse().text()[after_name.into()..self.spans.range(formals).end().into()].trim_start();
                let parameters = match parameters.strip_prefix(". ") {
                    Some(rest) => rest.trim_end_matches(')').to_owned(),
                    None => format!("({parameters}"),
                };
                format!("(lambda {parameters}{})", &self.parse().text()[self.body_of(holder, formals)])
            }
            _ => self.parse().text()[moved].to_owned(),
        };
        let edits = places.iter().map(|&place| replacement(self.parse(), place, &text, &[])).collect();
        let kept = Vec::from_iter((!uses.is_empty()).then_some(moved));
        let ways = if is_removed { self.removals(&written, edits, &kept) } else { vec![edits] };
        self.first_proved(ways, &self.unfolding(variable, uses, is_removed))
    }

    pub(super) fn unfolding(&self, variable: VarId, uses: &[ExprId], is_removed: bool) -> Unfolding {
        let value = self.tree.sources[&variable].1;
        let dropped = is_removed.then_some(variable).into_iter().collect();
        Unfolding { values: uses.iter().map(|&at| (at, value)).collect(), dropped, ..Unfolding::default() }
    }

    fn first_proved(&self, ways: Vec<Vec<TextEdit>>, unfolding: &Unfolding) -> Result<Self, String> {
        let mut result = Err("it is not written as a binding that can be removed".to_owned());
        for edits in ways {
            result = result.or_else(|_| {
                let after = self.edited(edits)?;
                self.expect_same(unfolding, &after, &Unfolding::default()).map(|()| after)
            });
        }
        result
    }

    /// The ways to make `edits` and remove a binding, the neatest first.
    fn removals(&self, written: &WrittenBinding, edits: Vec<TextEdit>, kept: &[TextRange]) -> Vec<Vec<TextEdit>> {
        let list = self.spans.parent(written.form).filter(|&list| self.forms.items(list) == [written.form]);
        let form = list.and_then(|list| self.spans.parent(list)).filter(|&form| self.binds_pairs(form));
        let mut ways = form.map(|form| self.unwrappings(form, edits.clone(), kept)).unwrap_or_default();
        ways.push([edits, vec![removal(self.parse(), self.spans.range(written.form), kept)]].concat());
        ways
    }

    /// The ways to put a `let`'s body in its place, after `edits` to that body.
    fn unwrappings(&self, form: NodeId, mut edits: Vec<TextEdit>, kept: &[TextRange]) -> Vec<Vec<TextEdit>> {
        let forms = self.forms.items(form).get(2..).unwrap_or_default();
        let Some(body) = forms.iter().map(|&it| self.spans.range(it)).reduce(TextRange::cover) else {
            return Vec::new();
        };
        if !edits.iter().all(|edit| body.contains_range(edit.range)) {
            return Vec::new();
        }
        edits.sort_by_key(|edit| edit.range.start());
        edits.iter_mut().for_each(|edit| edit.range -= body.start());
        let bare = apply(&self.parse().text()[body], &edits);
        let begun = format!("(begin{}{bare})", line_end_of(self.parse().text()));
        // At top level, each form has a continuation of its own.
        let is_top = self.exprs_within(self.spans.range(form)).next().is_some_and(|id| self.tree.parent(id).is_none());
        let texts = match forms.len() {
            1 => vec![bare],
            _ if is_top => Vec::new(),
            _ => vec![bare, begun],
        };
        let kept = [kept, &[body]].concat();
        texts.iter().map(|text| vec![replacement(self.parse(), self.spans.range(form), text, &kept)]).collect()
    }

    fn binds_pairs(&self, form: NodeId) -> bool {
        matches!(self.keyword(form), Some(Keyword::Let | Keyword::LetStar | Keyword::Letrec))
    }

    fn spelling_of(&self, reference: ExprId) -> Result<NodeId, String> {
        let why = "it is also used by a macro, by a form that is not understood, or in another file";
        self.written(self.origin(reference)).ok_or_else(|| why.to_owned())
    }

    /// A variable's binding identifier, and the form around it.
    fn binding_of(&self, variable: VarId) -> Result<(NodeId, WrittenBinding), String> {
        let name = self.tree.name(variable);
        let site = self
            .written(self.tree.unit.map.variables[variable])
            .filter(|_| !self.tree.unit.externals.contains_key(&variable));
        let site = site.ok_or_else(|| format!("`{name}` is defined in another file or library, or by a macro"))?;
        let written = || {
            self.tree.sources.get(&variable)?;
            let list = self.spans.parent(site)?;
            let outer = self.spans.parent(list);
            let is_definition = |form| matches!(self.keyword(form), Some(Keyword::Define | Keyword::DefineStar));
            let value = match *self.forms.items(list) {
                [_, own, value] if own == site && is_definition(list) => value,
                [own, ..] if own == site && is_definition(outer?) => {
                    return Some(WrittenBinding { form: outer?, value: None, procedure: Some((outer?, list)) });
                }
                [own, value] if own == site && self.binds_pairs(self.spans.parent(outer?)?) => value,
                _ => return None,
            };
            let formals = self.forms.items(value).get(1).filter(|_| self.keyword(value) == Some(Keyword::Lambda));
            Some(WrittenBinding { form: list, value: Some(value), procedure: formals.map(|&formals| (value, formals)) })
        };
        written().map(|it| (site, it)).ok_or_else(|| format!("`{name}` is not defined by one expression"))
    }

    /// Whether nothing needs a variable but these uses.
    fn is_private(&self, variable: VarId, uses: &[ExprId]) -> bool {
        let (unit, name) = (&self.tree.unit, self.tree.name(variable));
        let known: Vec<Node> = uses.iter().filter_map(|&at| self.origin(at).site()).collect();
        let site = unit.map.variables[variable].site();
        let is_own = |binding| unit.names.bindings[unit.names.origin(binding)].site == site;
        let mentions =
            unit.names.occurrences.iter().filter(|it| it.role != Role::Definition).map(|it| (it.node, it.binding));
        let mut mentions = mentions.chain(unit.names.uncertain.iter().filter_map(|&(node, it)| Some((node, it?))));
        let is_reachable = || {
            let project = UnitProvider(&self.snapshot.db);
            let (world, outsiders) = (project.world(self.id.file), project.outsiders(self.id.file));
            unit.opening.variables.iter().chain(&unit.program.exports).any(|&it| it == variable)
                || unit.names.exports.iter().any(|&(_, binding)| is_own(binding))
                || world.is_shared()
                || self.evaluates()
                || name == "main"
                || world.entry_points.iter().chain(&outsiders.private_uses).any(|it| it == name)
                || unit.program.constants.contains(&Constant::Symbol(name.into()))
        };
        self.tree.references(variable).iter().all(|at| uses.contains(at))
            && mentions.all(|(node, binding)| !is_own(binding) || known.contains(&node))
            && (self.tree.locals.contains(&variable) || !is_reachable())
    }
}
