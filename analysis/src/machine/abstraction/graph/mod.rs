//! The abstract state graph: the states at which paths meet or end, without those inside the prelude.

mod state;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::state::{ShownAddress, ShownCell, ShownState, StateStage, Waiting};
use super::explore::Key;
use super::record::{Arrival, ExplorationLog, Last};
use super::stack::Kont;
use super::store::AbstractAddress;
use super::{Abandoned, AbstractMachine, Abstraction, SharedByRuns};
use crate::core::ExprId;
use crate::domain::Universe;
use crate::machine::{Control, Resume};
use crate::settings::{MACHINE_FUEL, Settings};
use crate::solver::Solved;

/// States with larger stores than this use up the limit on states sooner.
const CELLS_PER_STATE: usize = 100;

pub(crate) struct Graph {
    pub(crate) abandoned: Option<Abandoned>,
    /// In the order in which they were found.
    pub(crate) states: Vec<ShownState>,
    pub(crate) omitted: usize,
    pub(crate) edges: Vec<Transition>,
    pub(crate) universe: Universe,
    /// The call sites of each time, latest first.
    pub(crate) times: Vec<Vec<ExprId>>,
    /// What the top frame of each continuation waits for.
    pub(crate) frames: Vec<Option<ExprId>>,
}

pub(crate) struct Transition {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// Of its last step.
    pub(crate) site: Option<ExprId>,
}

/// A checkpoint, or the end of a path.
struct GraphNode<'r> {
    key: &'r Key,
    last: Option<Last>,
    ways_in: Vec<WayIn<'r>>,
}

struct WayIn<'r> {
    from: usize,
    site: Option<ExprId>,
    forgotten: &'r [AbstractAddress],
}

pub(crate) fn explore(solved: &Solved, settings: &Settings, max_states: usize, poll: &dyn Fn()) -> Graph {
    let mut workspace = SharedByRuns::new(solved, poll);
    let mut machine =
        AbstractMachine::new(&mut workspace, Abstraction::of(settings), None, settings.fuel.unwrap_or(MACHINE_FUEL));
    machine.checkpoints.record = Some(ExplorationLog::default());
    let abandoned = machine.run_program().err();
    let record = machine.checkpoints.record.take().unwrap_or_default();
    // The machine runs a group's files in one order, and whatever loads them may have another.
    let has_loader = !solved.program.restarts.is_empty();
    let abandoned = abandoned.or((record.has_met_unknown_code || has_loader).then_some(Abandoned::NeedsSolver));
    let nodes = machine.nodes(&record);
    let is_shown: Vec<bool> = nodes.iter().map(|node| machine.is_shown(node)).collect();

    let (mut states, mut numbers, mut sources) = (Vec::new(), FxHashMap::default(), Vec::new());
    let mut room = max_states.saturating_mul(CELLS_PER_STATE);
    for (index, node) in nodes.iter().enumerate().filter(|&(index, _)| is_shown[index]).take(max_states) {
        poll();
        let (from, forgotten) = shown_sources(&nodes, &is_shown, index);
        let state = machine.show(node.key, node.last, machine.returning(node), forgotten);
        numbers.insert(index, states.len());
        sources.push(from);
        room = room.saturating_sub(state.store.len());
        states.push(state);
        if room == 0 {
            break;
        }
    }
    let ways = sources.into_iter().enumerate().flat_map(|(to, from)| from.into_iter().map(move |way| (to, way)));
    let mut edges: Vec<Transition> =
        ways.filter_map(|(to, (from, site))| Some(Transition { from: *numbers.get(&from)?, to, site })).collect();
    edges.sort_by_key(|edge| (edge.from, edge.to));
    let omitted = is_shown.iter().filter(|&&it| it).count() - states.len();
    let times = machine.times.iter().map(|sites| sites.to_vec()).collect();
    let frames = machine.stack.konts().map(awaited).collect();
    Graph { abandoned, states, omitted, edges, times, frames, universe: workspace.universe }
}

fn awaited(kont: &Kont) -> Option<ExprId> {
    let Kont::Frame { resume, .. } = *kont else { return None };
    let (Resume::After(site) | Resume::Consume(site) | Resume::Update(site)) = resume;
    Some(site)
}

/// The shown nodes that lead to one, each with the site of the last step, and all that is forgotten on those ways.
fn shown_sources(
    nodes: &[GraphNode],
    is_shown: &[bool],
    to: usize,
) -> (Vec<(usize, Option<ExprId>)>, Vec<AbstractAddress>) {
    let (mut sources, mut forgotten, mut seen) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let mut pending: Vec<_> = nodes[to].ways_in.iter().rev().map(|way| (way, way.site)).collect();
    while let Some((way, site)) = pending.pop() {
        forgotten.extend(way.forgotten);
        match is_shown[way.from] {
            _ if !seen.insert(way.from) => {}
            true => sources.push((way.from, site)),
            false => pending.extend(nodes[way.from].ways_in.iter().map(|earlier| (earlier, site))),
        }
    }
    let mut forgotten = Vec::from_iter(forgotten);
    forgotten.sort_unstable();
    (sources, forgotten)
}

impl AbstractMachine<'_, '_> {
    /// Each end comes straight after the first checkpoint that leads to it.
    fn nodes<'r>(&'r self, record: &'r ExplorationLog) -> Vec<GraphNode<'r>> {
        let (mut nodes, mut numbers) = (Vec::new(), Vec::new());
        let mut ends: FxHashMap<&(Last, Key), usize> = FxHashMap::default();
        for checkpoint in 0..self.checkpoints.len() {
            let from = nodes.len();
            numbers.push(from);
            nodes.push(GraphNode { key: self.checkpoints.key(checkpoint), last: None, ways_in: Vec::new() });
            for end in record.ends.get(&checkpoint).into_iter().flatten() {
                let index = *ends.entry(end).or_insert_with(|| {
                    nodes.push(GraphNode { key: &end.1, last: Some(end.0), ways_in: Vec::new() });
                    nodes.len() - 1
                });
                nodes[index].ways_in.push(WayIn { from, site: None, forgotten: &[] });
            }
        }
        for Arrival { from, to, site, forgotten } in &record.arrivals {
            nodes[numbers[*to]].ways_in.push(WayIn { from: numbers[*from], site: *site, forgotten });
        }
        nodes
    }

    fn is_own_code(&self, expr: ExprId) -> bool {
        self.is_observed(self.layout.places[expr].body)
    }

    fn is_shown(&self, node: &GraphNode) -> bool {
        match node.key.control {
            _ if node.last.is_some() => true,
            Control::Eval(expr) | Control::Done(expr) => self.is_own_code(expr),
            _ => self.returning(node).is_some(),
        }
    }

    /// The expression whose value a return has: the only one that leads there, or else the body that was called.
    fn returning(&self, node: &GraphNode) -> Option<ExprId> {
        if node.key.control != Control::Return {
            return None;
        }
        let called = match *self.stack.get(node.key.kont) {
            Kont::Stored(address) => Some(ExprId(address.ids().0)),
            _ => self.stack.active_bodies(node.key.kont).next().map(|body| self.layout.bodies[body].root),
        };
        let mut sites = node.ways_in.iter().filter_map(|way| way.site).filter(|&site| self.is_own_code(site));
        let first = sites.next();
        let only = first.filter(|&first| sites.all(|site| site == first));
        only.or(called.filter(|&root| self.is_own_code(root))).or(first)
    }
}
