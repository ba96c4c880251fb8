//! What an imported macro that is not expanded may do to globals. Its text may be long and its uses many, so they all
//! call one procedure that does it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MayAssign, OpaqueMentions};
use crate::core::{Expr, ExprId, Operands, VarId};
use crate::expand::definitions::OpaqueImport;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Ident, MacroId};
use crate::expand::walk::Expander;
use crate::source_map::Origin;

struct MacroEffect<'a> {
    procedure: VarId,
    /// One identifier for each word of the transformers that it leads to.
    words: Vec<(Form<'a>, Ident)>,
}

#[derive(Default)]
pub(in crate::expand::walk) struct ImportedUses<'a> {
    effects: FxHashMap<OpaqueImport, Rc<MacroEffect<'a>>>,
    /// Each use so far, with the procedure that it calls.
    pub(in crate::expand::walk) list: Vec<(OpaqueImport, VarId)>,
}

impl ImportedUses<'_> {
    pub(in crate::expand::walk) fn procedure(&self, import: OpaqueImport) -> Option<VarId> {
        self.effects.get(&import).map(|effect| effect.procedure)
    }
}

impl<'a> Expander<'a> {
    /// The call, if the macro is imported. What it may do to the local variables at the use goes to `mentions`.
    pub(super) fn imported_use(
        &mut self,
        id: MacroId,
        scope: ScopeId,
        mentions: &mut OpaqueMentions,
    ) -> Option<ExprId> {
        let origin = id.as_hosted().is_none().then(|| self.macros.own(id).err())??;
        // The code of a transformer is expanded before every global is known.
        (!self.is_staging() && !self.is_input()).then_some(())?;
        // A syntax parameter may lead to local variables, which no top-level procedure sees.
        self.env.parameterized.is_empty().then_some(())?;
        let (reach, top) = (mentions.reach, self.env.top(scope));
        let key = OpaqueImport { origin, assigns_everything: reach == MayAssign::Everything };
        let effect =
            self.imported_uses.effects.get(&key).cloned().unwrap_or_else(|| self.effect_of(id, reach, top).into());
        self.imported_uses.list.push((key, effect.procedure));
        self.imported_uses.effects.insert(key, Rc::clone(&effect));
        for &(form, ident) in effect.words.iter().filter(|_| scope != top) {
            if self.env.is_ever_local(ident) && self.env.resolve(ident, scope).ok() != self.env.resolve(ident, top).ok()
            {
                self.mention_unhygienic(form, scope, mentions);
            }
        }
        let operator = self.core.variable(effect.procedure, Origin::Prelude);
        Some(self.core.emit_as_is(Expr::Call { operator, operands: Operands::new() }, Origin::Prelude))
    }

    fn effect_of(&mut self, id: MacroId, reach: MayAssign, top: ScopeId) -> MacroEffect<'a> {
        let mut mentions = OpaqueMentions::new(reach, Origin::Prelude, top);
        let (mut searched, mut seen, mut words) = (0, FxHashSet::default(), Vec::new());
        mentions.macros.insert(id);
        while let Some(&id) = mentions.macros.get_index(searched) {
            searched += 1;
            self.mention_macro(id, top, &mut mentions);
            if self.macros.is_opaque(id) {
                let source = self.macro_definition(id).source;
                source
                    .for_each_identifier(&mut |form, ident| words.extend(seen.insert(ident).then_some((form, ident))));
            }
        }
        let (reads, assigns) = (mentions.reads.into(), mentions.assigns.into_iter().collect());
        let body = self.core.emit(Expr::Opaque { reads, assigns }, Origin::Prelude);
        let (variable, value) =
            (self.core.new_variable("%use", Origin::Prelude), self.core.thunk(body, Origin::Prelude));
        let definition = self.core.emit(Expr::Define { variable, value }, Origin::Prelude);
        self.core.program.forms.push(definition);
        MacroEffect { procedure: variable, words }
    }
}
