//! Guile's modules.

use smol_str::SmolStr;

use super::exports::private_key;
use super::import::ImportSet;
use crate::core::{Constant, ExprId};
use crate::expand::interface::UnitId;
use crate::expand::keyword::Keyword;
use crate::expand::names::{BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Meaning, Name, Syntax, SyntaxShape};
use crate::expand::unit::External;
use crate::expand::walk::Expander;
use crate::implementations::{DECLARATIONS, MODULE_LOOKUPS, has_word};
use crate::source_map::Node;
use crate::worlds::header::passed_on;
use crate::worlds::is_export_option;

impl<'a> Expander<'a> {
    /// The name of `#:export`, or of the older `:export`.
    fn option_name(&self, form: Form<'a>) -> Option<&str> {
        match self.core.constant_of(form) {
            Some(Constant::Keyword(name)) => Some(name),
            _ => self.env.word(form)?.strip_prefix(':'),
        }
    }

    fn options(&self, items: &'a [Syntax<'a>]) -> Vec<(SmolStr, Form<'a>)> {
        items.windows(2).filter_map(|pair| Some((self.option_name(&pair[0])?.into(), &pair[1]))).collect()
    }

    /// `define-module` or `use-modules`.
    pub(super) fn guile_declaration(&mut self, form: Form<'a>, top: ScopeId) {
        if self.env.head_word(form) == Some("use-modules") {
            return form.operands().iter().for_each(|spec| self.use_module(spec, top));
        }
        self.modules.is_module |= self.task.unit.library.is_none() && self.world.group.is_none();
        for (index, option) in form.operands().iter().enumerate() {
            match (self.option_name(option).map(SmolStr::new).as_deref(), &form.operands()[index + 1..]) {
                (Some("use-module"), [spec, ..]) => self.use_module(spec, top),
                (Some("autoload"), [name, names, ..]) => {
                    let set = ImportSet { is_foreign: true, ..self.named_library(name) };
                    let selected = self.select(&set, &self.renamings(names), top);
                    self.bring_in(selected, top);
                }
                (Some("use-syntax"), _) => self.env.scopes[top].is_open = true,
                (Some(option), [list, ..]) if is_export_option(option) => {
                    list.children().iter().for_each(|spec| self.guile_export(spec, top));
                    let own = self.renamings(list).into_iter().filter(|_| !option.starts_with("re-"));
                    self.modules.own_exports.extend(own.map(|(inside, _)| inside.ident));
                }
                _ => {}
            }
        }
        self.pass_on_modules(form);
    }

    fn pass_on_modules(&mut self, declaration: Form<'a>) {
        for name in passed_on(&self.task.sources.forms(self.task.unit.file)) {
            let Some(module) = self.find_library(&name, declaration) else { continue };
            for (ident, binding) in self.project_library(module, declaration).names {
                self.env.mark_used(binding);
                self.modules.exports.push((ident, binding));
            }
        }
    }

    /// A name, or `(inside . outside)`.
    fn renaming_pair(&self, spec: Form<'a>) -> Option<(Name<'a>, Option<Name<'a>>)> {
        match spec.shape {
            SyntaxShape::Dotted(pair) => self.renaming(pair, spec).ok(),
            _ => Some((Name::of(spec.head().unwrap_or(spec))?, None)),
        }
    }

    fn renamings(&self, list: Form<'a>) -> Vec<(Name<'a>, Option<Name<'a>>)> {
        list.children().iter().filter_map(|spec| self.renaming_pair(spec)).collect()
    }

    pub(super) fn guile_export(&mut self, spec: Form<'a>, top: ScopeId) {
        if let Some((inside, outside)) = self.renaming_pair(spec) {
            self.export_from_module(inside, outside, top);
        }
    }

    fn use_module(&mut self, spec: Form<'a>, top: ScopeId) {
        let name = spec.head().filter(|head| head.list().is_some()).unwrap_or(spec);
        let mut set = ImportSet { is_foreign: true, ..self.named_library(name) };
        let mut options = self.options(spec.operands());
        // Names are chosen before they are changed, whatever the order of the options.
        options.sort_by_key(|(option, _)| !matches!(option.as_str(), "select" | "hide"));
        for (option, value) in options {
            let prefix = match (self.env.head_word(value), value.operands()) {
                (Some("symbol-prefix-proc"), [quoted]) => quoted.operands().first().and_then(|it| self.env.word(it)),
                _ => self.env.word(value).filter(|_| option == "prefix"),
            };
            match (option.as_str(), prefix) {
                ("select", _) => set = self.select(&set, &self.renamings(value), top),
                ("hide", _) => self.leave_out(&mut set, &self.renamings(value)),
                ("prefix" | "renamer", Some(prefix)) => self.add_prefix(&mut set, prefix),
                ("renamer", None) => {
                    let module = self.module_name(name).and_then(|words| self.find_library(&words, name));
                    self.env.scopes[top].is_open = true;
                    return self.modules.unread_imports.extend(module);
                }
                _ => {}
            }
        }
        self.bring_in(ImportSet { replaces: true, ..set }, top);
    }

    /// What `(@ module name)` or `(@@ module name)` stands for.
    pub(in crate::expand::walk) fn module_reference(&mut self, form: Form<'a>) -> Option<BindingId> {
        let [module, name] = form.operands() else { return None };
        let word = self.env.word(name).filter(|_| module.list().is_some())?;
        let keys = [self.env.intern(&private_key(word)), self.env.intern(word)];
        let set = self.library_at(module).unwrap_or_else(|(_, set)| *set);
        let found = keys.into_iter().find_map(|key| set.names.iter().find(|(ident, _)| *ident == key));
        let binding = found
            .map(|&(_, binding)| binding)
            .unwrap_or_else(|| self.env.new_binding(word, BindingKind::Unknown, Meaning::UnknownValue));
        self.env.occurs(name, binding, Role::Use);
        Some(binding)
    }

    /// `((@ module name) …)` may be the use of a macro. Then this gives the form with an identifier for that.
    pub(in crate::expand::walk) fn with_named_operator(&mut self, form: Form<'a>, scope: ScopeId) -> Form<'a> {
        let Some([reference, operands @ ..]) = form.list() else { return form };
        let keyword = reference.head().and_then(|head| self.env.meaning_of(head, scope));
        let ([_, name], Some(Meaning::Keyword(Keyword::ModuleReference))) = (reference.operands(), keyword) else {
            return form;
        };
        let Some((ident, binding)) = name.ident().zip(self.module_reference(reference)) else { return form };
        let binding = match self.env.meaning(binding) {
            Meaning::Macro(_) | Meaning::Keyword(_) | Meaning::Unknown => binding,
            // A module's private names are as often its macros' helpers.
            Meaning::UnknownValue if self.env.head_word(reference) == Some("@@") => {
                self.env.new_binding(self.env.name(ident), BindingKind::Unknown, Meaning::Unknown)
            }
            _ => return form,
        };
        let home = self.env.new_top_level(None, Dialect::Importing);
        let symbol = self.env.symbol(ident);
        self.env.attach(home, symbol, binding);
        let head = Syntax::new(SyntaxShape::Identifier(self.env.rename(symbol, home)), name.origin);
        let items = self.env.arena.alloc_slice_copy(&[&[head], operands].concat());
        self.env.arena.alloc(Syntax { shape: SyntaxShape::List(items), ..*form })
    }

    /// The operator of a call that asks for a module, or for a value in one, by names that are written out.
    pub(in crate::expand::walk) fn plain_lookup(&mut self, call: Form<'a>, scope: ScopeId) -> Option<ExprId> {
        let is_quoted = |form: Form<'a>| self.env.head_word(form) == Some("quote");
        let module_of = |form: Form<'a>| {
            let is_lookup = self.env.meaning_of(form.head()?, scope) == Some(Meaning::Eval)
                && has_word(MODULE_LOOKUPS, self.env.head_word(form)?);
            form.operands().split_first().filter(|(_, names)| is_lookup && names.iter().all(is_quoted)).map(|it| it.0)
        };
        let module =
            std::iter::successors(module_of(call), |&inner| module_of(inner)).last().filter(|it| is_quoted(it))?;
        let (name, origin) = (self.library_name(module.operands().first())?, call.head()?.origin);
        let library = self.find_library(&name, module).filter(|library| !self.task.sources.is_installed(library.file));
        match library {
            Some(library) => Some(self.unseen(External::Lookup(Some(library)), origin, scope)),
            // The implementation's modules lead to none of the project's variables.
            None => self.is_implementations(&name, module).then(|| self.core.unknown(&[], origin)),
        }
    }

    fn is_implementations(&mut self, name: &[SmolStr], from: Form<'a>) -> bool {
        self.find_library(name, from).is_some() || !self.standard_library(name).names.is_empty()
    }

    /// The names of a module whose interface we cannot wait for, with the places that seem to define them.
    pub(super) fn module_by_look(&mut self, module: UnitId) -> ImportSet {
        self.modules.imports.insert(module);
        self.modules.unread_imports.insert(module);
        let (look, node) = (self.task.sources.look(module.file), |id| Node { file: module.file, id });
        let is_plain =
            |word: &SmolStr| word.starts_with("define") && self.host_has(word) || has_word(DECLARATIONS, word);
        let mut set = ImportSet { is_partial: !look.heads.iter().all(is_plain), ..ImportSet::unseen() };
        for export in &look.exports {
            let word = self.task.renamed.get(&node(export.node)).unwrap_or(&export.name);
            let meaning = if export.is_value { Meaning::UnknownValue } else { Meaning::Unknown };
            let binding = self.env.new_binding(word.clone(), BindingKind::Unknown, meaning);
            let made = &mut self.env.names.bindings[binding];
            (made.definition, made.site) = export.definition.map(|(form, name)| (node(form), node(name))).unzip();
            set.names.push((self.env.intern(word), binding));
        }
        set
    }
}
