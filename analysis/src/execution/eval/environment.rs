//! A top level that inputs share: its names for the expander, and its variables in the running program.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::image::Image;
use crate::builtins::BuiltinId;
use crate::core::VarId;
use crate::expand::{TopLevel, Unit};

#[derive(Default)]
pub(super) struct Environment {
    pub(super) names: TopLevel,
    /// Also those that are mentioned and not yet defined.
    variables: FxHashMap<SmolStr, VarId>,
    /// The variables that started as a builtin, and that nothing has defined since.
    builtins: FxHashSet<SmolStr>,
    /// What inputs have defined or imported.
    own: FxHashSet<SmolStr>,
}

impl Environment {
    pub(super) fn new(names: TopLevel, variables: FxHashMap<SmolStr, VarId>) -> Self {
        Self { names, variables, ..Self::default() }
    }

    pub(super) fn find(&self, name: &str) -> Option<VarId> {
        self.variables.get(name).copied()
    }

    /// Those that do not stand for a builtin.
    pub(super) fn variables(&self) -> impl Iterator<Item = (&SmolStr, VarId)> {
        self.variables
            .iter()
            .filter(|(name, _)| !self.builtins.contains(*name))
            .map(|(name, &variable)| (name, variable))
    }

    pub(super) fn variable(&mut self, name: &SmolStr, image: &mut Image) -> VarId {
        *self.variables.entry(name.clone()).or_insert_with(|| image.new_variable(name))
    }

    pub(super) fn give_name(&mut self, name: SmolStr, variable: VarId) {
        self.variables.insert(name, variable);
    }

    pub(super) fn note_defined(&mut self, name: &SmolStr) {
        self.builtins.remove(name);
        self.own.insert(name.clone());
    }

    pub(super) fn add(&mut self, input: &Unit) {
        self.own.extend(input.exported.interface.exported_names().cloned());
        self.names.add(input);
    }

    pub(super) fn is_own(&self, name: &str) -> bool {
        self.own.contains(name)
    }

    /// Whether the name has a variable that does not stand for a builtin.
    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.variables.contains_key(name) && !self.builtins.contains(name)
    }

    /// A variable that holds the builtin, so that a later definition of the name counts where it is used.
    pub(super) fn holding(&mut self, builtin: BuiltinId, name: &SmolStr, image: &mut Image) -> VarId {
        let variable = self.variable(name, image);
        if self.builtins.insert(name.clone()) {
            image.start_as(variable, builtin);
        }
        variable
    }
}
