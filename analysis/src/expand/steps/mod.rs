//! What each use of a macro was rewritten to, and that as text.

mod hygiene;
mod printer;

use rustc_hash::FxHashMap;

use self::hygiene::Hygiene;
use self::printer::Printer;
use super::names::ScopeId;
use super::scopes::{Form, NameEnv, Syntax};
use crate::core::Program;
use crate::source_map::Node;

#[derive(Default)]
pub(super) struct MacroSteps<'a> {
    /// By the address of the use.
    expansions: FxHashMap<*const Syntax<'a>, Form<'a>>,
    of_written: FxHashMap<Node, (Form<'a>, ScopeId)>,
}

pub(crate) struct ExpansionTexts {
    pub(crate) uses: Vec<(Node, String)>,
    /// The user's identifiers that those texts spell otherwise, inside the uses and outside.
    pub(crate) respelled: Vec<(Node, String)>,
}

impl<'a> MacroSteps<'a> {
    pub(super) fn record(&mut self, form: Form<'a>, scope: ScopeId, expansion: Form<'a>) {
        self.expansions.insert(form, expansion);
        if let Some(node) = form.written() {
            self.of_written.entry(node).or_insert((expansion, scope));
        }
    }

    pub(super) fn written_uses(&self) -> Vec<Node> {
        let mut uses: Vec<Node> = self.of_written.keys().copied().collect();
        uses.sort_unstable();
        uses
    }

    pub(super) fn texts(&self, uses: &[Node], is_full: bool, env: &NameEnv<'a>, program: &Program) -> ExpansionTexts {
        let uses = || uses.iter().filter_map(|node| Some((*node, *self.of_written.get(node)?)));
        let printer = Printer { steps: self, env, program, is_full };
        let mut hygiene = Hygiene::of(env);
        uses().for_each(|(_, (form, scope))| hygiene.find_hiders(&printer.identifiers(form), scope));
        let text = |form| printer.text(form, &hygiene.spellings(&printer.identifiers(form)));
        ExpansionTexts {
            uses: uses().map(|(node, (form, _))| (node, text(form))).collect(),
            respelled: hygiene.respelled(),
        }
    }
}
