//! `eval` and `load` in a run. The source is expanded as a file that imports nothing, and added to the program.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, Forms, parse, read, write_string, write_symbol};
use smol_str::SmolStr;

use super::link::lambda_of;
use crate::builtins::BuiltinId;
use crate::core::{Constant, Copier, Expr, LambdaId, Layout, Program, Relocation, VarId, Variable};
use crate::link::{Linked, link_one_file};
use crate::source_map::Origin;
use crate::staging::sealed_machine;
use crate::{Code, FileId};

/// What evaluated source shares with the program and with the source evaluated before.
#[derive(Default)]
pub(super) struct TopLevel {
    pub(super) globals: FxHashMap<SmolStr, VarId>,
    pub(super) prelude_globals: FxHashMap<SmolStr, VarId>,
    /// The text of each `define-syntax` evaluated so far.
    macros: String,
}

/// The expander makes a reference to `eval` or `load` opaque. This gives it its concrete meaning, and makes a
/// global of each name that only evaluated source could define.
pub(super) fn with_evaluators(
    expansion: &Linked,
    forms_of: &dyn Fn(FileId) -> Arc<Forms>,
) -> Option<(Program, Vec<VarId>)> {
    let original = &expansion.program;
    let is_by_need = original.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Demand(_)));
    let unseen = original.variables.iter().find(|(_, variable)| variable.name == "%unseen").filter(|_| !is_by_need)?.0;
    let is_unseen =
        |call| original.exprs[call].child(0).is_some_and(|head| original.exprs[head] == Expr::Variable(unseen));
    let (mut program, mut undefined) = (Program::clone(original), FxHashMap::default());
    for (id, expr) in original.exprs.iter() {
        let (Origin::Written(node) | Origin::Template { written: node, .. }) = expansion.map.exprs[id] else {
            continue;
        };
        let forms = forms_of(node.file);
        let (Expr::Opaque { reads, .. }, Datum::Symbol(name)) = (expr, forms.get(node.id)) else { continue };
        let evaluator = ["eval", "load"].into_iter().find(|evaluator| name.ends_with(evaluator));
        program.exprs[id] = match (&**reads, evaluator) {
            (&[call], Some(evaluator)) if is_unseen(call) => Expr::Builtin(BuiltinId::named(&format!("%{evaluator}"))?),
            ([], _) if name.ends_with("-environment") => {
                let operator = program.exprs.push(Expr::Builtin(BuiltinId::named("interaction-environment")?));
                Expr::Call { operator, operands: Box::default() }
            }
            ([], _) => {
                let fresh = || program.variables.push(Variable { name: name.clone() });
                Expr::Variable(*undefined.entry(name.clone()).or_insert_with(fresh))
            }
            _ => continue,
        };
    }
    Some((program, undefined.into_values().collect()))
}

/// The globals that top-level forms define, with the user's own apart from the prelude's.
fn definitions(expansion: &Linked) -> (Vec<VarId>, Vec<VarId>) {
    let layout = Layout::of(&expansion.program);
    let globals = layout.bindings.iter().filter(|(_, binding)| binding.owner.is_none() && binding.definition.is_some());
    let named = globals
        .map(|(variable, _)| variable)
        .filter(|&variable| !matches!(expansion.map.variables[variable], Origin::Derived(_)));
    named.partition(|&variable| expansion.map.variables[variable] != Origin::Prelude)
}

impl TopLevel {
    /// The program to run in place of the expansion's.
    pub(super) fn of(expansion: &Linked, forms_of: &dyn Fn(FileId) -> Arc<Forms>) -> (Arc<Program>, Self) {
        let Some((program, undefined)) = with_evaluators(expansion, forms_of) else {
            return (expansion.program.clone(), Self::default());
        };
        let (own, of_prelude) = definitions(expansion);
        let by_name =
            |variables: Vec<VarId>| variables.into_iter().map(|id| (program.variables[id].name.clone(), id)).collect();
        let top = Self {
            globals: by_name([undefined, own].concat()),
            prelude_globals: by_name(of_prelude),
            macros: String::new(),
        };
        (Arc::new(program), top)
    }

