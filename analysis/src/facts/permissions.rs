//! Who denies a `test` its permissions, and which permissions a procedure needs from its caller.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{Facts, Subject};
use crate::core::{BodyId, Expr, ExprId, Id, Permissions};
use crate::solver::{PermissionBounds, Solution};

/// By how many ways from a test one body is searched through, and how many denials a test gets beside one for each frame.
const MAX_WAYS_THROUGH_BODY: usize = 4;
const MAX_FURTHER_DENIALS: usize = 6;

/// A `frame` takes permissions away, and a `test` that it leads to asks for them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Denial {
    pub(crate) frame: ExprId,
    /// The calls from inside the frame to the test, the outermost first.
    pub(crate) calls: Vec<ExprId>,
    /// Its `Permitted`.
    pub(crate) test: ExprId,
    pub(crate) missing: Permissions,
}

impl Facts {
    /// The stacks that the expression may run on.
    pub(crate) fn stacks(&self, expr: ExprId, solution: &Solution) -> Vec<PermissionBounds> {
        let entries = solution.stacks.get(&self.layout().places[expr].body).into_iter().flatten();
        entries.map(|stack| stack.at(self.layout(), expr)).collect()
    }

    /// The permissions that are enabled at a `Permitted` on every stack, and on some.
    pub(crate) fn permissions(&self, expr: ExprId) -> (Permissions, Permissions) {
        let stacks = self.stacks(expr, self.solution(Subject::Expr(expr)));
        stacks.into_iter().reduce(PermissionBounds::join).map_or((0, 0), |stack| (stack.always, stack.sometimes))
    }

    pub(crate) fn permission_names(&self, set: Permissions) -> impl Iterator<Item = &SmolStr> {
        self.program().permissions.iter().enumerate().filter(move |(bit, _)| set >> bit & 1 != 0).map(|(_, name)| name)
    }

    /// The permissions that some stack at the expression is sure to lack.
    pub(crate) fn lacking_at(&self, expr: ExprId) -> Permissions {
        let lacking = self.stacks(expr, self.open()).iter().fold(0, |all, stack| all | !stack.sometimes);
        lacking & self.layout().all_permissions
    }

    /// The live `Permitted`s, with what each asks for.
    pub(crate) fn permission_tests(&self) -> impl Iterator<Item = (ExprId, Permissions)> {
        let count = if self.layout().all_permissions == 0 { 0 } else { usize::MAX };
        self.program().exprs.iter().take(count).filter_map(|(id, expr)| match *expr {
            Expr::Permitted(needed) if self.is_live(id) => Some((id, needed)),
            _ => None,
        })
    }

    /// Each frame that denies the test something, with its shortest way there, and some other ways. The nearest first.
    pub(crate) fn denials(&self, test: ExprId) -> Vec<Denial> {
        let Expr::Permitted(needed) = self.program().exprs[test] else { return Vec::new() };
        let layout = self.layout();
        // Each place that the search came to, with the index of the next one towards the test.
        let mut places: Vec<(ExprId, Option<usize>)> = vec![(test, None)];
        let (mut pending, mut ways) = (VecDeque::from([(0, needed)]), FxHashMap::default());
        let (mut denials, mut frames) = (Vec::new(), FxHashSet::default());
        while let Some((index, wanted)) = pending.pop_front() {
            let (site, body) = (places[index].0, layout.places[places[index].0].body);
            let wanted = wanted & self.lacking_at(site);
            let onward = || std::iter::successors(Some(index), |&it| places[it].1).map(|it| places[it].0);
            if let Some((frame, missing)) = self.denying_frame(site, wanted)
                && (frames.insert(frame) || denials.len() < frames.len() + MAX_FURTHER_DENIALS)
            {
                denials.push(Denial { frame, calls: onward().filter(|&it| it != test).collect(), test, missing });
            }
            let inherited = wanted & self.inherited_at(site);
            let count: &mut usize = ways.entry((body, inherited)).or_default();
            if inherited == 0
                || *count == MAX_WAYS_THROUGH_BODY
                || onward().skip(1).any(|it| layout.places[it].body == body)
            {
                continue;
            }
            *count += 1;
            for caller in self.open().callers(body).filter(|&caller| self.is_live(caller)) {
                pending.push_back((places.len(), inherited));
                places.push((caller, Some(index)));
            }
        }
        denials
    }

    /// The denial that a test meets at the end of these calls, the outermost first. Its frame may lie before them.
    pub(crate) fn denial_along(&self, calls: &[ExprId], test: ExprId) -> Option<Denial> {
        let Expr::Permitted(mut wanted) = self.program().exprs[test] else { return None };
        for (index, &site) in calls.iter().chain([&test]).enumerate().collect::<Vec<_>>().into_iter().rev() {
            if let Some((frame, missing)) = self.denying_frame(site, wanted) {
                return Some(Denial { frame, calls: calls[index.min(calls.len())..].to_vec(), test, missing });
            }
            wanted &= self.inherited_at(site);
        }
        let (layout, first) = (self.layout(), *calls.first()?);
        self.denials(test).into_iter().find_map(|denial| {
            let outer = denial.calls.iter().position(|&it| layout.places[it].body == layout.places[first].body)?;
            Some(Denial { calls: [&denial.calls[..outer], calls].concat(), ..denial })
        })
    }

    /// The permissions that are enabled at an expression just if its body was entered with them.
    fn inherited_at(&self, expr: ExprId) -> Permissions {
        self.layout().marks_at(expr, Permissions::MAX) & !self.layout().marks_at(expr, 0)
    }

    /// The innermost frame around an expression that leaves it without some of `wanted`, and those.
    fn denying_frame(&self, site: ExprId, wanted: Permissions) -> Option<(ExprId, Permissions)> {
        let denied = wanted & !self.layout().marks_at(site, Permissions::MAX);
        let mut around = std::iter::successors(Some(site), |&expr| self.layout().places[expr].parent);
        around.find_map(|expr| match self.program().exprs[expr] {
            Expr::Frame { permissions, .. } if denied & !permissions != 0 => Some((expr, denied & !permissions)),
            _ => None,
        })
    }

    /// What the tests that a body leads to ask for, and no `grant` or `frame` on the way settles.
    pub(crate) fn permissions_needed(&self, body: BodyId) -> Permissions {
        let mut needs = vec![0; self.layout().bodies.len()];
        let mut pending: Vec<(ExprId, Permissions)> = self.permission_tests().collect();
        while let Some((site, wanted)) = pending.pop() {
            let holder = self.layout().places[site].body;
            let new = wanted & self.inherited_at(site) & !needs[holder.index()];
            if new != 0 {
                needs[holder.index()] |= new;
                pending.extend(self.open().callers(holder).filter(|&it| self.is_live(it)).map(|caller| (caller, new)));
            }
        }
        needs[body.index()]
    }
}
