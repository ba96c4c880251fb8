//! Why a value is somewhere, and where a lambda goes: shortest paths over the steps that the solver took.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, Possibility, Procedure, Subject};
use crate::core::{Expr, ExprId, LambdaId, Primitive};
use crate::domain::{Atom, Kinds, SetId, Universe, Value, known_primitive};
use crate::solver::{self, FlowEdge, FlowGraph, FlowPoint};

/// How many of the places that a lambda reaches are listed.
const MAX_DESTINATIONS: usize = 200;

pub(crate) struct FlowStep {
    pub(crate) at: Subject,
    pub(crate) message: String,
}

/// The members of a value that one possibility stands for.
enum WantedMembers {
    Procedure(Procedure),
    Constant(Atom),
    Kinds(Kinds),
    Unknown,
}

impl Facts {
    /// The steps from where the value is made to the subject.
    pub(crate) fn explain(&self, subject: Subject, possibility: &Possibility, poll: &dyn Fn()) -> Vec<FlowStep> {
        let graph = self.trace(!std::ptr::eq(self.solution(subject), self.closed()), poll);
        let wanted = self.wanted(subject, possibility);
        let mut carries = carrier_of(&graph.universe, &wanted);
        let mut pending = VecDeque::new();
        let mut onward: FxHashMap<FlowPoint, Option<FlowPoint>> = FxHashMap::default();
        for edge in &graph.edges {
            for place in [edge.from, edge.to] {
                if subject_of(place) == Some(subject) && carries(edge) && onward.insert(place, None).is_none() {
                    pending.push_back(place);
                }
            }
        }
        let mut origin = None;
        while let Some(place) = pending.pop_front() {
            origin = Some(place);
            let before: Vec<&FlowEdge> = graph.edges_to(place).filter(|edge| carries(edge)).collect();
            if before.is_empty() || before.iter().any(|edge| allocates(&graph.universe, edge, &wanted)) {
                break;
            }
            for edge in before {
                onward.entry(edge.from).or_insert_with(|| {
                    pending.push_back(edge.from);
                    Some(place)
                });
            }
        }
        let path: Vec<FlowPoint> = std::iter::successors(origin, |place| onward[place]).collect();
        let mut steps = self.steps(&path, matches!(wanted, WantedMembers::Unknown));
        if steps.last().is_none_or(|last| last.at != subject) {
            steps.push(FlowStep {
                at: subject,
                message: if steps.is_empty() { "made here" } else { "arrives here" }.to_owned(),
            });
        }
        steps
    }

    /// A path from the lambda to each call of it, and to each variable that it is last seen in.
    pub(crate) fn destinations(&self, lambda: LambdaId, poll: &dyn Fn()) -> Vec<Vec<FlowStep>> {
        let Some(maker) = self.layout().makers[lambda] else { return Vec::new() };
        let graph = self.trace(!self.closed().reaches(maker), poll);
        let wanted = WantedMembers::Procedure(Procedure::Lambda(lambda));
        let mut targets: FxHashMap<FlowPoint, Vec<FlowPoint>> = FxHashMap::default();
        let mut before: FxHashMap<FlowPoint, Option<FlowPoint>> = FxHashMap::default();
        let mut pending = VecDeque::new();
        let mut carries = carrier_of(&graph.universe, &wanted);
        for edge in graph.edges.iter().filter(|edge| carries(edge)) {
            targets.entry(edge.from).or_default().push(edge.to);
            if subject_of(edge.from) == Some(Subject::Expr(maker)) && before.insert(edge.from, None).is_none() {
                pending.push_back(edge.from);
            }
        }
        let (mut paths, mut listed) = (Vec::new(), FxHashSet::default());
        while let Some(place) = pending.pop_front().filter(|_| paths.len() < MAX_DESTINATIONS) {
            let next = targets.get(&place).map_or(&[][..], Vec::as_slice);
            for &target in next {
                before.entry(target).or_insert_with(|| {
                    pending.push_back(target);
                    Some(place)
                });
            }
            let Some(subject) = subject_of(place).filter(|&subject| self.is_users(subject)) else { continue };
            let goes_on = next.iter().any(|&target| subject_of(target).is_some_and(|subject| self.is_users(subject)));
            if !goes_on
                && self.procedures(self.value_of(subject)).contains(&Procedure::Lambda(lambda))
                && listed.insert(subject)
            {
                let mut path: Vec<FlowPoint> = std::iter::successors(Some(place), |place| before[place]).collect();
                path.reverse();
                let mut steps = self.steps(&path, false);
                steps.pop_if(|last| last.at == subject);
                steps.push(FlowStep { at: subject, message: self.last_use(subject) });
                paths.push(steps);
            }
        }
        paths
    }

