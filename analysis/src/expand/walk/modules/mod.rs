//! Top levels: files, libraries, imports, included files and other implementations' modules.

mod features;
mod files;
mod guile;
mod import;
mod include;
mod library;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, NodeId};

use super::Expander;
use super::body::Body;
use super::opaque::Reach;
use super::unbound::FOREIGN_MARKERS;
use crate::core::{Expr, ExprId, VarId};
use crate::expand::cycles::Cycles;
use crate::expand::header::{LibraryName, library_forms};
use crate::expand::interface::UnitId;
use crate::expand::names::{BindingId, BindingKind, Names, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, Name, Syntax};
use crate::expand::unit::Opening;
use crate::source_map::{FileId, Node, Origin};

pub(crate) use features::FEATURES;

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

    /// The libraries that a top level defines, and those by name.
    pub(super) libraries: IndexSet<UnitId, FxBuildHasher>,
    declared: FxHashMap<LibraryName, UnitId>,
    library_numbers: FxHashMap<FileId, Vec<NodeId>>,
    pub(super) imports: IndexSet<UnitId, FxBuildHasher>,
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
    /// What the file exports, if it is a Guile module.
    module_exports: Vec<Name<'a>>,
    pub(super) opening: Opening,
}

impl<'a> Expander<'a> {
    pub(super) fn walk_unit(&mut self) {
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
        if library_forms(&data).iter().map(|library| library.id).eq(data.top_level().iter().copied()) {
            self.modules.abridges = Some(|word| matches!(word, "define-library" | "library"));
        }
        let forms = self.read_file(root, false);
        self.enter_file(root, top);
        // It is being analysed by itself, so its includer's names and uses are out of sight.
        let is_part = self.task.sources.is_included(root);
        self.env.scopes[top].is_open |= is_part;
        forms.iter().for_each(|form| _ = self.declare_library(form));
        let mut body = Body::new(top);
        self.scan_all(forms, top, &mut body);
        self.finish_top_level(body);
        if is_part || self.is_loadable_package(root, top) {
            self.open_every_definition(top);
        }
        for name in std::mem::take(&mut self.modules.module_exports) {
            self.open_to_guile(name, top);
        }
    }

    /// Whether this is another implementation's file that has no module and runs nothing, as SLIB's packages are.
    fn is_loadable_package(&self, root: FileId, top: ScopeId) -> bool {
        let runs = |&form: &ExprId| matches!(self.core.program.exprs[form], Expr::Call { operator, .. } if !matches!(self.core.program.exprs[operator], Expr::Opaque { .. }));
        self.env.dialect(top) == Dialect::Foreign
            && !self.modules.has_declarations
            && self.task.sources.forms(root).lang().is_none()
            && !self.core.program.forms.iter().any(runs)
    }

    pub(super) fn open_every_definition(&mut self, top: ScopeId) {
        for binding in self.env.names.scopes[top].bindings.clone() {
            if self.env.bindings[binding].home == Some(top) {
                let (variable, assignment) = self.open_to_assignment(binding);
                self.core.program.exports.extend(variable);
                self.core.program.forms.extend(assignment);
            }
        }
    }

    fn finish_top_level(&mut self, body: Body<'a>) {
        let forms = self.finish_body(body);
        self.core.program.forms.extend(forms);
    }

    /// Notes what the reader syntax of `file` says about the top level that it is part of.
    fn enter_file(&mut self, file: FileId, top: ScopeId) {
        let forms = self.task.sources.forms(file);
        let has_keywords = || (0..forms.len() as u32).any(|id| matches!(forms.get(NodeId(id)), Datum::Keyword(_)));
        if forms.lang().is_some() || self.task.plan.foreign_files.contains(&file) || has_keywords() {
            self.become_foreign(Some(file), top);
        } else if self.env.dialect(top) == Dialect::Foreign {
            self.modules.foreign_files.insert(file);
        }
        if forms.lang().is_some_and(|lang| lang.contains("sicp")) {
            self.adopt("sicp", top);
        }
    }

    fn become_foreign(&mut self, file: Option<FileId>, top: ScopeId) {
        self.env.set_dialect(top, Dialect::Foreign);
        self.modules.foreign_files.extend(file);
    }

