//! Top levels: files, libraries, imports, included files and other implementations' modules.

mod chicken;
mod exports;
mod features;
mod files;
mod guile;
mod host;
mod import;
mod include;
mod library;
mod racket;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::NodeId;

use super::body::Body;
use super::{Expander, Purpose};
use crate::core::{Expr, ExprId};
use crate::expand::cycles::Cycles;
use crate::expand::header::{LibraryName, early_imports, header, library_forms};
use crate::expand::interface::UnitId;
use crate::expand::names::{BindingId, BindingKind, Names, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, Name, Syntax, is_complete_library};
use crate::expand::signs::language;
use crate::expand::sources::DeclaredImports;
use crate::expand::unit::Opening;
use crate::implementations::{FOREIGN_MARKERS, Implementation, has_word};
use crate::source_map::FileId;

pub(super) use features::Choice;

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
    pub(super) foreign_files: FxHashSet<FileId>,
    pub(super) implementation: Option<Implementation>,
    /// The top level has the names that its implementation gives without an import.
    has_core: bool,

    /// The libraries that a top level defines, and those by name.
    pub(super) libraries: IndexSet<UnitId, FxBuildHasher>,
    declared: FxHashMap<LibraryName, UnitId>,
    library_numbers: FxHashMap<FileId, Vec<NodeId>>,
    pub(super) imports: IndexSet<UnitId, FxBuildHasher>,
    pub(super) unread_imports: IndexSet<UnitId, FxBuildHasher>,
    /// Imports are only being listed.
    is_surveying: bool,
    cycles: Cycles,
    pub(super) imports_unseen_code: bool,
    /// Some form says what the file imports or exports.
    has_declarations: bool,
    pub(super) is_lazy: bool,

    pub(super) exports: Vec<(Ident, BindingId)>,
    /// It may export more than we can see.
    pub(super) is_partial: bool,
    pub(super) is_module: bool,
    may_be_imported: bool,
    /// What a module's forms say that it exports.
    module_exports: Vec<exports::Export<'a>>,
    /// The names that each of a Racket module's imports gave it.
    required: Vec<(Form<'a>, Vec<Ident>)>,
    pub(super) opening: Opening,
}

impl<'a> Expander<'a> {
    pub(super) fn walk_unit(&mut self) {
        self.modules.implementation = self.task.sources.implementation(self.task.unit.file);
        self.modules.may_be_imported = self.may_be_imported();
        match self.task.unit.library {
            Some(_) => self.walk_library(),
            None => self.walk_top_level(self.task.unit.file),
        }
    }

    fn walk_top_level(&mut self, root: FileId) {
        let top = self.env.new_top_level(None, Dialect::Importless);
        debug_assert_eq!(top, Names::ROOT);
        self.env.set_dialect(top, Dialect::Importless);
        let data = self.task.sources.forms(root);
        // With no other form to give these words a meaning, they are libraries, which are expanded by themselves.
        let has_only_libraries =
            library_forms(&data).iter().map(|library| library.id).eq(data.top_level().iter().copied());
        if has_only_libraries {
            self.modules.abridges = Some(|word| matches!(word, "define-library" | "library" | "module"));
        }
        let forms = self.read_file(root, false);
        let forms = if language(&data).is_some() { self.inside_racket_module(forms) } else { forms };
        self.enter_file(root, top);
        if !has_only_libraries {
            self.start_in_implementation(forms, top);
        }
        // It is being analysed by itself, so its includer's names and uses are out of sight.
        let is_part = self.task.sources.is_included(root);
        self.env.scopes[top].is_open |= is_part;
        forms.iter().for_each(|form| _ = self.declare_library(form));
        let mut body = Body::with_options(top);
        self.scan_all(forms, top, &mut body);
        self.finish_top_level(body);
        if is_part || self.is_loadable_package(root, top) {
            self.open_every_definition(top);
        }
        self.finish_module(top);
    }

    /// Whether this is another implementation's file that has no module and runs nothing, as SLIB's packages are.
    fn is_loadable_package(&self, root: FileId, top: ScopeId) -> bool {
        let runs = |&form: &ExprId| matches!(self.core.program.exprs[form], Expr::Call { operator, .. } if !matches!(self.core.program.exprs[operator], Expr::Opaque { .. }));
        self.env.dialect(top) == Dialect::Foreign
            && !self.modules.has_declarations
            && language(&self.task.sources.forms(root)).is_none()
            && !self.core.program.forms.iter().any(runs)
    }

    fn finish_top_level(&mut self, body: Body<'a>) {
        let forms = self.finish_body(body);
        self.core.program.forms.extend(forms);
    }

    /// Takes a top-level form whose operator is unbound, if it is one that declares imports, exports or a library.
    pub(super) fn scan_module_form(&mut self, form: Form<'a>, body: &mut Body<'a>) -> bool {
        let (top, file) = (body.home, form.origin.site().map(|site| site.file));
        let is_in_root = file == Some(self.task.unit.file);
        let is_racket =
            self.modules.implementation == Some(Implementation::Racket) && self.env.dialect(top) == Dialect::Foreign;
        match self.env.head_word(form).unwrap_or_default() {
            "import" => {
                let is_decisive = is_in_root && !self.context.is_guessed && self.purpose != Purpose::Interaction;
                if is_decisive && self.env.dialect(top) == Dialect::Importless {
                    self.env.set_dialect(top, Dialect::Importing);
                }
                self.import(form, top);
            }
            "define-library" | "library" if self.library_name(form.operands().first()).is_some() => {
                let library = self.declare_library(form);
                self.modules.libraries.extend(library);
            }
            "module" if self.declare_library(form).is_some() => {
                let library = self.declare_library(form);
                self.modules.libraries.extend(library);
            }
            "define-module" | "use-modules" if self.modules.implementation != Some(Implementation::Gauche) => {
                self.modules.implementation.get_or_insert(Implementation::Guile);
                self.become_foreign(file, top);
                self.guile_declaration(form, top);
            }
            "export" | "export!" | "export-syntax" | "re-export" | "re-export-syntax" => {
                self.become_foreign(file, top);
                form.operands().iter().for_each(|spec| self.guile_export(spec, top));
            }
            "module-export-all!" if self.modules.is_module => {
                self.modules.module_exports.push(exports::Export::Definitions(Vec::new()))
            }
            "require" if is_racket => form.operands().iter().for_each(|spec| self.require(spec, top)),
            "provide" if is_racket => form.operands().iter().for_each(|spec| self.provide(spec)),
            "use" | "require-extension" if form.operands().iter().all(|spec| self.module_name(spec).is_some()) => {
                self.become_foreign(file, top);
                self.import(form, top);
            }
            word => {
                if has_word(FOREIGN_MARKERS, word) {
                    self.become_foreign(file, top);
                }
                return false;
            }
        }
        self.modules.has_declarations = true;
        self.note_keyword_like(form);
        true
    }

    /// The modules that this top level may import.
    pub(super) fn survey_module(self) -> DeclaredImports {
        let (sources, file) = (self.task.sources, self.task.unit.file);
        let forms = sources.forms(file);
        let header = header(&forms);
        let find = |names: &[LibraryName]| -> Vec<UnitId> {
            let names = names.iter().filter(|name| !is_complete_library(&import::standard_name(name)));
            names.filter_map(|name| sources.library(file, name)).collect()
        };
        let mut early = find(&early_imports(&forms));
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