    fn trace(&self, with_drafts: bool, poll: &dyn Fn()) -> &FlowGraph {
        self.traces[usize::from(with_drafts)].get_or_init(|| solver::trace(&self.solved, with_drafts, poll))
    }

    fn wanted(&self, subject: Subject, possibility: &Possibility) -> WantedMembers {
        match possibility {
            Possibility::Procedure(procedure) => WantedMembers::Procedure(*procedure),
            Possibility::Unknown => WantedMembers::Unknown,
            Possibility::Data { .. } => {
                let (universe, value) = (self.universe(), self.value_of(subject));
                let is_named = |value: Value| self.name_value(value, subject).contains(possibility);
                if let Some(&id) =
                    universe.members(value.constants).iter().find(|&&id| is_named(universe.only_atom(id)))
                {
                    return WantedMembers::Constant(universe.atom(id));
                }
                WantedMembers::Kinds(possibility.kinds())
            }
        }
    }

    fn is_users(&self, subject: Subject) -> bool {
        let body = match subject {
            Subject::Expr(expr) => Some(self.layout().places[expr].body),
            Subject::Variable(variable) => self.layout().bindings[variable].owner,
        };
        body.is_none_or(|body| !self.layout().in_prelude(self.program(), body))
    }

    /// Words for a path, leaving out the prelude's insides and the expressions that only hand a value up.
    fn steps(&self, path: &[FlowPoint], is_unknown: bool) -> Vec<FlowStep> {
        let mut steps: Vec<FlowStep> = Vec::new();
        for (index, &place) in path.iter().enumerate() {
            let Some(at) = subject_of(place).filter(|&subject| self.is_users(subject)) else { continue };
            let (before, after) = (index.checked_sub(1).map(|index| path[index]), path.get(index + 1).copied());
            let arrival = match at {
                _ if steps.is_empty() && is_unknown => Some("comes from code that the analysis cannot see".to_owned()),
                Subject::Variable(variable) => Some(self.binding_words(variable, before)),
                Subject::Expr(expr) if steps.is_empty() => Some(self.origin_words(expr, &path[..index])),
                Subject::Expr(expr) => self.arrival_words(expr, before),
            };
            let departure = match at {
                Subject::Expr(expr) => self.departure_words(expr, after, path.get(index + 2).copied()),
                Subject::Variable(_) => None,
            };
            let words: Vec<String> = [arrival, departure].into_iter().flatten().collect();
            if !words.is_empty() {
                steps.push(FlowStep { at, message: words.join(", and ") });
            }
        }
        steps
    }

    fn origin_words(&self, expr: ExprId, earlier: &[FlowPoint]) -> String {
        match self.program().exprs[expr] {
            Expr::Call { .. } if earlier.iter().any(|place| matches!(place, FlowPoint::Field(_))) => {
                format!("read by {} from a literal", self.callee_name(expr))
            }
            Expr::Call { .. } => format!("made by {}", self.callee_name(expr)),
            _ => "made here".to_owned(),
        }
    }

    fn binding_words(&self, variable: crate::core::VarId, before: Option<FlowPoint>) -> String {
        let name = &self.program().variables[variable].name;
        let parent = match before {
            Some(FlowPoint::Expr(_, source)) => {
                self.layout().places[source].parent.map(|parent| &self.program().exprs[parent])
            }
            _ => None,
        };
        match parent {
            Some(Expr::Set { .. }) => format!("assigned to `{name}`"),
            Some(Expr::Define { .. } | Expr::Let { .. }) => format!("bound to `{name}`"),
            _ => format!("received as `{name}`"),
        }
    }

    fn arrival_words(&self, expr: ExprId, before: Option<FlowPoint>) -> Option<String> {
        match (&self.program().exprs[expr], before?) {
            (&Expr::Variable(variable), _) => Some(format!("read from `{}`", self.program().variables[variable].name)),
            (Expr::Call { .. }, FlowPoint::Builtin(..)) => Some(format!("read by {}", self.callee_name(expr))),
            (Expr::Call { .. }, _) => Some(format!("comes back from {}", self.callee_name(expr))),
            _ => None,
        }
    }

