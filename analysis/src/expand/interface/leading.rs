//! Which of a library's exports lead to a binding: itself under any name, and the macros whose text has it.

use rustc_hash::FxHashSet;

use super::{
    Anchor, BindingLink, Interface, Resolution, Shared, SharedForm, SharedMacro, SharedMeaning, SharedShape, UnitId,
};

impl Interface {
    /// The names that an importer would write to come to one of the `targets`. Its own bindings that do are added.
    pub(crate) fn names_leading_to(&self, unit: UnitId, targets: &mut FxHashSet<Shared>) -> Vec<&str> {
        let is_target = |targets: &FxHashSet<_>, link: BindingLink| matches!(link, BindingLink::Shared(it) if targets.contains(&it));
        let mentions = |targets: &FxHashSet<_>, text: &SharedMacro| {
            let mut written = text.words.iter().filter(|word| !word.is_only_run);
            written.any(|word| matches!(word.resolution, Resolution::Bound(it) if is_target(targets, it)))
        };
        loop {
            let count = targets.len();
            // Any of its transformers may call the helper that has the template.
            let is_in_helper = self.fragments.iter().filter(|it| mentions(targets, it)).any(|fragment| {
                fragment.source.anchor.is_none_or(|own| self.macros_with(&|anchor| anchor == own).next().is_none())
            });
            for (binding, index) in self.bindings.iter().zip(0..) {
                let leads = match &binding.target {
                    SharedMeaning::Macro(text) => is_in_helper && text.is_opaque || mentions(targets, text),
                    SharedMeaning::SameMacro(other) => targets.contains(other),
                    SharedMeaning::Prefixed(link) | SharedMeaning::Renamed(link) => is_target(targets, *link),
                    SharedMeaning::Variable | SharedMeaning::Plain(_) => false,
                };
                targets.extend(leads.then_some(Shared { unit, index }));
            }
            if targets.len() == count {
                let leading = self.exports.iter().filter(|(_, link)| is_target(targets, *link));
                return leading.map(|(name, _)| name.strip_prefix(super::PRIVATE_PREFIX).unwrap_or(name)).collect();
            }
        }
    }

    /// Its macros whose text has one of these anchors.
    pub(crate) fn macros_with(&self, is_wanted: &dyn Fn(Anchor) -> bool) -> impl Iterator<Item = u32> {
        let has =
            move |target: &SharedMeaning| matches!(target, SharedMeaning::Macro(text) if text.source.has(is_wanted));
        (0..self.bindings.len() as u32).filter(move |&index| has(&self.bindings[index as usize].target))
    }
}

impl SharedForm {
    fn has(&self, is_wanted: &dyn Fn(Anchor) -> bool) -> bool {
        self.anchor.is_some_and(is_wanted)
            || match &self.shape {
                SharedShape::List(items) | SharedShape::Dotted(items) | SharedShape::Vector(items) => {
                    items.iter().any(|item| item.has(is_wanted))
                }
                _ => false,
            }
    }
}
