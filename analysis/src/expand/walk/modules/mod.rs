//! Top levels: files, libraries, imports, included files and other implementations' modules.

mod chez;
mod chicken;
mod conflicts;
mod exports;
mod features;
mod files;
mod guile;
mod import;
mod include;
mod installed;
mod library;
mod racket;
mod sight;
mod unresolved;
mod world;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::NodeId;

use super::Expander;
use super::body::{Item, ScannedBody};
use crate::core::ExprId;
use crate::expand::cycles::Cycles;
use crate::expand::interface::UnitId;
use crate::expand::names::{BindingId, BindingKind, Names, Role};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, Name, Syntax};
use crate::expand::sources::DeclaredImports;
use crate::expand::unit::Opening;
use crate::implementations::{FOREIGN_MARKERS, Quirks, has_word, is_listed_language};
use crate::source_map::{FileId, Node};
use crate::worlds::header::LibraryName;
use crate::worlds::{FileKind, FileShape, language};

pub(super) use features::Choice;
pub(crate) use import::{is_built_in, standard_name};

#[derive(Default)]
pub(super) struct Modules<'a> {
    /// Every file that was read, the unit's own first.
    pub(super) files: IndexSet<FileId, FxBuildHasher>,
    /// The forms of each, with case folded or not.
    read_files: FxHashMap<(FileId, bool), &'a [Syntax<'a>]>,
    /// Which lists the reader cuts short.
    abridges: Option<fn(&str) -> bool>,
    /// The path through which each file was last included or loaded.
    included_by: FxHashMap<FileId, Form<'a>>,
    /// In a group, the first form of each file.
    pub(super) restarts: Vec<ExprId>,
    /// The top level has the names that its implementation gives without an import.
    has_core: bool,

    /// The libraries that a top level defines, and those by name.
    pub(super) libraries: IndexSet<UnitId, FxBuildHasher>,
    declared: FxHashMap<LibraryName, UnitId>,
    library_numbers: FxHashMap<FileId, Vec<NodeId>>,
    pub(super) imports: IndexSet<UnitId, FxBuildHasher>,
    pub(super) import_sites: Vec<(UnitId, Node)>,
    pub(super) unread_imports: IndexSet<UnitId, FxBuildHasher>,
    /// Those of the imports that are installed, and the bindings that each gave.
    installed: Vec<(UnitId, Vec<BindingId>)>,
    /// Imports are only being listed.
    is_surveying: bool,
    /// The import at hand need give only the names that the unit spells.
    may_abridge: bool,
    cycles: Cycles,
    pub(super) imports_unseen_code: bool,
    pub(super) has_wild_import: bool,
    /// It is an R6RS library, or a program that imports R6RS's.
    is_r6rs: bool,
    /// It is a `define-library` or a `library`.
    is_standard_library: bool,
    clashes: Vec<conflicts::Clash<'a>>,
    pub(super) is_lazy: bool,

    pub(super) exports: Vec<(Ident, BindingId)>,
    /// It may export more than we can see.
    pub(super) is_partial: bool,
    /// Some of its code that we cannot see may have an `export`.
    pub(super) may_export_more: bool,
    /// The procedures that name something which may give a top level any name. `None` is the code outside them.
    openers: Vec<Option<BindingId>>,
    /// What each of Chez Scheme's named modules exports.
    inner_modules: FxHashMap<BindingId, Vec<(Ident, BindingId)>>,
    pub(super) is_module: bool,
    may_be_imported: bool,
    /// What a module's forms say that it exports.
    module_exports: Vec<exports::Export<'a>>,
    /// The names that a Guile module exports as its own, which hides those of its imports.
    pub(super) own_exports: FxHashSet<Ident>,
    /// The names that each of a Racket module's imports gave it.
    required: Vec<(Form<'a>, Vec<Ident>)>,
    pub(super) opening: Opening,
}

impl<'a> Expander<'a> {
    pub(super) fn walk_unit(&mut self) {
        self.modules.may_be_imported = self.may_be_imported();
        match self.task.unit.library {
            Some(_) => self.walk_library(),
            None => self.walk_top_level(self.task.unit.file),
        }
        self.report_clashes();
    }

