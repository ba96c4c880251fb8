//! A file after some steps of a refactoring, with the unit that it then expands to.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{
    Forms, NodeId, Parse, Revision, Spans, TextEdit, TextRange, TextSize, comments, excerpt, read,
};

use super::normal_form::{NormalForm, Unfolding};
use super::tree::Tree;
use crate::core::{Expr, ExprId, VarId};
use crate::database::units::UnitProvider;
use crate::domain::Atom;
use crate::expand::{BindingKind, Keyword, Unit, UnitId, Units};
use crate::ide::FilePosition;
use crate::ide::supposed::{SupposedEdit, Supposition};
use crate::source_map::{Node, Origin};
use crate::{FileId, Severity, Snapshot};

/// The most characters of a form that a refusal repeats.
const QUOTED_LENGTH: usize = 30;

pub(super) struct Workbench<'s> {
    pub(super) snapshot: &'s Snapshot,
    pub(super) file: FileId,
    pub(super) id: UnitId,
    pub(super) revision: Revision,
    pub(super) forms: Arc<Forms>,
    pub(super) spans: Spans,
    pub(super) tree: Tree,
}

impl<'s> Workbench<'s> {
    /// The unit around a place, as it is.
    pub(super) fn of(snapshot: &'s Snapshot, at: FilePosition) -> Result<Self, String> {
        let (file, parse) = (at.file, snapshot.parse(at.file));
        let [root] = snapshot.roots(file)[..] else { return Err("this file is part of several programs".to_owned()) };
        if parse.errors().iter().any(|error| !error.foreign) {
            return Err("this file has a syntax error".to_owned());
        }
        let id = snapshot.unit_around(root, file, &snapshot.nodes_at(at));
        let unit = UnitProvider(&snapshot.db).unit(id);
        if unit.is_lazy {
            return Err("this code is evaluated by need".to_owned());
        }
        let (forms, spans) = (Arc::clone(snapshot.forms(file)), snapshot.spans(file).clone());
        Ok(Self { snapshot, file, id, revision: Revision::of(parse), forms, spans, tree: Tree::of(unit) })
    }

    /// After edits that do not overlap. Nothing is proved of it yet.
    pub(super) fn edited(&self, mut edits: Vec<TextEdit>) -> Result<Self, String> {
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        if edits.windows(2).any(|pair| pair[0].range.end() > pair[1].range.start()) {
            return Err("its definition uses it".to_owned());
        }
        let revision = self.revision.edited(&edits);
        let (forms, spans) = read(revision.parse());
        let forms = Arc::new(forms);
        let edited = Some((self.file, Arc::clone(&forms)));
        let change = Supposition { edited, units: [self.id].into_iter().collect(), ..Supposition::default() };
        let tree = Tree::of(SupposedEdit::new(self.snapshot, &change).unit(self.id));
        Ok(Self { revision, forms, spans, tree, ..*self })
    }

    /// Whether the two are one program, each with some values in place of their names.
    pub(super) fn expect_same(&self, own: &Unfolding, after: &Self, theirs: &Unfolding) -> Result<(), String> {
        let (old, new) = (NormalForm::of(&self.tree.unit, own), NormalForm::of(&after.tree.unit, theirs));
        let faults = |unit: &Unit| unit.problems.iter().filter(|it| it.severity <= Severity::Warning).count();
        if old.code != new.code || after.parse().errors().len() > self.parse().errors().len() {
            Err("a name would be captured, or the code would mean something else there".to_owned())
        } else if faults(&after.tree.unit) > faults(&self.tree.unit) {
            Err("the result would not be valid there".to_owned())
        } else if old.names != new.names && self.may_print_procedures() {
            Err("a procedure would change its name, which the program may print".to_owned())
        } else {
            Ok(())
        }
    }

    fn may_print_procedures(&self) -> bool {
        let flows = self.snapshot.prompt_flows(self.file);
        flows.iter().any(|flow| flow.facts.printer_of(|atom| matches!(atom, Atom::Closure(..))).is_some())
    }

    /// The one edit that makes the file this draft.
    pub(super) fn finish(&self) -> Result<TextEdit, String> {
        let (first, mut missing) = (self.snapshot.parse(self.file), FxHashMap::<&str, isize>::default());
        for (parse, weight) in [(first, 1), (self.parse(), -1)] {
            for comment in comments(parse, TextRange::up_to(TextSize::of(parse.text()))) {
                *missing.entry(&parse.text()[comment]).or_default() += weight;
            }
        }
        if missing.values().any(|&count| count > 0) {
            return Err("a comment would be lost".to_owned());
        }
        Ok(TextEdit::between(first.text(), &self.revision.laid_out(&self.snapshot.headers(self.file))))
    }

    pub(super) fn parse(&self) -> &Parse {
        self.revision.parse()
    }

    pub(super) fn text(&self, id: NodeId) -> &str {
        &self.parse().text()[self.spans.range(id)]
    }

    /// The datum of this file that stands for a part of the core.
    pub(super) fn site(&self, origin: Origin) -> Option<NodeId> {
        origin.site().filter(|node| node.file == self.file).map(|node| node.id)
    }

