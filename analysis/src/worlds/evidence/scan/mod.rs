//! Finds the names that a file defines and needs. It knows the common binding forms by their spelling, and no more.

mod definitions;
mod inert;

use definitions::{is_macro_definer, is_record_definer, is_variable_definer};
use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, Forms, NodeId, fold_case};
use smol_str::SmolStr;

use super::{Evidence, FileUses};
use crate::builtins::BuiltinId;
use crate::implementations::is_procedure_somewhere;
use crate::worlds::words::{OPENERS, WORDS, is_plain_loader};

/// A longer string is not taken for a path.
const MAX_PATH_LENGTH: usize = 120;

type Set = FxHashSet<SmolStr>;

/// How sure we are that a form is evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ScanMode {
    Code,
    /// An operand of what may be a macro.
    Operand,
}

struct Scanner<'f> {
    forms: &'f Forms,
    folds_case: bool,
    defines: Set,
    macros: Set,
    may_define: Set,
    /// How many forms around the current one bind each name.
    locals: FxHashMap<SmolStr, u32>,
    bound: Vec<SmolStr>,
    /// The procedure that the current top-level form defines.
    procedure: Option<SmolStr>,
    /// What each procedure evaluates, and under `None`, what the other forms do.
    evaluated: FxHashMap<Option<SmolStr>, Vec<SmolStr>>,
    mentions: Set,
    quoted: Set,
    found: Evidence,
}

pub(super) fn scan(forms: &Forms, folds_case: bool) -> Evidence {
    let mut scanner = Scanner::after_definitions(forms, folds_case);
    forms.top_level().iter().for_each(|&form| scanner.top_level(form));
    scanner.finish()
}

/// The same, as if the file evaluated nothing.
pub(super) fn definitions(forms: &Forms, folds_case: bool) -> Evidence {
    Scanner::after_definitions(forms, folds_case).finish()
}