    /// Gives a foreign top level the standard names of one more group.
    fn adopt(&mut self, group: &str, top: ScopeId) {
        for (ident, binding) in self.env.standard_where(|entry| entry.is_exported_by(group)) {
            if self.env.bound_in(top, ident).is_none() {
                self.env.attach(top, ident, binding);
            }
        }
    }

    /// Starts over, knowing that the file of `form` is another implementation's.
    pub(super) fn suspect_foreign(&mut self, form: Form<'a>) {
        self.next_plan.foreign_files.extend(form.origin.site().map(|site| site.file));
    }

    pub(super) fn is_foreign(&self, text: Node) -> bool {
        self.imports.anchor_file(text).map_or_else(|| self.modules.foreign_files.contains(&text.file), |(_, is)| is)
    }

    /// Takes a top-level form whose operator is unbound, if it is one that declares imports, exports or a library.
    pub(super) fn scan_module_form(&mut self, form: Form<'a>, body: &mut Body<'a>) -> bool {
        let (top, file) = (body.home, form.origin.site().map(|site| site.file));
        let is_in_root = file == Some(self.task.unit.file);
        match self.env.head_word(form).unwrap_or_default() {
            "import" => {
                if is_in_root && self.env.dialect(top) == Dialect::Importless {
                    self.env.set_dialect(top, Dialect::Importing);
                }
                self.import(form, top);
            }
            "define-library" | "library" if self.library_name(form.operands().first()).is_some() => {
                let library = self.declare_library(form);
                self.modules.libraries.extend(library);
            }
            "define-module" | "use-modules" => {
                self.become_foreign(file, top);
                self.guile_declaration(form, top);
            }
            "export" | "export!" | "export-syntax" | "re-export" | "re-export-syntax" => {
                self.become_foreign(file, top);
                form.operands().iter().for_each(|spec| self.guile_export(spec, top));
            }
            word => {
                if FOREIGN_MARKERS.contains(&word) {
                    self.become_foreign(file, top);
                }
                return false;
            }
        }
        self.modules.has_declarations = true;
        self.note_keyword_like(form);
        true
    }

    /// Gives the head of a declaration, which no scope binds, a binding of its own.
    fn note_keyword_like(&mut self, form: Form<'a>) {
        if let Some(head) = form.head().and_then(Name::of) {
            let binding = self.env.new_binding(self.env.name(head.ident), BindingKind::Declaration, Meaning::Unknown);
            self.env.occurs(head.form, binding, Role::Use);
        }
    }

    /// Lets unknown code use an exported name.
    fn open(&mut self, name: Name<'a>, scope: ScopeId) {
        match self.env.meaning_of(name.form, scope) {
            Some(Meaning::Variable(variable)) => self.modules.opening.variables.push(variable),
            Some(Meaning::Macro(_)) => {
                let uses = self.opaque_with(Reach::Templates, name.form, scope);
                self.modules.opening.forms.push(uses);
            }
            _ => {}
        }
    }

    fn open_to_guile(&mut self, name: Name<'a>, top: ScopeId) {
        let Ok(binding) = self.env.resolve(name.ident, top) else { return };
        self.env.occurs(name.form, binding, Role::Use);
        match self.env.meaning(binding) {
            Meaning::Variable(_) => {
                let (variable, assignment) = self.open_to_assignment(binding);
                self.modules.opening.variables.extend(variable);
                self.modules.opening.forms.extend(assignment);
            }
            _ => self.open(name, top),
        }
    }

    /// Outside R7RS and R6RS, a user may also assign an export. We take it that none replaces a procedure.
    /// Gives the variable, and the form that stands for such assignments.
    fn open_to_assignment(&mut self, binding: BindingId) -> (Option<VarId>, Option<ExprId>) {
        let Meaning::Variable(variable) = self.env.meaning(binding) else { return (None, None) };
        let assignment = Expr::Opaque { reads: Box::default(), assigns: [variable].into() };
        let is_data = self.env.names.bindings[binding].kind == BindingKind::Variable;
        (Some(variable), is_data.then(|| self.core.emit(assignment, Origin::Prelude)))
    }

    pub(super) fn export_from_module(&mut self, name: Name<'a>, top: ScopeId) {
        if top == Names::ROOT && self.task.unit.library.is_none() {
            self.modules.module_exports.push(name);
        }
    }
}
