//! Which permissions may be enabled when an instance is entered.

use crate::core::{ExprId, Layout, Permissions};

/// How many stacks an instance tells apart.
const MAX_STACKS: usize = 32;

/// The stacks on which all of `always` are enabled, and nothing outside `sometimes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PermissionBounds {
    pub(crate) always: Permissions,
    pub(crate) sometimes: Permissions,
}

impl PermissionBounds {
    pub(super) fn unmarked(layout: &Layout) -> Self {
        Self { always: layout.all_permissions, sometimes: layout.all_permissions }
    }

    pub(super) fn unknown(layout: &Layout) -> Self {
        Self { always: 0, sometimes: layout.all_permissions }
    }

    /// The stack at `expr`, in a body entered with this one.
    pub(crate) fn at(self, layout: &Layout, expr: ExprId) -> Self {
        Self { always: layout.marks_at(expr, self.always), sometimes: layout.marks_at(expr, self.sometimes) }
    }

    pub(crate) fn may_pass(self, needed: Permissions) -> bool {
        self.sometimes & needed == needed
    }

    pub(crate) fn may_fail(self, needed: Permissions) -> bool {
        self.always & needed != needed
    }

    pub(crate) fn join(self, other: Self) -> Self {
        Self { always: self.always & other.always, sometimes: self.sometimes | other.sometimes }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Stacks(Vec<PermissionBounds>);

impl Stacks {
    pub(super) fn all(&self) -> &[PermissionBounds] {
        &self.0
    }

    /// Says whether the set grew. The last place takes all that do not fit.
    pub(super) fn insert(&mut self, stack: PermissionBounds) -> bool {
        if self.0.contains(&stack) {
            return false;
        }
        match self.0.get_mut(MAX_STACKS) {
            Some(overflow) => std::mem::replace(overflow, overflow.join(stack)) != *overflow,
            None => {
                self.0.push(stack);
                true
            }
        }
    }
}
