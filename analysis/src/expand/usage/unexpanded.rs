//! Takes each identifier that expansion never reached to mean what it would if it were evaluated.

use super::NameUsage;
use crate::expand::names::{Role, ScopeId};
use crate::expand::scopes::{Form, NameEnv, Syntax};

impl<'a> NameUsage<'a> {
    pub(in crate::expand) fn note_unexpanded(&mut self, form: Form<'a>, scope: ScopeId) {
        if form.written().is_some() {
            self.unexpanded.push((form, scope));
        }
    }

    pub(in crate::expand) fn unexpanded_count(&self) -> usize {
        self.unexpanded.len()
    }

    /// Resolves the forms from the `first`th on, which none of the earlier `occurrences` and `data` are in.
    pub(in crate::expand) fn resolve_unexpanded(
        &mut self,
        env: &mut NameEnv<'a>,
        (first, occurrences, data): (usize, usize, usize),
    ) {
        if self.unexpanded.len() > first {
            (occurrences..env.names.occurrences.len()).for_each(|it| _ = env.settle(env.names.occurrences[it].node));
            (data..env.data.len()).for_each(|index| _ = env.settle(env.data[index]));
        }
        self.unexpanded.drain(first..).rev().for_each(|(form, scope)| resolve_unsettled(env, form, 0, scope));
    }
}

/// `quasiquotes` counts those around `form` that no unquote undoes.
fn resolve_unsettled<'a>(env: &mut NameEnv<'a>, form: Form<'a>, quasiquotes: usize, scope: ScopeId) {
    let word = env.head_word(form);
    if !form.written().is_some_and(|node| env.settle(node)) || quasiquotes == 0 && word == Some("quote") {
        return;
    }
    if let Some(Ok(binding)) = form.ident().filter(|_| quasiquotes == 0).map(|it| env.resolve(it, scope)) {
        env.occurs(form, binding, Role::Use);
    }
    if word == Some("case") && quasiquotes == 0 {
        for data in form.children().iter().skip(2).filter_map(Syntax::head) {
            data.for_each_identifier(&mut |name, _| name.text().into_iter().for_each(|node| _ = env.settle(node)));
        }
    }
    let mut inner = quasiquotes;
    for child in form.children() {
        resolve_unsettled(env, child, inner, scope);
        // `(a . ,b)` reads as `(a unquote b)`.
        inner = match env.word(child) {
            Some("quasiquote") => quasiquotes + 1,
            Some("unquote" | "unquote-splicing") => quasiquotes.saturating_sub(1),
            _ => quasiquotes,
        };
    }
}