    fn walk_top_level(&mut self, root: FileId) {
        let top = self.env.new_top_level(None, Dialect::Importing);
        debug_assert_eq!(top, Names::ROOT);
        self.modules.files.insert(root);
        self.env.scopes[top].is_lenient = self.world.is_lenient();
        if self.world.kind == FileKind::Data {
            return;
        }
        // With no other form to give these words a meaning, they are libraries, which are expanded by themselves.
        let has_only_libraries = self.task.sources.writing(root).shape == FileShape::Library && !self.is_input();
        if has_only_libraries {
            self.modules.abridges = Some(|word| matches!(word, "define-library" | "library" | "module"));
        } else {
            self.enter_world(top);
            self.inherit_names();
        }
        let mut body = ScannedBody::with_options(top);
        let group = self.world.group.clone().filter(|group| group.members[0] == root);
        for &file in group.as_ref().map_or(&[root][..], |group| &group.files) {
            if !self.has_read(file) {
                self.scan_file(file, group.as_ref().is_some_and(|group| group.files.len() > 1), &mut body);
            }
        }
        self.finish_top_level(body);
        if !has_only_libraries {
            self.open_to_world(top);
        }
        self.finish_module(top);
        if self.is_input() {
            self.bequeath_names();
        }
    }

    fn scan_file(&mut self, file: FileId, is_among_others: bool, body: &mut ScannedBody<'a>) {
        let forms = self.read_file(file, false);
        let is_listed = language(&self.task.sources.forms(file)).map(is_listed_language);
        let forms = if is_listed.is_some() { self.inside_racket_module(forms) } else { forms };
        self.env.scopes[body.home].is_open |= is_listed == Some(false);
        if let Some(first) = forms.first().filter(|_| is_among_others) {
            self.enter_file(file, body.home);
            self.push_item(Item::Restart, first, body.home, body);
        }
        forms.iter().for_each(|form| _ = self.declare_library(form));
        self.scan_all(forms, body.home, body);
    }

    fn finish_top_level(&mut self, body: ScannedBody<'a>) {
        let top = body.home;
        let forms = self.finish_body(body);
        self.core.program.forms.extend(forms);
        self.finish_definitions();
        self.settle_sight(top);
    }

    /// Takes a top-level form whose operator is unbound, if it is one that declares imports, exports or a library.
    pub(super) fn scan_module_form(&mut self, form: Form<'a>, body: &mut ScannedBody<'a>) -> bool {
        let top = body.home;
        let is_racket = self.has_quirk(Quirks::FILE_MODULES) && self.env.dialect(top) == Dialect::Foreign;
        match self.env.head_word(form).unwrap_or_default() {
            "import" => self.import(form, top),
            "define-library" | "library" if self.library_name(form.operands().first()).is_some() => {
                let library = self.declare_library(form);
                self.modules.libraries.extend(library);
            }
            "module" if self.declare_library(form).is_some() => {
                let library = self.declare_library(form);
                self.modules.libraries.extend(library);
            }
            "define-module" | "use-modules" if form.operands().first().is_none_or(|name| name.ident().is_none()) => {
                self.turn_foreign(top);
                self.guile_declaration(form, top);
            }
            "export" | "export!" | "export-syntax" | "re-export" | "re-export-syntax" => {
                self.turn_foreign(top);
                form.operands().iter().for_each(|spec| self.guile_export(spec, top));
            }
            "module-export-all!" if self.modules.is_module => {
                self.modules.module_exports.push(exports::Export::Definitions(Vec::new()))
            }
            "require" if is_racket => form.operands().iter().for_each(|spec| self.require(spec, top)),
            "provide" if is_racket => form.operands().iter().for_each(|spec| self.provide(spec)),
            "use" | "require-extension" if form.operands().iter().all(|spec| self.module_name(spec).is_some()) => {
                // CHICKEN 4 has other names than 5, and Gauche's are not listed.
                self.see_in_part(top);
                self.import(form, top);
            }
            word => {
                if has_word(FOREIGN_MARKERS, word) {
                    self.see_in_part(top);
                    self.modules.may_export_more = true;
                }
                return false;
            }
        }
        self.note_keyword_like(form);
        true
    }

    /// The modules that this top level may import.
    pub(super) fn survey_module(self) -> DeclaredImports {
        let (sources, file) = (self.task.sources, self.task.unit.file);
        let header = sources.header(file);
        let find = |names: &[LibraryName]| -> Vec<UnitId> {
            let names = names.iter().filter(|name| !is_built_in(name));
            names.filter_map(|name| sources.library(file, name, self.implementation())).collect()
        };
        let mut early = find(&header.early_imports);
        early.extend(header.requires.iter().filter_map(|path| self.racket_module(file, path)));
        let late: IndexSet<UnitId, FxBuildHasher> =
            find(&header.imports).into_iter().filter(|it| !early.contains(it)).collect();
        DeclaredImports { early, late: late.into_iter().collect() }
    }

    /// Gives the head of a declaration, which no scope binds, a binding of its own.
    fn note_keyword_like(&mut self, form: Form<'a>) {
        if let Some(head) = form.head().and_then(Name::of) {
            let binding = self.env.new_binding(self.env.name(head.ident), BindingKind::Declaration, Meaning::Unknown);
            self.env.occurs(head.form, binding, Role::Use);
        }
    }
}