pub(super) fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl<'f> Scanner<'f> {
    fn after_definitions(forms: &'f Forms, folds_case: bool) -> Self {
        let (defines, macros, may_define, locals, bound, procedure, evaluated, mentions, quoted, found) =
            Default::default();
        let mut scanner = Self {
            forms,
            folds_case,
            defines,
            macros,
            may_define,
            locals,
            bound,
            procedure,
            evaluated,
            mentions,
            quoted,
            found,
        };
        forms.top_level().iter().for_each(|&form| scanner.declare(form));
        scanner
    }

    fn word(&self, id: NodeId) -> Option<SmolStr> {
        let name = self.forms.symbol(id)?;
        Some(if self.folds_case { fold_case(name).into() } else { name.clone() })
    }

    fn headed(&self, id: NodeId) -> Option<(SmolStr, &'f [NodeId])> {
        let (&head, operands) = self.forms.items(id).split_first()?;
        Some((self.word(head)?, operands))
    }

    fn children(&self, id: NodeId) -> impl Iterator<Item = NodeId> + use<'f> {
        let (items, tail): (&'f [NodeId], _) = match self.forms.get(id) {
            Datum::List(items) | Datum::Vector(items) => (items, None),
            Datum::Dotted(items, tail) => (items, Some(*tail)),
            _ => (&[], None),
        };
        items.iter().copied().chain(tail)
    }

    /// The name at the start of `name`, `(name ...)` or `((name ...) ...)`.
    fn innermost(&self, id: NodeId) -> Option<SmolStr> {
        self.word(std::iter::successors(Some(id), |&id| self.forms.items(id).first().copied()).last()?)
    }

    fn symbols_in(&self, id: NodeId, found: &mut Vec<SmolStr>) {
        found.extend(self.word(id));
        self.children(id).for_each(|child| self.symbols_in(child, found));
    }

    fn top_level(&mut self, form: NodeId) {
        let Some((word, operands)) = self.headed(form) else {
            self.found.runs |= !self.forms.items(form).is_empty();
            return self.expression(form, ScanMode::Code);
        };
        if let Some(inner) = self.spliced(&word, operands) {
            self.refer(word, ScanMode::Operand);
            return inner.into_iter().for_each(|form| self.top_level(form));
        }
        if let &[path] = operands
            && let Datum::String(_) = self.forms.get(path)
            && is_plain_loader(&word)
            && !self.defines.contains(&word)
        {
            return;
        }
        let is_declaration = word.starts_with("def") || word.starts_with("include") || is_declaration(&word);
        self.found.runs |= !is_declaration && !matches!(word.as_str(), "set!" | "provide" | "require");
        let is_lambda = |&value: &NodeId| self.headed(value).is_some_and(|(word, _)| word.contains("lambda"));
        self.procedure = match operands {
            [target, rest @ ..] if is_variable_definer(&word) || is_macro_definer(&word) => {
                let waits = self.word(*target).is_none() || rest.iter().any(is_lambda) || is_macro_definer(&word);
                self.innermost(*target).filter(|_| waits)
            }
            _ => None,
        };
        self.expression(form, ScanMode::Code);
        self.procedure = None;
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|&count| count > 0)
    }

    fn refer(&mut self, name: SmolStr, mode: ScanMode) {
        if self.is_local(&name) {
            return;
        }
        if mode == ScanMode::Code || self.defines.contains(&name) {
            self.evaluated.entry(self.procedure.clone()).or_default().push(name.clone());
        }
        self.mentions.insert(name);
    }

    /// Binds every name in `names`, until the form that is being scanned ends.
    fn bind(&mut self, names: NodeId) {
        let start = self.bound.len();
        let mut bound = std::mem::take(&mut self.bound);
        self.symbols_in(names, &mut bound);
        self.bound = bound;
        self.count_from(start);
    }

    fn count_from(&mut self, start: usize) {
        for name in &self.bound[start..] {
            *self.locals.entry(name.clone()).or_default() += 1;
        }
    }

    fn body(&mut self, forms: &[NodeId], mode: ScanMode) {
        let start = self.bound.len();
        for &form in forms {
            let Some((word, operands)) = self.headed(form) else { continue };
            let guessed = || operands.first().filter(|_| word.starts_with("def")).and_then(|&it| self.innermost(it));
            let names = self.defined_by(&word, operands).unwrap_or_else(|| guessed().into_iter().collect());
            self.bound.extend(names);
        }
        self.count_from(start);
        self.all(forms, mode);
    }

    fn all(&mut self, forms: &[NodeId], mode: ScanMode) {
        forms.iter().for_each(|&form| self.expression(form, mode));
    }

    fn expression(&mut self, form: NodeId, mode: ScanMode) {
        if let Some(name) = self.word(form) {
            if mode == ScanMode::Code && self.is_loader(&name) {
                self.note_computed_load();
            }
            return self.refer(name, mode);
        }
        let Some((word, operands)) = self.headed(form).filter(|_| matches!(self.forms.get(form), Datum::List(_)))
        else {
            return match self.forms.get(form) {
                Datum::List(items) => self.all(items, mode),
                Datum::Dotted(..) => self.children(form).for_each(|child| self.expression(child, ScanMode::Operand)),
                _ => self.data(form, None),
            };
        };
        let outer = self.bound.len();
        if self.is_local(&word) || self.defines.contains(&word) || !self.special_form(&word, operands, mode) {
            self.call(word, operands, mode);
        } else {
            self.refer(word, mode);
        }
        for name in self.bound.drain(outer..) {
            self.locals.entry(name).and_modify(|count| *count -= 1);
        }
    }

    /// Says whether it is one that we know.
    fn special_form(&mut self, word: &str, operands: &'f [NodeId], mode: ScanMode) -> bool {
        let forms = self.forms;
        match (word, operands) {
            ("quote", &[datum]) => self.data(datum, None),
            ("quasiquote", &[template]) => self.data(template, Some(mode)),
            ("lambda" | "λ" | "lambda*" | "named-lambda", &[formals, ref body @ ..]) => {
                self.bind(formals);
                self.body(body, mode);
            }
            (_, &[target, ref body @ ..]) if is_variable_definer(word) => {
                self.children(target).skip(1).for_each(|formals| self.bind(formals));
                let curried =
                    forms.items(target).first().into_iter().flat_map(|&head| forms.items(head).iter().skip(1));
                curried.for_each(|&formals| self.bind(formals));
                self.body(body, mode);
            }
            ("case-lambda", clauses) => {
                for (&formals, body) in clauses.iter().filter_map(|&clause| forms.items(clause).split_first()) {
                    self.bind(formals);
                    self.body(body, mode);
                }
            }
            ("let", &[name, ref rest @ ..]) if forms.symbol(name).is_some() => {
                self.bind(name);
                return self.special_form(word, rest, mode);
            }
            ("let" | "let*" | "letrec" | "letrec*" | "let-values" | "let*-values" | "do", &[list, ref body @ ..]) => {
                let pairs = || forms.items(list).iter().map(|&pair| (pair, forms.items(pair)));
                pairs().for_each(|(pair, items)| self.bind(items.first().copied().unwrap_or(pair)));
                pairs().for_each(|(_, items)| self.all(items.get(1..).unwrap_or_default(), mode));
                self.body(body, mode);
            }
            ("receive", &[formals, ref rest @ ..]) => {
                self.bind(formals);
                self.body(rest, mode);
            }
            ("fluid-let", &[list, ref body @ ..]) => {
                forms.items(list).iter().for_each(|&pair| self.assignment(forms.items(pair), mode));
                self.body(body, mode);
            }
            ("set!", _) => self.assignment(operands, mode),
            ("parameterize", &[list, ref body @ ..]) => {
                forms.items(list).iter().for_each(|&pair| self.all(forms.items(pair), mode));
                self.body(body, mode);
            }
            ("cond", clauses) => clauses.iter().for_each(|&clause| self.body(forms.items(clause), mode)),
            ("case", &[key, ref clauses @ ..]) => {
                self.expression(key, mode);
                clauses.iter().for_each(|&clause| self.body(forms.items(clause).get(1..).unwrap_or_default(), mode));
            }
            ("guard", &[clauses, ref body @ ..]) => {
                forms.items(clauses).first().into_iter().for_each(|&name| self.bind(name));
                self.special_form("cond", forms.items(clauses).get(1..).unwrap_or_default(), mode);
                self.body(body, mode);
            }
            ("when" | "unless" | "begin", _) if self.procedure.is_some() => self.body(operands, mode),
            ("if" | "and" | "or" | "when" | "unless" | "begin" | "delay" | "delay-force" | "cons-stream", _) => {
                self.all(operands, mode);
            }
            ("include" | "include-ci", _) => {}
            _ if is_declaration(word) || is_record_definer(word) => {}
            _ => return false,
        }
        true
    }

    fn assignment(&mut self, operands: &[NodeId], mode: ScanMode) {
        let name = |&target: &NodeId| match self.headed(target) {
            Some((word, &[_, name])) if word.starts_with('@') => self.word(name),
            _ => self.word(target),
        };
        let target = operands.first().and_then(name);
        self.found.assigns.extend(target.filter(|name| !self.is_local(name) && !self.defines.contains(name)));
        self.all(operands, mode);
    }

    fn is_loader(&self, name: &str) -> bool {
        WORDS.loaders.contains(&name) && !self.is_local(name) && !self.defines.contains(name)
    }

    fn note_computed_load(&mut self) {
        self.found.files.computed_loads += 1;
        self.found.files.loaders.extend(self.procedure.clone());
    }

    fn call(&mut self, word: SmolStr, operands: &[NodeId], mode: ScanMode) {
        let paths: Vec<SmolStr> = operands.iter().filter_map(|&operand| self.path(operand)).collect();
        if paths.is_empty() && !operands.is_empty() && self.is_loader(&word) {
            self.note_computed_load();
        } else if paths.is_empty() && OPENERS.contains(&word.as_str()) {
            self.found.files.has_computed_open = true;
            self.found.files.openers.extend(self.procedure.clone());
        } else if WORDS.rebinders.contains(&word.as_str()) {
            let quoted = |&it: &NodeId| self.headed(it).filter(|(word, _)| word == "quote")?.1.first().copied();
            let name = operands.iter().filter_map(quoted).find_map(|name| self.word(name));
            self.found.rebinds |= name.is_none();
            self.found.assigns.extend(name);
        }
        let is_name = |&it: &NodeId| self.forms.symbol(it).is_some_and(|name| name != "quote");
        let has_permissions =
            |&it: &NodeId| matches!(self.forms.get(it), Datum::List(names) if names.iter().all(is_name));
        if matches!(word.as_str(), "test" | "frame" | "grant") && !operands.first().is_some_and(has_permissions) {
            self.found.misused.push(word.clone());
        }
        let is_builtin = BuiltinId::named(&word).is_some();
        if !is_builtin || self.defines.contains(&word) || word == "load" || OPENERS.contains(&word.as_str()) {
            self.found.files.calls.extend(paths.into_iter().map(|path| (word.clone(), path)));
        }
        let is_own = self.is_local(&word) || self.defines.contains(&word);
        let is_procedure = !self.macros.contains(&word)
            && (is_builtin || is_own || word == "eval" || mode == ScanMode::Code && is_procedure_somewhere(&word));
        self.refer(word, mode);
        self.all(operands, if is_procedure { mode } else { ScanMode::Operand });
    }

    fn path(&self, id: NodeId) -> Option<SmolStr> {
        let Datum::String(text) = self.forms.get(id) else { return None };
        let is_plain = |c: char| c.is_alphanumeric() || "./-_+#~\\ ".contains(c);
        let has_words = text.contains(' ') && !text.contains('.');
        let is_path = text.len() <= MAX_PATH_LENGTH && !has_words && text.chars().all(is_plain);
        (is_path && text.contains(char::is_alphanumeric)).then(|| SmolStr::new(text))
    }

    /// In a quasiquote, `unquoted` is the mode of the code in it.
    fn data(&mut self, datum: NodeId, unquoted: Option<ScanMode>) {
        self.quoted.extend(self.word(datum));
        self.found.files.strings.extend(self.path(datum));
        // Code that is built as data may be evaluated.
        if let Some((word, &[target, ..])) = self.headed(datum)
            && word == "set!"
        {
            self.found.assigns.extend(self.word(target));
        }
        let mut is_code = false;
        for child in self.children(datum) {
            match unquoted.filter(|_| is_code) {
                Some(mode) => self.expression(child, mode),
                None => self.data(child, unquoted),
            }
            is_code = self.forms.symbol(child).is_some_and(|word| word.starts_with("unquote"));
        }
    }

    fn finish(self) -> Evidence {
        let (is_inert, is_other_language) = (self.cannot_be_code(), self.is_other_language());
        let (mut reached, mut pending) = (Set::default(), vec![None]);
        while let Some(procedure) = pending.pop() {
            let names = self.evaluated.get(&procedure).into_iter().flatten();
            pending.extend(names.filter(|&name| reached.insert(name.clone())).cloned().map(Some));
        }
        let is_free = |name: &SmolStr| !self.defines.contains(name) && !self.may_define.contains(name);
        let all: Set = self.evaluated.values().flatten().cloned().collect();
        let Evidence { assigns, misused, files, .. } = self.found;
        Evidence {
            is_inert,
            is_other_language,
            needs: sorted(all.into_iter().filter(is_free)),
            urgent_needs: sorted(reached.into_iter().filter(is_free)),
            defines: sorted(self.defines),
            macros: sorted(self.macros),
            may_define: sorted(self.may_define),
            mentions: sorted(self.mentions),
            quoted: sorted(self.quoted),
            assigns: sorted(assigns),
            misused: sorted(misused),
            files: FileUses {
                calls: sorted(files.calls),
                strings: sorted(files.strings),
                loaders: sorted(files.loaders),
                openers: sorted(files.openers),
                ..files
            },
            ..self.found
        }
    }
}

/// Whether a form that starts with this word holds no code.
fn is_declaration(word: &str) -> bool {
    matches!(
        word,
        "import" | "export" | "use-modules" | "define-module" | "define-library" | "library" | "declare" | "use"
    )
}
