//! Top levels: the root file, libraries, imports, included files and other implementations' modules.

mod features;
mod guile;
mod import;
mod include;
mod library;

pub(crate) use features::FEATURES;
use library::LibraryState;
use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Datum, NodeId};
use smol_str::SmolStr;

use super::body::Body;
use super::opaque::Reach;
use super::scope::{Dialect, Meaning, Name};
use super::syntax::Form;
use super::usage::FOREIGN_MARKERS;
use super::{BindingId, BindingKind, Expander, Names, Role, ScopeId};
use crate::core::{Expr, ExprId};
use crate::source_map::{FileId, Node, Origin};

type LibraryName = Vec<SmolStr>;

#[derive(Default)]
pub(super) struct Modules<'a> {
    /// The `define-library` forms that have been seen.
    declared: FxHashMap<LibraryName, Form<'a>>,
    states: FxHashMap<Node, LibraryState<'a>>,
    /// The root file's own libraries.
    own: Vec<Form<'a>>,
    /// The imports being followed, outermost first: each one's form, and the library it names.
    trail: Vec<(Form<'a>, Form<'a>)>,
    /// The path through which each file was last included or loaded.
    included_by: FxHashMap<FileId, Form<'a>>,
    foreign_files: FxHashSet<FileId>,
    /// What the root file exports, if it is a Guile module.
    module_exports: Vec<Name<'a>>,
    /// Some form says what the file imports or exports.
    has_declarations: bool,
    lazy_tops: Vec<ScopeId>,
    /// The top-level forms that are evaluated by need.
    pub(super) lazy_forms: Vec<ExprId>,
}

impl<'a> Expander<'a> {
    pub(super) fn root_file(&mut self, root: FileId) {
        let top = self.new_top_level(None, Dialect::Importless);
        debug_assert_eq!(top, Names::ROOT);
        self.set_dialect(top, Dialect::Importless);
        let forms = self.read_file(root, false);
        self.enter_file(root, top);
        // It is being analysed by itself, so its includer's names and uses are out of sight.
        let is_part = self.sources.is_included(root);
        self.scopes[top].is_open |= is_part;
        forms.iter().for_each(|form| self.declare_library(form));
        let mut body = Body::new(top);
        self.scan_all(forms, top, &mut body);
        self.finish_top_level(body);
        if is_part || self.is_loadable_package(root, top) {
            self.open_every_definition(top);
        }
        for name in std::mem::take(&mut self.modules.module_exports) {
            self.open_to_guile(name, top);
        }
        // A library that the file's own program does not import is open to any importer.
        let mut own = std::mem::take(&mut self.modules.own);
        own.retain(|form| form.origin.site().is_some_and(|site| !self.modules.states.contains_key(&site)));
        for form in own {
            let exports = self.library(form);
            exports.iter().flat_map(|exports| &exports.specs).for_each(|&(spec, scope)| self.open(spec, scope));
        }
    }

    /// Whether this is another implementation's file that has no module and runs nothing, as SLIB's packages are.
    fn is_loadable_package(&self, root: FileId, top: ScopeId) -> bool {
        let runs = |&form: &ExprId| matches!(self.program.exprs[form], Expr::Call { operator, .. } if !matches!(self.program.exprs[operator], Expr::Opaque { .. }));
        self.dialect(top) == Dialect::Foreign
            && !self.modules.has_declarations
            && self.sources.forms(root).lang().is_none()
            && !self.program.forms.iter().any(runs)
    }

    pub(super) fn open_every_definition(&mut self, top: ScopeId) {
        for binding in self.names.scopes[top].bindings.clone() {
            if self.bindings[binding].home == Some(top) {
                self.open_to_assignment(binding);
            }
        }
    }

    fn finish_top_level(&mut self, body: Body<'a>) {
        let is_lazy = self.modules.lazy_tops.contains(&body.home);
        let forms = self.finish_body(body);
        if is_lazy {
            self.modules.lazy_forms.extend(&forms);
        }
        self.program.forms.extend(forms);
    }

