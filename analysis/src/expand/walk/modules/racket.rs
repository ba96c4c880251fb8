//! Racket's `module`, `require` and `provide`, as teaching code uses them.

use super::exports::Export;
use super::import::ImportSet;
use crate::expand::interface::UnitId;
use crate::expand::names::{Names, ScopeId};
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::implementations::{Catalogue, Quirks, is_listed_language, language_modules};
use crate::source_map::FileId;

type Renamings<'a> = Vec<(Name<'a>, Option<Name<'a>>)>;

impl<'a> Expander<'a> {
    /// The forms of a file, without the `module` form that may be around them.
    pub(super) fn inside_racket_module(&mut self, forms: &'a [Syntax<'a>]) -> &'a [Syntax<'a>] {
        let [only] = forms else { return forms };
        let (Some("module"), [_, _, body @ ..]) = (self.env.head_word(only), only.operands()) else { return forms };
        self.note_keyword_like(only);
        self.env.arena.alloc_slice_fill_iter(body.iter().map(|form| Syntax { is_broken: only.is_broken, ..*form }))
    }

    pub(super) fn racket_module(&self, from: FileId, path: &str) -> Option<UnitId> {
        let file = self.task.sources.file(from, path)?;
        let own = self.task.sources.world(file).scheme.implementation;
        own.is_some_and(|own| own.has(Quirks::FILE_MODULES)).then_some(UnitId::top_level(file))
    }

    pub(super) fn require(&mut self, spec: Form<'a>, top: ScopeId) {
        let set = self.required_set(spec, top);
        let path =
            std::iter::successors(Some(spec), |spec| spec.operands().iter().find(|it| it.ident().is_none())).last();
        self.modules.required.push((path.unwrap_or(spec), set.names.iter().map(|&(ident, _)| ident).collect()));
        self.bring_in(set, top);
    }

    /// Each is a name, or `[old new]`.
    fn racket_renamings(&self, specs: &'a [Syntax<'a>]) -> Renamings<'a> {
        let pair = |spec: Form<'a>| {
            Name::of(spec).map(|name| (name, None)).or_else(|| self.renaming(spec.children(), spec).ok())
        };
        specs.iter().filter_map(pair).collect()
    }

    fn required_set(&mut self, spec: Form<'a>, top: ScopeId) -> ImportSet {
        let set = match (self.env.head_word(spec), spec.operands()) {
            (None, _) => self.required_module(spec),
            (Some("file"), [path]) => self.required_module(path),
            (Some("only-in" | "only"), [inner, names @ ..]) => {
                let set = self.required_set(inner, top);
                self.select(&set, &self.racket_renamings(names), top)
            }
            (Some(word @ ("except-in" | "all-except" | "rename-in")), [inner, names @ ..]) => {
                let (mut set, pairs) = (self.required_set(inner, top), self.racket_renamings(names));
                let renamed = self.select(&set, &pairs, top);
                self.leave_out(&mut set, &pairs);
                set.names.extend(renamed.names.into_iter().filter(|_| word == "rename-in"));
                set
            }
            (Some("rename"), [inner, own, exported]) => {
                let set = self.required_set(inner, top);
                self.select(&set, &Vec::from_iter(Name::of(exported).map(|name| (name, Name::of(own)))), top)
            }
            (Some("prefix-in" | "prefix"), [prefix, inner]) => {
                let mut set = self.required_set(inner, top);
                self.add_prefix(&mut set, self.env.word(prefix).unwrap_or_default());
                set
            }
            _ => ImportSet::unseen(),
        };
        ImportSet { is_foreign: true, ..set }
    }

    fn required_module(&mut self, path: Form<'a>) -> ImportSet {
        let from = path.origin.site().map(|site| self.file_of(site));
        if let Some(module) = self.core.string_of(path).and_then(|text| self.racket_module(from?, text)) {
            return self.project_library(module, path);
        }
        let word = self.env.word(path).unwrap_or_default();
        let modules = language_modules(word).iter().copied().chain([word]);
        let mut set = ImportSet::unseen();
        let own = self.implementation();
        for module in modules.filter_map(|module| Catalogue::find(module, own)) {
            set.names.extend(self.env.host_names(module));
        }
        set.is_partial = set.names.is_empty() || !language_modules(word).is_empty() && !is_listed_language(word);
        match (self.core.string_of(path), from) {
            (Some(text), Some(from)) if self.task.sources.file(from, text).is_none() => {
                self.note_absent_file(path, path)
            }
            (None, _) if set.names.is_empty() && !word.is_empty() && !word.contains("sicp") => {
                self.note_absent_library(&[word.into()], path);
            }
            _ => {}
        }
        set
    }

    pub(super) fn provide(&mut self, spec: Form<'a>) {
        self.modules.is_module = true;
        let one = |(inside, outside)| Export::One(inside, outside);
        let all_but =
            |names: &[Syntax<'a>]| vec![Export::Definitions(names.iter().filter_map(Syntax::ident).collect())];
        let exports: Vec<Export> = match (self.env.head_word(spec), spec.operands()) {
            (None, _) => self.racket_renamings(std::slice::from_ref(spec)).into_iter().map(one).collect(),
            (Some("all-defined" | "all-defined-out" | "all-defined-except"), names) => all_but(names),
            (Some("except-out"), [all, names @ ..]) if self.env.head_word(all) == Some("all-defined-out") => {
                all_but(names)
            }
            (Some("all-from" | "all-from-out"), paths) => paths.iter().map(Export::Imports).collect(),
            (Some("rename-out"), pairs) => self.racket_renamings(pairs).into_iter().map(one).collect(),
            (Some("rename"), pair) => self.renaming(pair, spec).into_iter().map(one).collect(),
            (Some("struct-out" | "struct"), [name, ..]) => Name::of(name).map(Export::Record).into_iter().collect(),
            _ => vec![Export::Unknown],
        };
        // The names that it leaves out, or that stand in a form which is not understood, still mean their definitions.
        if exports.iter().any(|it| matches!(it, Export::Definitions(_) | Export::Unknown)) {
            spec.operands().iter().for_each(|operand| self.usage.note_unexpanded(operand, Names::ROOT));
        }
        self.modules.module_exports.extend(exports);
    }
}
