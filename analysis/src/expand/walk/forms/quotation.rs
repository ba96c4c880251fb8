//! `quote` and `quasiquote`.

use rustc_hash::FxHashMap;

use crate::core::{Constant, ConstantId, Expr, ExprId, Quoted, QuotedCell};
use crate::expand::keyword::Keyword;
use crate::expand::limits::MAX_ARGUMENTS;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::source_map::{Node, Origin};

/// The most items before a computed tail that are joined to it by `cons`, which keeps them apart in the analysis.
const MAX_CONSED_ITEMS: usize = 4;

/// A literal being laid out. Labels may chain without bound, so this does not recurse.
#[derive(Default)]
struct LiteralCells<'a> {
    cells: Vec<QuotedCell>,
    unfilled: Vec<(u32, Form<'a>)>,
    labelled: FxHashMap<Node, u32>,
}

impl LiteralCells<'_> {
    fn reserve(&mut self) -> u32 {
        self.cells.push(QuotedCell::Unknown);
        self.cells.len() as u32 - 1
    }
}

/// A part of a quasiquoted list.
enum QuasiPart<'a> {
    Literal(Form<'a>),
    Computed(ExprId),
    Spliced(ExprId),
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn quote(&mut self, form: Form<'a>) -> OrMalformed<'a> {
        let [datum] = form.operands() else { return Err(Malformed::shape(form)) };
        Ok(self.quotation(datum, form.origin))
    }

    /// The constant that a datum without structure stands for.
    pub(super) fn atom(&mut self, datum: Form<'a>) -> Option<ConstantId> {
        match datum.shape {
            SyntaxShape::Constant(constant) => Some(constant),
            SyntaxShape::List([]) => Some(self.core.program.intern(Constant::Null)),
            SyntaxShape::Identifier(ident) => {
                self.env.note_data(datum);
                Some(self.core.program.intern(Constant::Symbol(self.env.name(ident).into())))
            }
            _ => None,
        }
    }

    pub(in crate::expand::walk) fn quotation(&mut self, datum: Form<'a>, origin: Origin) -> ExprId {
        if let Some(constant) = self.atom(datum) {
            return self.core.emit(Expr::Constant(constant), origin);
        }
        let mut layout = LiteralCells::default();
        self.cell_for(datum, &mut layout);
        while let Some((cell, datum)) = layout.unfilled.pop() {
            layout.cells[cell as usize] = self.fill(datum, &mut layout);
        }
        let quoted = self.core.program.quoted.push(Quoted { cells: layout.cells.into() });
        self.core.emit(Expr::Quoted(quoted), origin)
    }

    fn cell_for(&mut self, mut datum: Form<'a>, layout: &mut LiteralCells<'a>) -> u32 {
        if let SyntaxShape::Reference(label) = datum.shape
            && let Some(target) = self.labels.referent(label)
            && (layout.labelled.contains_key(&label) || self.afford_copy(target))
        {
            datum = target;
        }
        let label = datum.written().filter(|node| self.labels.is_label(*node));
        if let Some(&cell) = label.and_then(|label| layout.labelled.get(&label)) {
            return cell;
        }
        let cell = layout.reserve();
        layout.labelled.extend(label.map(|label| (label, cell)));
        layout.unfilled.push((cell, datum));
        cell
    }

    fn fill(&mut self, datum: Form<'a>, layout: &mut LiteralCells<'a>) -> QuotedCell {
        if let Some(constant) = self.atom(datum) {
            return QuotedCell::Constant(constant);
        }
        match (datum.shape, datum.items_and_tail()) {
            (SyntaxShape::Bytevector(bytes), _) => QuotedCell::Bytevector(bytes.into()),
            (SyntaxShape::Vector(items), _) => {
                QuotedCell::Vector(items.iter().map(|item| self.cell_for(item, layout)).collect())
            }
            (_, ([first, others @ ..], tail)) => {
                let mut rest = match tail {
                    Some(tail) => self.cell_for(tail, layout),
                    None => {
                        layout.cells.push(QuotedCell::Constant(self.core.program.intern(Constant::Null)));
                        layout.cells.len() as u32 - 1
                    }
                };
                for item in others.iter().rev() {
                    let pair = layout.reserve();
                    layout.cells[pair as usize] = QuotedCell::Pair(self.cell_for(item, layout), rest);
                    rest = pair;
                }
                QuotedCell::Pair(self.cell_for(first, layout), rest)
            }
            _ => QuotedCell::Unknown,
        }
    }

    pub(in crate::expand::walk) fn quasiquote(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [template] = form.operands() else { return Err(Malformed::shape(form)) };
        self.expect_depth(form, usize::from(template.height) * (MAX_CONSED_ITEMS + 1))?;
        Ok(match self.quasi(form, template, 0, scope) {
            Some(expr) => {
                let is_part = self.quasi_keyword(template.children(), scope) == Some(Keyword::Unquote);
                self.as_whole(form, expr, is_part)
            }
            None => self.quotation(template, form.origin),
        })
    }

    /// The keyword that these items start with, if they are `(unquote x)` or its like.
    fn quasi_keyword(&mut self, items: &'a [Syntax<'a>], scope: ScopeId) -> Option<Keyword> {
        let [head, _] = items else { return None };
        let keywords = [Keyword::Unquote, Keyword::UnquoteSplicing, Keyword::Quasiquote];
        keywords.into_iter().find(|&keyword| self.env.is_auxiliary(head, keyword, scope))
    }

    /// Code that builds `template`, or nothing if it is literal. `level` counts the quasiquotes inside `form`.
    fn quasi(&mut self, form: Form<'a>, template: Form<'a>, level: usize, scope: ScopeId) -> Option<ExprId> {
        if template.children().is_empty() {
            return None;
        }
        self.nested(MAX_CONSED_ITEMS + 1, |this| {
            if let SyntaxShape::Vector(items) = template.shape {
                let list = this.quasi_list(form, items, None, level, scope)?;
                return Some(this.core.call_builtin("list->vector", [list], form.derived()));
            }
            let (items, tail) = template.items_and_tail();
            let keyword = if tail.is_none() { this.quasi_keyword(items, scope) } else { None };
            let level = match (keyword, level) {
                (Some(Keyword::Unquote), 0) => return Some(this.expression(&items[1], scope)),
                (Some(Keyword::UnquoteSplicing), 0) => {
                    this.syntax_error(template, scope, "`,@` can only stand inside a list or vector");
                    let spliced = this.expression(&items[1], scope);
                    return Some(this.core.unknown(&[spliced], form.derived()));
                }
                (Some(Keyword::Quasiquote), _) => level + 1,
                (Some(_), _) => level - 1,
                (None, _) => level,
            };
            // `(a . ,b)` reads as `(a unquote b)`.
            let (before, last_two) = items.split_at(items.len().saturating_sub(2));
            if tail.is_none() && !before.is_empty() && this.quasi_keyword(last_two, scope).is_some() {
                let tail = this.env.arena.alloc(Syntax::new(SyntaxShape::List(last_two), template.derived()));
                return this.quasi_list(form, before, Some(tail), level, scope);
            }
            this.quasi_list(form, items, tail, level, scope)
        })
    }

    fn quasi_list(
        &mut self,
        form: Form<'a>,
        items: &'a [Syntax<'a>],
        tail: Option<Form<'a>>,
        level: usize,
        scope: ScopeId,
    ) -> Option<ExprId> {
        let mut parts = Vec::with_capacity(items.len());
        for item in items {
            parts.push(match item.list() {
                Some(inner) if level == 0 && self.quasi_keyword(inner, scope) == Some(Keyword::UnquoteSplicing) => {
                    QuasiPart::Spliced(self.expression(&inner[1], scope))
                }
                _ => self.quasi(form, item, level, scope).map_or(QuasiPart::Literal(item), QuasiPart::Computed),
            });
        }
        let computed_tail = tail.and_then(|tail| self.quasi(form, tail, level, scope));
        if computed_tail.is_none() && parts.iter().all(|part| matches!(part, QuasiPart::Literal(_))) {
            return None;
        }
        let origin = form.derived();
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        for part in parts {
            if !run.is_empty() && (run.len() == MAX_ARGUMENTS || matches!(part, QuasiPart::Spliced(_))) {
                lists.push(self.core.call_builtin("list", std::mem::take(&mut run), origin));
            }
            match part {
                QuasiPart::Literal(datum) => run.push(self.quotation(datum, datum.derived())),
                QuasiPart::Computed(expr) => run.push(expr),
                QuasiPart::Spliced(expr) => lists.push(expr),
            }
        }
        let tail = computed_tail.or_else(|| tail.map(|tail| self.quotation(tail, tail.derived())));
        Some(self.concatenate(lists, run, tail, origin))
    }

    /// The items of `lists`, then `items`, then `tail`.
    fn concatenate(
        &mut self,
        mut lists: Vec<ExprId>,
        items: Vec<ExprId>,
        tail: Option<ExprId>,
        origin: Origin,
    ) -> ExprId {
        let ends_in_splice = items.is_empty() && tail.is_none();
        match tail {
            Some(tail) if items.len() < MAX_CONSED_ITEMS => {
                lists.push(
                    items.into_iter().rfold(tail, |rest, item| self.core.call_builtin("cons", [item, rest], origin)),
                );
            }
            _ if ends_in_splice => {}
            _ => {
                lists.push(self.core.call_builtin("list", items, origin));
                lists.extend(tail);
            }
        }
        match lists[..] {
            [only] if !ends_in_splice => only,
            _ => self.core.call_builtin("append", lists, origin),
        }
    }
}
