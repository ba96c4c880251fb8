//! Adds the part of the prelude that a program mentions.

use std::collections::BTreeMap;
use std::sync::{LazyLock, OnceLock};

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Forms, NodeId, parse, read};
use smol_str::SmolStr;

use super::{Expander, ExpansionTask, Refusals, Renaming};
use crate::builtins::{BuiltinId, ControlBuiltin, Effect, PRELUDE};
use crate::core::{Expr, ExprId, Id, Operands, Program, VarId};
use crate::expand::interface::UnitId;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Dialect, Form};
use crate::expand::sources::NoSources;
use crate::expand::unit::External;
use crate::implementations::{CLASS_GLOBALS, Catalogue, EVALUATORS_OF_DATA, MODULE_LOOKUPS, has_word};
use crate::source_map::{FileId, Origin, SourceMap};

/// The top-level forms of the prelude, in the order that they run, and where to find each.
#[derive(Default)]
struct Prelude {
    definitions: Vec<PreludeDefinition>,
    globals: FxHashMap<&'static str, usize>,
    implementations: FxHashMap<BuiltinId, usize>,
}

/// A program needs few of them, so each is read when it is first needed.
struct PreludeDefinition {
    text: &'static str,
    forms: OnceLock<Forms>,
}

impl PreludeDefinition {
    fn read(&self) -> (&Forms, NodeId) {
        let forms = self.forms.get_or_init(|| read(&parse(self.text)).0);
        (forms, forms.top_level()[0])
    }
}

static INDEX: LazyLock<Prelude> = LazyLock::new(|| {
    let mut prelude = Prelude::default();
    for (index, text) in texts().flat_map(definitions_in).enumerate() {
        let name = text.split([' ', '(', ')', '\r', '\n']).filter(|word| !word.is_empty()).nth(1).unwrap_or_default();
        match BuiltinId::named(name) {
            Some(builtin) => prelude.implementations.insert(builtin, index),
            None => prelude.globals.insert(name, index),
        };
        prelude.definitions.push(PreludeDefinition { text, forms: OnceLock::new() });
    }
    prelude
});

fn texts() -> impl Iterator<Item = &'static str> {
    PRELUDE.iter().copied().chain([CLASS_GLOBALS])
}