    /// Adds a lambda without parameters that does what the source says, or raises an error if it cannot.
    pub(super) fn add(&mut self, program: &mut Program, source: &str, sees_globals: bool) -> LambdaId {
        self.try_add(program, source, sees_globals).unwrap_or_else(|message| self.add_error(program, &message))
    }

    pub(super) fn add_error(&mut self, program: &mut Program, message: &str) -> LambdaId {
        let raises = format!("(error {})", write_string(&format!("eval: {message}")));
        self.try_add(program, &raises, false).expect("a call of error expands")
    }

    fn try_add(&mut self, program: &mut Program, source: &str, sees_globals: bool) -> Result<LambdaId, String> {
        let parsed = parse(source);
        parsed.errors().first().map_or(Ok(()), |error| Err(error.message.clone()))?;
        let (forms, spans) = read(&parsed);
        let text = if sees_globals { format!("{}\n{source}", self.macros) } else { source.to_owned() };
        let known = |name: &SmolStr| sees_globals && self.globals.contains_key(name);
        let mut shared: Vec<SmolStr> = read(&parse(&text)).0.symbols().filter(|name| known(name)).cloned().collect();
        let (mut expansion, mut declaring) = expand_declaring(&mut shared, &text);
        let unbound = expansion.problems.iter().filter(|found| found.code == Code::UnboundVariable);
        let unbound: Vec<SmolStr> = unbound.filter_map(|found| declaring.symbol(found.first.id).cloned()).collect();
        if !unbound.is_empty() {
            shared.extend(unbound);
            (expansion, declaring) = expand_declaring(&mut shared, &text);
        }
        if let Some(found) = expansion.problems.iter().find(|found| found.code == Code::SyntaxError) {
            return Err(found.message.clone());
        }
        if let Some(name) = expansion.program.permissions.iter().find(|name| !program.permissions.contains(name)) {
            return Err(format!("the program itself does not name the permission `{name}`"));
        }
        let (added, undefined) = with_evaluators(&expansion, &|_| declaring.clone())
            .unwrap_or_else(|| (Program::clone(&expansion.program), Vec::new()));
        let (own, of_prelude) = definitions(&expansion);
        let (mut private, mut linked) = (FxHashMap::default(), FxHashMap::default());
        let globals = if sees_globals { &mut self.globals } else { &mut private };
        for (variables, table) in [([undefined, own].concat(), globals), (of_prelude, &mut self.prelude_globals)] {
            for variable in variables {
                let name = &added.variables[variable].name;
                let is_defined_elsewhere = shared.contains(name) || name.starts_with('%') && table.contains_key(name);
                let global = *table
                    .entry(name.clone())
                    .or_insert_with(|| program.variables.push(Variable { name: name.clone() }));
                linked.insert(variable, (global, is_defined_elsewhere));
            }
        }
        for &form in forms.top_level().iter().filter(|_| sees_globals) {
            if forms
                .items(form)
                .first()
                .and_then(|&head| forms.symbol(head))
                .is_some_and(|head| head == "define-syntax")
            {
                self.macros += &source[spans.range(form)];
            }
        }
        let nothing = Expr::Constant(program.intern(Constant::Unspecified));
        let mut copier = Copier::new(program, &added);
        let is_placeholder = |expr: &Expr| matches!(expr, Expr::Define { variable, .. } if matches!(linked.get(variable), Some((_, true))));
        let placeholders = added.exprs.iter().filter(|(_, expr)| is_placeholder(expr));
        copier.replaced = placeholders.map(|(id, _)| (id, nothing.clone())).collect();
        copier.variables = linked.iter().map(|(&variable, &(global, _))| (variable, global)).collect();
        copier.is_placeless = true;
        copier.add_implementations();
        let forms = copier.exprs(&added.forms).into();
        Ok(lambda_of(program, forms))
    }
}

/// Expands the text after a placeholder definition of each name.
fn expand_declaring(names: &mut Vec<SmolStr>, text: &str) -> (Linked, Arc<Forms>) {
    names.sort_unstable();
    names.dedup();
    let declarations: String = names.iter().map(|name| format!("(define {} #f)\n", write_symbol(name))).collect();
    let forms = Arc::new(read(&parse(&(declarations + text))).0);
    (link_one_file(forms.clone(), sealed_machine), forms)
}