    /// The datum of this file that spells it.
    pub(super) fn written(&self, origin: Origin) -> Option<NodeId> {
        self.site(origin).filter(|_| matches!(origin, Origin::Written(_)))
    }

    pub(super) fn origin(&self, id: ExprId) -> Origin {
        self.tree.unit.map.exprs[id]
    }

    pub(super) fn is_within(&self, origin: Origin, range: TextRange) -> bool {
        self.site(origin).is_some_and(|site| range.contains_range(self.spans.range(site)))
    }

    /// The expressions that come from a part of the text, each before its parts.
    pub(super) fn exprs_within(&self, range: TextRange) -> impl Iterator<Item = ExprId> {
        self.tree.exprs.iter().copied().filter(move |&id| self.is_within(self.origin(id), range))
    }

    /// The variable whose binding identifier starts here.
    pub(super) fn variable_at(&self, offset: TextSize) -> Option<VarId> {
        let id = self.spans.path_at(offset).pop()?;
        let mut bound = self.tree.unit.map.variables.iter().filter(|(_, origin)| self.written(**origin) == Some(id));
        bound.next().filter(|_| bound.next().is_none()).map(|(variable, _)| variable)
    }

    pub(super) fn keyword(&self, form: NodeId) -> Option<Keyword> {
        let (names, &id) = (&self.tree.unit.names, self.forms.items(form).first()?);
        let found = names.at(Node { file: self.file, id }).next()?;
        if let BindingKind::Keyword(it) = names.bindings[names.origin(found.binding)].kind { Some(it) } else { None }
    }

    /// The form of the unit's top level that holds an expression.
    pub(super) fn top_form(&self, id: ExprId) -> Option<NodeId> {
        self.site(self.origin(self.tree.outward(id).last()?))
    }

    /// Whether the text of `moved` can be taken from, or to, these places with its meaning known.
    pub(super) fn expect_understood(&self, moved: TextRange, places: &[TextRange]) -> Result<(), String> {
        let is_opaque = |&id: &ExprId| matches!(self.tree.expr(id), Expr::Opaque { .. });
        // The expander's way to say that either of two things happens.
        let is_choice =
            |id| matches!((self.origin(id), self.tree.place(id)), (Origin::Derived(_), Some((Expr::If { .. }, 0))));
        let sites = self.tree.exprs.iter().copied().filter(is_opaque).filter(|&id| !is_choice(id));
        let forms = sites.filter_map(|id| self.site(self.origin(id))).filter(|&site| self.forms.symbol(site).is_none());
        let unknown: Vec<NodeId> = forms.collect();
        self.expect_same_syntax(moved, places)?;
        // An unknown form may bind an unknown name, in any body around it.
        let has_unknown_name = self.exprs_within(moved).any(|id| is_opaque(&id));
        for &place in places.iter().chain([&moved]) {
            let top = self.exprs_within(place).next().and_then(|id| self.top_form(id)).filter(|_| has_unknown_name);
            let reach = top.map_or(place, |top| self.spans.range(top));
            let meets = |&&form: &&NodeId| self.spans.range(form).intersect(reach).is_some_and(|it| !it.is_empty());
            if let Some(&form) = unknown.iter().find(meets) {
                let head = self.forms.items(form).first().map_or(form, |&head| head);
                return Err(format!("the use of `{}` is not understood", excerpt(self.text(head), QUOTED_LENGTH)));
            }
            let around = self.spans.path_at(place.start());
            let is_macro = |&form: &NodeId| {
                use Keyword::{DefineMacro, DefineSyntax, DefineSyntaxRule, LetSyntax, LetrecSyntax};
                matches!(
                    self.keyword(form),
                    Some(DefineMacro | DefineSyntax | DefineSyntaxRule | LetSyntax | LetrecSyntax)
                )
            };
            if around.iter().any(is_macro) {
                return Err("it is part of a macro's definition".to_owned());
            }
            if around.iter().any(|&id| self.tree.unit.map.guessed.contains(&Node { file: self.file, id })) {
                return Err("it is in code whose meaning is only guessed".to_owned());
            }
        }
        Ok(())
    }

    /// What one expansion does not show: other implementations' clauses, and names that are macros in some.
    fn expect_same_syntax(&self, moved: TextRange, places: &[TextRange]) -> Result<(), String> {
        let names = &self.tree.unit.names;
        let is_moved = |node: Node| node.file == self.file && moved.contains_range(self.spans.range(node.id));
        for found in names.occurrences.iter().filter(|found| is_moved(found.node)) {
            let binding = &names.bindings[names.origin(found.binding)];
            if matches!(binding.kind, BindingKind::Keyword(Keyword::CondExpand | Keyword::Include | Keyword::IncludeCi))
            {
                return Err(format!("it has a use of `{}`", binding.name));
            }
            let Some(form) = binding.definition.filter(|&it| it.file == self.file && !is_moved(it)) else { continue };
            let word = self.forms.items(form.id).first().and_then(|&head| self.forms.symbol(head));
            let is_variable = word.is_some_and(|it| matches!(it.trim_end_matches("-public"), "define" | "define*"));
            if !is_variable && places.iter().any(|place| place.start() < self.spans.range(form.id).start()) {
                return Err(format!("`{}` may be a macro, and would be used before its definition", binding.name));
            }
        }
        Ok(())
    }
}