/// Each definition starts a line, and nothing else with a parenthesis does.
fn definitions_in(text: &'static str) -> impl Iterator<Item = &'static str> {
    let lines = text.match_indices('\n').map(|(end, _)| end + 1);
    let mut starts = lines.filter(|&start| text[start..].starts_with('(')).peekable();
    std::iter::from_fn(move || Some(&text[starts.next()?..starts.peek().copied().unwrap_or(text.len())]))
}

pub(crate) fn is_prelude_global(name: &str) -> bool {
    INDEX.globals.contains_key(name)
}

/// Completes a linked program with the part of the prelude that it mentions. `globals` are the variables that it
/// already has for the prelude's. `builtins` are needed although it does not mention them yet.
pub(crate) fn add_prelude(
    program: &mut Program,
    map: &mut SourceMap,
    globals: &[(SmolStr, VarId)],
    builtins: &[&str],
    poll: &dyn Fn(),
) {
    let (arena, refusals, renamed) = (Bump::new(), Refusals::default(), Renaming::default());
    let task = ExpansionTask {
        unit: UnitId::top_level(FileId(0)),
        sources: &NoSources,
        renamed: &renamed,
        refusals: &refusals,
    };
    let mut expander = Expander::new(task, &arena, poll);
    (expander.core.program, expander.core.map) = (std::mem::take(program), std::mem::take(map));
    expander.externals = globals.iter().map(|(name, variable)| (External::Prelude(name.clone()), *variable)).collect();
    for id in builtins.iter().filter_map(|name| BuiltinId::named(name)) {
        expander.core.builtin(id, Origin::Prelude);
    }
    expander.define_prelude();
    (*program, *map) = (expander.core.program, expander.core.map);
}

impl<'a> Expander<'a> {
    /// A form in one of our own Scheme files.
    pub(super) fn read_own(&mut self, forms: &Forms, id: NodeId) -> Form<'a> {
        &self.reader(forms, None, false).read_forms([(id, false)].into_iter())[0]
    }

    pub(super) fn prelude_global(&mut self, name: &str) -> Option<VarId> {
        is_prelude_global(name).then(|| self.external(External::Prelude(name.into()), name))
    }

    pub(super) fn prelude_value(&mut self, name: &str, origin: Origin) -> ExprId {
        match self.prelude_global(name) {
            Some(variable) => self.core.variable(variable, origin),
            None => self.core.unknown(&[], origin),
        }
    }

    /// Code that may read and assign every global. All such places share one procedure that does, to stay linear.
    pub(super) fn unseen_code(&mut self, origin: Origin, scope: ScopeId) -> ExprId {
        self.unseen(External::UnseenCode, origin, scope)
    }

    /// What a procedure such as `eval` may do.
    pub(super) fn evaluator(&mut self, name: &str, origin: Origin, scope: ScopeId) -> ExprId {
        let code = match name {
            _ if has_word(MODULE_LOOKUPS, name) => External::Lookup(None),
            _ if has_word(EVALUATORS_OF_DATA, name) => External::Evaluation,
            _ => External::UnseenCode,
        };
        self.unseen(code, origin, scope)
    }

    pub(super) fn unseen(&mut self, code: External, origin: Origin, scope: ScopeId) -> ExprId {
        let top = self.env.top(scope);
        self.env.scopes[top].is_open |= self.env.dialect(scope) == Dialect::Importless;
        let code = if self.world.is_installed { External::UnseenCodeOf(self.task.unit) } else { code };
        let variable = self.external(code, "%unseen");
        let operator = self.core.variable(variable, Origin::Prelude);
        let effect = self.core.emit_as_is(Expr::Call { operator, operands: Operands::new() }, Origin::Prelude);
        self.core.unknown(&[effect], origin)
    }

    fn define_prelude(&mut self) {
        let (mut definitions, mut searched) = (BTreeMap::new(), 0);
        let mut is_met = FxHashSet::default();
        loop {
            if searched < self.core.program.exprs.len() {
                if let Expr::Builtin(id) = self.core.program.exprs[ExprId::new(searched)]
                    && is_met.insert(id)
                {
                    self.implement(id);
                }
                searched += 1;
            } else if let Some((External::Prelude(name), &variable)) = self.externals.get_index(definitions.len()) {
                let definition = INDEX.globals[name.as_str()];
                let (forms, form) = INDEX.definitions[definition].read();
                let value = self.prelude_definition(forms, form, None);
                definitions.insert(definition, self.core.emit(Expr::Define { variable, value }, Origin::Prelude));
            } else {
                break;
            }
        }
        self.core.program.prelude_forms += definitions.len();
        self.core.program.forms.splice(0..0, definitions.into_values());
    }

    fn implement(&mut self, id: BuiltinId) {
        let is_host = matches!(id.get().effect, Effect::Control(ControlBuiltin::Host));
        let shared = BuiltinId::named("%host").filter(|_| is_host).unwrap_or(id.original());
        if shared != id {
            self.implement(shared);
            let implementations = &mut self.core.program.implementations;
            return implementations.extend(implementations.get(&shared).map(|&lambda| (id, lambda)));
        }
        let ours = || INDEX.implementations.get(&id).map(|&index| (INDEX.definitions[index].read(), None));
        let model = Catalogue::model(id).map(|(definition, catalogue)| (definition, Some(catalogue)));
        let definition = model.or_else(ours).filter(|_| !self.core.program.implementations.contains_key(&id));
        let Some(((forms, form), catalogue)) = definition else { return };
        let value = self.prelude_definition(forms, form, catalogue);
        // No expression may make an implementation. Nothing refers to this one.
        let Expr::Lambda(lambda) = std::mem::replace(&mut self.core.program.exprs[value], Expr::Fail) else {
            unreachable!("the prelude must define {} as a lambda", id.get().name)
        };
        self.core.program.implementations.insert(id, lambda);
    }

    fn prelude_definition(&mut self, forms: &Forms, id: NodeId, catalogue: Option<&'static Catalogue>) -> ExprId {
        let form = self.read_own(forms, id);
        let scope = self.env.prelude_scope(form, catalogue);
        let Ok((name, value)) = self.parse_define(form, false, scope) else {
            unreachable!("the prelude holds only well-formed definitions")
        };
        let value = self.definition_value(value, form, scope);
        self.core.name_lambda(value, self.env.name(name.ident));
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_finds_each_form_of_the_prelude() {
        let count: usize = texts().map(|text| read(&parse(text)).0.top_level().len()).sum();
        assert_eq!(INDEX.globals.len() + INDEX.implementations.len(), count);
        assert!(
            INDEX.definitions.iter().all(|it| it.read().0.top_level().len() == 1 && parse(it.text).errors().is_empty())
        );
    }
}