    fn departure_words(&self, expr: ExprId, after: Option<FlowPoint>, then: Option<FlowPoint>) -> Option<String> {
        let place = self.layout().places[expr];
        match (place.parent.map(|parent| (parent, &self.program().exprs[parent])), after?) {
            (Some((call, Expr::Call { .. })), _) if matches!(then, Some(FlowPoint::Field(_))) => {
                Some(format!("stored by {}", self.callee_name(call)))
            }
            (Some((call, Expr::Call { .. })), _) => Some(format!("passed to {}", self.callee_name(call))),
            (None, FlowPoint::Passage(_)) => {
                let name = self.enclosing_lambda(expr).and_then(|lambda| self.program().lambdas[lambda].name.as_ref());
                Some(name.map_or_else(|| "returned".to_owned(), |name| format!("returned from `{name}`")))
            }
            _ => None,
        }
    }

    fn last_use(&self, subject: Subject) -> String {
        let Subject::Expr(expr) = subject else { return "kept here".to_owned() };
        let place = self.layout().places[expr];
        match place.parent.map(|parent| (parent, &self.program().exprs[parent])) {
            Some((_, Expr::Call { .. })) if place.index == 0 => "called here".to_owned(),
            Some((call, Expr::Call { .. })) => format!("passed to {}", self.callee_name(call)),
            None if place.is_tail => "returned".to_owned(),
            _ => "used here".to_owned(),
        }
    }

    /// The operator of a call as the user would name it.
    pub(crate) fn callee_name(&self, call: ExprId) -> String {
        let program = self.program();
        let Expr::Call { mut operator, .. } = program.exprs[call] else { return "this".to_owned() };
        if let Expr::Demand(inner) = program.exprs[operator] {
            operator = inner;
        }
        match (&program.exprs[operator], known_primitive(program, self.layout(), operator)) {
            (&Expr::Variable(variable), _) => format!("`{}`", program.variables[variable].name),
            (_, Some(Primitive::Builtin(builtin))) if !builtin.get().name.starts_with('%') => {
                format!("`{}`", builtin.get().name)
            }
            _ => "this call".to_owned(),
        }
    }
}

/// Tells whether something wanted moves along an edge.
fn carrier_of(universe: &Universe, wanted: &WantedMembers) -> impl FnMut(&FlowEdge) -> bool {
    // Many edges carry the same large set of procedures.
    let mut searched: FxHashMap<SetId, bool> = FxHashMap::default();
    move |&FlowEdge { value, .. }| match *wanted {
        WantedMembers::Procedure(procedure) => {
            let is_among = || universe.atoms(value.procedures).any(|atom| Procedure::of(atom) == Some(procedure));
            value.procedures != SetId::EMPTY && *searched.entry(value.procedures).or_insert_with(is_among)
        }
        WantedMembers::Constant(constant) => universe.atoms(value.constants).any(|atom| atom == constant),
        WantedMembers::Kinds(kinds) => universe.kinds(value).intersects(kinds),
        WantedMembers::Unknown => value.any.intersects(Kinds::PROCEDURE | Kinds::OTHER),
    }
}

pub(super) fn subject_of(place: FlowPoint) -> Option<Subject> {
    match place {
        FlowPoint::Expr(_, expr) => Some(Subject::Expr(expr)),
        FlowPoint::Variable(_, variable) => Some(Subject::Variable(variable)),
        FlowPoint::Field(_) | FlowPoint::Passage(_) | FlowPoint::Builtin(..) => None,
    }
}

/// Whether the edge is a builtin's result that is a new container of the wanted kind.
fn allocates(universe: &Universe, edge: &FlowEdge, wanted: &WantedMembers) -> bool {
    let (FlowPoint::Builtin(_, site), FlowPoint::Expr(..), &WantedMembers::Kinds(kinds)) = (edge.from, edge.to, wanted)
    else {
        return false;
    };
    let is_new =
        |atom| matches!(atom, Atom::Object(object) if object.site == site && kinds.contains(object.shape.kind));
    universe.atoms(edge.value.objects).any(is_new)
}
