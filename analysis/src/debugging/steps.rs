//! Which of the machine's states a person would call a step, and where a breakpoint can be.

use std::path::Path;

use bitflags::bitflags;

use crate::Spot;
use crate::core::{Expr, ExprId, Id, Table};
use crate::execution::Running;
use crate::machine::Rules;
use crate::source_map::{Node, Origin};

bitflags! {
    #[derive(Clone, Copy)]
    pub(super) struct Traits: u8 {
        /// It has a place in a source.
        const PLACED = 1;
        /// It is the outermost expression for its place.
        const STARTS = 1 << 1;
        /// Stepping stops before it.
        const STEP = 1 << 2;
        /// A breakpoint is on it.
        const MARKED = 1 << 3;
        /// The program or one of its macros wrote it, and not the expander.
        const WRITTEN = 1 << 4;
    }
}

/// A place where a breakpoint can be.
pub struct BreakableSpot {
    pub spot: Spot,
    /// Otherwise it is a name or a constant that is an operand.
    pub is_step: bool,
}

/// The traits of each expression, as far as the program had grown.
#[derive(Default)]
pub(super) struct StepTraits(pub(super) Table<ExprId, Traits>);

/// The expression that holds this one, or that makes the lambda which does.
fn holder(rules: Rules, expr: ExprId) -> Option<ExprId> {
    let place = &rules.layout.places[expr];
    place.parent.or_else(|| rules.layout.makers[rules.layout.lambda_of(place.body)?])
}

/// What it is, apart from the forcing that by-need code adds.
pub(super) fn unwrapped<'p>(rules: Rules<'p>, expr: ExprId) -> &'p Expr {
    match rules.program.exprs[expr] {
        Expr::Demand(inner) => unwrapped(rules, inner),
        ref expr => expr,
    }
}

fn covers(outer: &Spot, inner: &Spot) -> bool {
    std::sync::Arc::ptr_eq(&outer.source, &inner.source) && outer.range.contains_range(inner.range)
}

/// The expression just before it among its parent's or among the top-level forms.
fn predecessor(rules: Rules, expr: ExprId) -> Option<ExprId> {
    let Rules { program, layout, .. } = rules;
    match layout.places[expr] {
        place if let Some(parent) = place.parent => program.exprs[parent].child((place.index as usize).checked_sub(1)?),
        place if layout.lambda_of(place.body).is_none() => {
            program.forms.get(place.body.index().checked_sub(1)?).copied()
        }
        _ => None,
    }
}

/// Whether it is a top-level form, or one of a body's.
fn is_statement(Rules { program, layout, .. }: Rules, expr: ExprId) -> bool {
    let place = &layout.places[expr];
    place.parent.map_or(layout.lambda_of(place.body).is_none(), |it| matches!(program.exprs[it], Expr::Sequence(_)))
}

/// Its place, unless that is no expression, as a clause of `cond` is not.
fn written_spot(running: &Running, expr: ExprId) -> Option<Spot> {
    let rules = running.rules();
    let stands_for_its_form = match rules.program.exprs[expr] {
        Expr::Define { value, .. } if matches!(rules.program.exprs[value], Expr::RecordProcedure(_)) => false,
        Expr::Demand(_) => true,
        _ => !running.is_derived(expr) || is_statement(rules, expr),
    };
    running.spot(expr).filter(|_| stands_for_its_form)
}

/// The part of a macro's template that it is a copy of.
fn template_node(running: &Running, expr: ExprId) -> Option<Node> {
    let origins = &running.linked().map.exprs;
    if let Origin::Template { written, .. } = (expr.index() < origins.len()).then(|| origins[expr])? {
        Some(written)
    } else {
        None
    }
}

fn traits(running: &Running, expr: ExprId) -> Traits {
    let rules = running.rules();
    if !rules.layout.is_placed(expr) || running.spot(expr).is_none() {
        return Traits::empty();
    }
    let placed = if running.is_derived(expr) { Traits::PLACED } else { Traits::PLACED | Traits::WRITTEN };
    let Some(spot) = written_spot(running, expr) else { return placed };
    let mut holders = std::iter::successors(holder(rules, expr), |&inner| holder(rules, inner));
    let is_part = holders.find_map(|outer| written_spot(running, outer)).is_some_and(|outer| covers(&spot, &outer));
    // One definition may become several.
    let follows_its_like = || predecessor(rules, expr).is_some_and(|it| running.spot(it).as_ref() == Some(&spot));
    let is_definition = matches!(rules.program.exprs[expr], Expr::Define { .. }) || holder(rules, expr).is_none();
    if is_part || is_definition && follows_its_like() {
        return placed;
    }
    let place = &rules.layout.places[expr];
    let is_result = place.parent.is_none_or(|parent| rules.program.exprs[parent].yields_child(place.index as usize));
    let is_simple = matches!(
        unwrapped(rules, expr),
        Expr::Constant(_)
            | Expr::Quoted(_)
            | Expr::Variable(_)
            | Expr::Builtin(_)
            | Expr::RecordProcedure(_)
            | Expr::Lambda(_)
    );
    let step = if !is_simple || is_result || is_statement(rules, expr) { Traits::STEP } else { Traits::empty() };
    placed | Traits::STARTS | step
}

impl StepTraits {
    #[inline]
    pub(super) fn has(&self, expr: ExprId, wanted: Traits) -> bool {
        expr.index() < self.0.len() && self.0[expr].contains(wanted)
    }

    /// Takes in the code that has been added.
    pub(super) fn grow(&mut self, running: &Running) {
        for expr in (self.0.len()..running.rules().program.exprs.len()).map(ExprId::new) {
            self.0.push(traits(running, expr));
        }
    }

    /// Each expression that a breakpoint can be on, with its location. A macro's call has one in the template too.
    pub(super) fn locations<'s>(&'s self, running: &'s Running) -> impl Iterator<Item = (ExprId, BreakableSpot)> + 's {
        let rules = running.rules();
        // A breakpoint on a procedure is meant for its calls, so it belongs to the body.
        let is_lambda = move |expr: ExprId| matches!(rules.program.exprs[expr], Expr::Lambda(_));
        let makes_procedure = move |expr: ExprId| match rules.program.exprs[expr] {
            Expr::Define { value, .. } => is_lambda(value),
            _ => is_lambda(expr),
        };
        self.0.iter().filter(move |&(expr, _)| !makes_procedure(expr)).flat_map(move |(expr, traits)| {
            let own = running.spot(expr).filter(|_| traits.contains(Traits::STARTS));
            let own = own.map(|spot| BreakableSpot { spot, is_step: traits.contains(Traits::STEP) });
            let written = template_node(running, expr).filter(|_| traits.contains(Traits::PLACED));
            let is_outermost =
                |&node: &Node| holder(rules, expr).and_then(|it| template_node(running, it)) != Some(node);
            let in_template = written.filter(is_outermost).map(|node| BreakableSpot {
                spot: running.spot_of_node(node),
                is_step: rules.program.exprs[expr].child(0).is_some(),
            });
            own.into_iter().chain(in_template).map(move |location| (expr, location))
        })
    }

    /// The first step in the file's own code.
    pub(super) fn entry(&self, running: &Running, file: &Path) -> Option<ExprId> {
        let program = &running.linked().program;
        let steps = || program.forms.iter().copied().filter(|&form| self.has(form, Traits::STEP));
        let is_own = |&form: &ExprId| running.spot(form).is_some_and(|spot| spot.source.path.as_deref() == Some(file));
        steps().find(is_own).or_else(|| steps().next())
    }
}