    /// Notes that `file` is part of the top level `top`, and what its reader syntax says about its kind.
    fn enter_file(&mut self, file: FileId, top: ScopeId) {
        self.names.file_scopes.push((file, top));
        let forms = self.sources.forms(file);
        let has_keywords = || (0..forms.len() as u32).any(|id| matches!(forms.get(NodeId(id)), Datum::Keyword(_)));
        if forms.lang().is_some() || self.plan.foreign_files.contains(&file) || has_keywords() {
            self.become_foreign(Some(file), top);
        } else if self.dialect(top) == Dialect::Foreign {
            self.modules.foreign_files.insert(file);
        }
        if forms.lang().is_some_and(|lang| lang.contains("sicp")) {
            self.adopt("sicp", top);
        }
    }

    fn become_foreign(&mut self, file: Option<FileId>, top: ScopeId) {
        self.set_dialect(top, Dialect::Foreign);
        self.modules.foreign_files.extend(file);
    }

    /// Gives a foreign top level the standard names of one more group.
    fn adopt(&mut self, group: &str, top: ScopeId) {
        for (ident, binding) in self.standard_where(|entry| entry.is_exported_by(group)) {
            if self.bound_in(top, ident).is_none() {
                self.attach(top, ident, binding);
            }
        }
    }

    /// Starts over, knowing that the file of `form` is another implementation's.
    pub(super) fn suspect_foreign(&mut self, form: Form<'a>) {
        self.next_plan.foreign_files.extend(form.origin.site().map(|site| site.file));
    }

    pub(super) fn is_foreign(&self, file: FileId) -> bool {
        self.modules.foreign_files.contains(&file)
    }

    pub(super) fn foreign_files(&self) -> Vec<FileId> {
        self.files.iter().copied().filter(|&file| self.is_foreign(file)).collect()
    }

    /// Takes a top-level form whose operator is unbound, if it is one that declares imports, exports or a library.
    pub(super) fn scan_module_form(&mut self, form: Form<'a>, body: &mut Body<'a>) -> bool {
        let (top, file) = (body.home, form.origin.site().map(|site| site.file));
        let is_in_root = file == self.files.first().copied();
        match self.head_word(form).unwrap_or_default() {
            "import" => {
                if is_in_root && self.dialect(top) == Dialect::Importless {
                    self.set_dialect(top, Dialect::Importing);
                }
                self.import(form, top);
            }
            "define-library" | "library" if self.library_name(form.operands().first()).is_some() => {
                self.declare_library(form);
                if is_in_root {
                    self.modules.own.push(form);
                }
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
            let binding = self.new_binding(self.name(head.ident), BindingKind::Declaration, Meaning::Unknown);
            self.occurs(head.form, binding, Role::Use);
        }
    }

    /// Lets unknown code use an exported name.
    fn open(&mut self, name: Name<'a>, scope: ScopeId) {
        match self.meaning_of(name.form, scope) {
            Some(Meaning::Variable(variable)) => self.program.exports.push(variable),
            Some(Meaning::Macro(_)) => {
                let uses = self.opaque_with(Reach::Templates, name.form, scope);
                self.program.forms.push(uses);
            }
            _ => {}
        }
    }

    fn open_to_guile(&mut self, name: Name<'a>, top: ScopeId) {
        let Ok(binding) = self.resolve(name.ident, top) else { return };
        self.occurs(name.form, binding, Role::Use);
        match self.meaning(binding) {
            Meaning::Variable(_) => self.open_to_assignment(binding),
            _ => self.open(name, top),
        }
    }

    /// Outside R7RS and R6RS, a user may also assign an export. We take it that none replaces a procedure.
    fn open_to_assignment(&mut self, binding: BindingId) {
        let Meaning::Variable(variable) = self.meaning(binding) else { return };
        self.program.exports.push(variable);
        if self.names.bindings[binding].kind == BindingKind::Variable {
            let assignment =
                self.emit(Expr::Opaque { reads: Box::default(), assigns: [variable].into() }, Origin::Prelude);
            self.program.forms.push(assignment);
        }
    }

    pub(super) fn export_from_module(&mut self, name: Name<'a>, top: ScopeId) {
        if top == Names::ROOT {
            self.modules.module_exports.push(name);
        }
    }
}
