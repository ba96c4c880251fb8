//! Guile's modules. Their code is not followed; it is enough to know which standard names they take over.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::import::ImportSet;
use crate::core::Constant;
use crate::expand::interface::UnitId;
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, Meaning, Name, Shape, Syntax};
use crate::expand::walk::Expander;

/// Guile's own modules that give standard names a meaning of their own.
const REPLACEMENTS: &[(&str, &str)] = &[
    ("srfi srfi-43", "vector-fill! vector->list list->vector"),
    ("srfi srfi-45", "delay force"),
    ("srfi srfi-71", "let let* letrec"),
];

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
        self.adopt("guile", top);
        if self.env.head_word(form) == Some("use-modules") {
            return form.operands().iter().for_each(|spec| self.use_module(spec, top));
        }
        for (option, value) in self.options(form.operands()) {
            match option.as_str() {
                "use-module" => self.use_module(value, top),
                _ if is_export_option(&option) => value.children().iter().for_each(|spec| self.guile_export(spec, top)),
                _ => {}
            }
        }
    }

    /// A name, or `(inside . outside)`.
    pub(super) fn guile_export(&mut self, spec: Form<'a>, top: ScopeId) {
        if let Some(name) = Name::of(spec.head().unwrap_or(spec)) {
            self.export_from_module(name, top);
        }
    }

    fn use_module(&mut self, spec: Form<'a>, top: ScopeId) {
        let name_form = spec.head().filter(|head| head.list().is_some()).unwrap_or(spec);
        let Some(name) = self.library_name(Some(name_form)) else { return };
        let mut set = self.module_or_standard(&name, spec);
        set.is_partial = true;
        for (option, value) in self.options(spec.operands()) {
            let pair = |item: Form<'a>| match item.shape {
                Shape::Dotted(pair) => self.renaming(pair, item).ok(),
                _ => Some((Name::of(item)?, None)),
            };
            let pairs: Vec<_> = value.children().iter().filter_map(pair).collect();
            match (option.as_str(), self.env.word(value)) {
                ("select", _) => set = self.select(&set, &pairs, top),
                ("hide", _) => self.leave_out(&mut set, &pairs),
                ("prefix", Some(prefix)) => self.add_prefix(&mut set, prefix),
                ("renamer", _) => return,
                _ => {}
            }
        }
        self.bring_in(set, top);
    }

    /// What we know of a name that is not an R7RS or R6RS library's.
    pub(super) fn module_or_standard(&mut self, name: &[SmolStr], spec: Form<'a>) -> ImportSet {
        let mut set = self.standard_library(name);
        if !set.is_partial || !set.names.is_empty() {
            return set;
        }
        let joined = name.join(" ");
        let known = REPLACEMENTS.iter().filter(|(module, _)| *module == joined);
        let mut replaced: Vec<_> = known.flat_map(|(_, names)| names.split_whitespace()).collect();
        let mut definitions = FxHashMap::default();
        if let Some(UnitId { file, .. }) =
            spec.origin.site().and_then(|site| self.task.sources.library(site.file, name))
        {
            for form in self.read_file(file, false) {
                self.exported_words(form, &mut replaced);
                if let Some(name) = self.defined_by(form) {
                    definitions.entry(self.env.name(name.ident)).or_insert((form, name));
                }
            }
        }
        for word in replaced {
            let definition = definitions.get(word).copied();
            let definer = definition.and_then(|(form, _)| self.env.head_word(form));
            let is_value = matches!(definer, Some("define" | "define*" | "define-public" | "define*-public"));
            let binding = self.env.new_binding(
                word,
                BindingKind::Unknown,
                if is_value { Meaning::UnknownValue } else { Meaning::Unknown },
            );
            if let Some((form, name)) = definition {
                (self.env.names.bindings[binding].definition, self.env.names.bindings[binding].site) =
                    (form.written(), name.form.written());
            }
            set.names.push((self.env.intern(word), binding));
        }
        set
    }

    /// The name that a top-level form looks like it defines.
    fn defined_by(&self, form: Form<'a>) -> Option<Name<'a>> {
        let target =
            form.operands().first().filter(|_| self.env.head_word(form).is_some_and(|word| word.starts_with("def")))?;
        Name::of(target.head().unwrap_or(target)).filter(|_| self.env.head_word(form) != Some("define-module"))
    }

    /// The names that one top-level form of a module exports.
    fn exported_words(&self, form: Form<'a>, words: &mut Vec<&'a str>) {
        let outside = |spec: Form<'a>| self.env.word(spec.children().last().unwrap_or(spec));
        match self.env.head_word(form) {
            Some("define-module") => {
                let lists = self.options(form.operands()).into_iter().filter(|(option, _)| is_export_option(option));
                words.extend(lists.flat_map(|(_, list)| list.children()).filter_map(outside));
            }
            Some("export" | "export!") => words.extend(form.operands().iter().filter_map(outside)),
            Some("define-public" | "define*-public") => {
                words.extend(self.defined_by(form).map(|name| self.env.name(name.ident)));
            }
            _ => {}
        }
    }
}

fn is_export_option(option: &str) -> bool {
    matches!(option, "export" | "export-syntax" | "replace")
}
