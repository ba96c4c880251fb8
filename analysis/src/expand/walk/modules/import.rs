//! Import sets, and the search for the libraries that they name.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::core::{Constant, Expr};
use crate::expand::Absence;
use crate::expand::cycles::way_back;
use crate::expand::interface::UnitId;
use crate::expand::keyword::Keyword;
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{Alias, BindingId, BindingKind, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Ident, Meaning, Name, Syntax, is_complete_library, rank};
use crate::expand::unit::External;
use crate::expand::walk::{Expander, ExpansionTask};
use crate::implementations::{BASE_LIBRARIES, BUILT_IN_LIBRARIES, Catalogue, Quirks, has_word};
use crate::source_map::Origin;
use crate::worlds::header::{LibraryName, defines_module, library_forms};

#[derive(Default)]
pub(super) struct ImportSet {
    pub(super) names: Vec<(Ident, BindingId)>,
    /// Standard names that it probably has. A foreign file has these anyway, unless another import takes them.
    pub(super) assumed: Vec<(Ident, BindingId)>,
    /// Names that it leaves out, and that an unseen library may therefore supply.
    pub(super) left_out: Vec<Ident>,
    /// Words of the importer that may be among its macros.
    pub(super) possible: Vec<Ident>,
    /// It has names that we cannot see.
    pub(super) is_partial: bool,
    /// It is another implementation's, and so is whatever imports it.
    pub(super) is_foreign: bool,
    /// Its names take the place of those that earlier imports gave.
    pub(super) replaces: bool,
    /// It is neither found nor an implementation's own, so it may have any name, a builtin's too.
    pub(super) is_wild: bool,
}

impl ImportSet {
    pub(super) fn unseen() -> Self {
        Self { is_partial: true, is_foreign: true, ..Self::default() }
    }
}

/// The name of a library in the table of builtins. R6RS and Guile spell `(srfi 1)` in their own ways.
pub(crate) fn standard_name(name: &[SmolStr]) -> String {
    match name {
        [first, number, rest @ ..] if first == "srfi" && (rest.is_empty() || number.starts_with(':')) => {
            format!("srfi {}", number.trim_start_matches(':').trim_start_matches("srfi-"))
        }
        _ => name.join(" "),
    }
}

/// Whether every implementation that has this library has it built in, so that no file takes its place.
pub(crate) fn is_built_in(name: &[SmolStr]) -> bool {
    is_complete_library(&standard_name(name)) || matches!(name, [only] if has_word(BUILT_IN_LIBRARIES, only))
}

impl<'a> Expander<'a> {
    pub(super) fn import(&mut self, form: Form<'a>, top: ScopeId) {
        for spec in form.operands() {
            // Whatever changes a set's names needs them all.
            self.modules.may_abridge = self.abridges_imports
                && !matches!(self.env.head_word(spec), Some("prefix" | "except" | "rename" | "only" | "for"));
            let set = self.import_set(spec, top).unwrap_or_else(|malformed| {
                self.report_malformed(Keyword::Begin, spec, malformed, top);
                ImportSet::unseen()
            });
            self.modules.may_abridge = false;
            match () {
                _ if self.is_input() => {}
                _ if set.is_partial || self.context.is_guessed => self.see_in_part(top),
                _ if set.is_foreign => self.turn_foreign(top),
                _ => {}
            }
            self.check_import(&set, spec, top);
            self.bring_in(set, top);
        }
    }

    /// Whether this attempt has to be made again with every name of each import.
    pub(in crate::expand::walk) fn lacks_imports(&self) -> bool {
        // These suggest a name that is not spelled, let unseen code use one, and forbid a clash between two.
        let needs_all =
            self.env.has_unbound_names() || self.externals.keys().any(External::reaches_others) || self.follows_r6rs();
        self.imports.are_lacking(&self.env, needs_all)
    }

    pub(super) fn bring_in(&mut self, set: ImportSet, top: ScopeId) {
        self.modules.has_wild_import |= set.is_wild;
        self.env.perhaps_defined.extend(set.possible.into_iter().map(|ident| (top, ident)));
        self.env.scopes[top].is_open |= set.is_partial && self.env.dialect(top) == Dialect::Foreign;
        for (ident, binding) in set.names {
            let is_kept = self.env.bound_in(top, ident).is_some_and(|present| {
                let is_known = self.env.names.bindings[present].kind != BindingKind::Unknown;
                // Of two descriptions of a standard name, the better wins.
                let is_overridden = !self.env.is_standard(present);
                let outranks = rank(present) > rank(binding) && !(is_overridden && set.replaces)
                    || self.env.meaning(present) == Meaning::Keyword(Keyword::SetYieldingOld) && rank(binding) == 0;
                present == binding || self.env.bindings[present].home == Some(top) || is_known && outranks
            });
            if !is_kept || self.env.bound_in(top, ident).is_some_and(|it| self.is_inherited(ident, it)) {
                let binding = self.merged_generic(self.env.bound_in(top, ident), binding).unwrap_or(binding);
                self.env.attach(top, ident, binding);
            }
        }
        for ident in set.left_out {
            if self.env.bound_in(top, ident).is_none() {
                let binding = self.env.new_binding(self.env.name(ident), BindingKind::Unknown, Meaning::Unknown);
                self.env.attach(top, ident, binding);
            }
        }
    }

    fn import_set(&mut self, spec: Form<'a>, top: ScopeId) -> OrMalformed<'a, ImportSet> {
        let (word, inner, rest) = match (self.env.head_word(spec), spec.operands()) {
            (Some(word @ ("only" | "except" | "prefix" | "rename" | "for" | "library")), [inner, rest @ ..])
                if inner.list().is_some() || !rest.is_empty() && word != "library" && inner.ident().is_some() =>
            {
                (word, inner, rest)
            }
            _ if let Some(set) = self.inner_module(spec, top) => return Ok(set),
            _ => {
                let set = self.named_library(spec);
                // Only implementations that give names without an import know a library by one word.
                return Ok(ImportSet { is_foreign: set.is_foreign || spec.ident().is_some(), ..set });
            }
        };
        let mut set = self.import_set(inner, top)?;
        match (word, rest) {
            ("only", names) => {
                let names = names.iter().map(|name| expect_name(name)).collect::<Result<Vec<_>, _>>()?;
                let pairs: Vec<_> = names.into_iter().map(|name| (name, None)).collect();
                set = self.select(&set, &pairs, top);
            }
            ("except", names) => {
                let pairs = names.iter().map(|name| Ok((expect_name(name)?, None))).collect::<Result<Vec<_>, _>>()?;
                self.select(&set, &pairs, top);
                self.leave_out(&mut set, &pairs);
            }
            ("rename", pairs) => {
                let pairs =
                    pairs.iter().map(|pair| self.renaming(pair.children(), pair)).collect::<Result<Vec<_>, _>>()?;
                let renamed = self.select(&set, &pairs, top);
                self.leave_out(&mut set, &pairs);
                set.names.extend(renamed.names);
            }
            ("prefix", [prefix]) => {
                let prefix = match self.core.constant_of(prefix) {
                    // CHICKEN reads `name:` as a keyword.
                    Some(Constant::Keyword(name)) => format!("{name}:"),
                    _ => self.env.name(expect_name(prefix)?.ident).to_owned(),
                };
                self.add_prefix(&mut set, &prefix);
            }
            ("prefix", _) => return Err(Malformed::new(spec, "expected (prefix import-set name)")),
            _ => {}
        }
        Ok(set)
    }

    pub(super) fn renaming(
        &self,
        pair: &'a [Syntax<'a>],
        at: Form<'a>,
    ) -> OrMalformed<'a, (Name<'a>, Option<Name<'a>>)> {
        let [from, to] = pair else { return Err(Malformed::new(at, "expected two names, as in (old new)")) };
        Ok((expect_name(from)?, Some(expect_name(to)?)))
    }

    /// Only the named members of a set, each under its new name if it has one.
    pub(super) fn select(
        &mut self,
        set: &ImportSet,
        pairs: &[(Name<'a>, Option<Name<'a>>)],
        top: ScopeId,
    ) -> ImportSet {
        let members: FxHashMap<_, _> = set.assumed.iter().chain(&set.names).copied().collect();
        let mut names = Vec::with_capacity(pairs.len());
        for &(from, to) in pairs {
            let word = self.env.name(from.ident);
            let binding = members.get(&self.env.symbol(from.ident)).copied().unwrap_or_else(|| {
                if !set.is_partial && !set.is_foreign {
                    self.syntax_error(from.form, top, format!("this import has no `{word}`"));
                }
                self.env.new_binding(word, BindingKind::Unknown, Meaning::Unknown)
            });
            self.env.occurs(from.form, binding, Role::Use);
            names.push(match to {
                Some(to) => {
                    (to.ident, self.env.new_alias(self.env.name(to.ident), Some(to.form), Alias::Renamed(binding)))
                }
                None => (from.ident, binding),
            });
        }
        ImportSet { names, is_foreign: set.is_foreign || set.is_partial, ..ImportSet::default() }
    }

    pub(super) fn leave_out(&self, set: &mut ImportSet, pairs: &[(Name<'a>, Option<Name<'a>>)]) {
        let mut symbols: Vec<_> = pairs.iter().map(|(name, _)| self.env.symbol(name.ident)).collect();
        symbols.sort_unstable();
        let is_kept = |(ident, _): &(Ident, BindingId)| symbols.binary_search(ident).is_err();
        let removed: Vec<_> = set.names.extract_if(.., |entry| !is_kept(entry)).collect();
        let is_assumed = |&(_, it): &(Ident, BindingId)| (set.is_partial || set.is_foreign) && self.env.is_standard(it);
        let removed: Vec<_> = removed.into_iter().filter(is_assumed).map(|(ident, _)| ident).collect();
        set.left_out.extend(removed);
        set.left_out.extend(set.assumed.extract_if(.., |entry| !is_kept(entry)).map(|(ident, _)| ident));
    }

    pub(super) fn add_prefix(&mut self, set: &mut ImportSet, prefix: &str) {
        set.left_out.clear();
        set.is_wild = false;
        set.is_partial |= !std::mem::take(&mut set.possible).is_empty();
        set.names.splice(0..0, std::mem::take(&mut set.assumed));
        for (ident, binding) in &mut set.names {
            let name = format!("{prefix}{}", self.env.name(*ident));
            (*ident, *binding) = (self.env.intern(&name), self.env.new_alias(&name, None, Alias::Prefixed(*binding)));
        }
    }

    /// What we know of a library that has no file.
    pub(super) fn standard_library(&mut self, name: &[SmolStr]) -> ImportSet {
        let standard = standard_name(name);
        let is_foreign = !is_complete_library(&standard);
        let hosted = is_foreign.then(|| Catalogue::find(&standard, self.implementation())).flatten();
        // A name such as `(srfi :13)` stands for a fixed set of exports.
        let is_fixed = name.get(1).is_some_and(|number| number.starts_with(':'));
        let is_whole = hosted.as_ref().is_some_and(|(it, _)| is_fixed || it.is_whole_for(self.implementation()));
        let is_partial = is_foreign && !is_whole;
        let is_base = hosted.is_none() && name.first().is_some_and(|first| has_word(BASE_LIBRARIES, first));
        let names = match hosted {
            _ if self.modules.is_surveying => Vec::new(),
            Some(module) => self.env.host_names(module),
            None if standard.contains(' ') => self.env.standard_where(|entry| entry.is_exported_by(&standard)),
            None => Vec::new(),
        };
        let assumed = if is_base && is_partial { self.env.portable_names() } else { Vec::new() };
        ImportSet { names, assumed, is_partial, is_foreign, ..ImportSet::default() }
    }

    pub(super) fn named_library(&mut self, spec: Form<'a>) -> ImportSet {
        self.library_at(spec).unwrap_or_else(|(name, set)| {
            let is_missed = set.assumed.is_empty() || !self.is_input();
            let absence = is_missed.then(|| self.note_absent_library(&name, spec)).flatten();
            ImportSet { is_wild: absence == Some(Absence::Unknown), ..*set }
        })
    }

    /// If the library is not found, its name, and what it probably has all the same.
    pub(super) fn library_at(&mut self, spec: Form<'a>) -> Result<ImportSet, (LibraryName, Box<ImportSet>)> {
        let Some(name) = self.module_name(spec) else { return Ok(ImportSet::unseen()) };
        let standard = standard_name(&name);
        self.modules.is_lazy |= standard == "schemeflow lazy";
        self.modules.is_r6rs |= self.task.unit.library.is_none() && name.first().is_some_and(|first| first == "rnrs");
        let library = if is_built_in(&name) { None } else { self.find_library(&name, spec) };
        match library {
            Some(library) if self.task.sources.is_installed(library.file) => {
                Ok(self.installed_library(library, &name, spec))
            }
            Some(library) => Ok(self.project_library(library, spec)),
            None => {
                let set = self.standard_library(&name);
                let is_own_base = name.len() == 1 && !set.assumed.is_empty() && self.implementation().is_some();
                if set.names.is_empty() && set.is_partial && !is_own_base { Err((name, set.into())) } else { Ok(set) }
            }
        }
    }

    pub(super) fn project_library(&mut self, library: UnitId, spec: Form<'a>) -> ImportSet {
        if self.modules.is_surveying {
            self.modules.imports.insert(library);
            return ImportSet::unseen();
        }
        if !self.can_wait_for(library, spec) {
            return if library.library.is_none() { self.module_by_look(library) } else { ImportSet::unseen() };
        }
        self.modules.imports.insert(library);
        self.modules.import_sites.extend(spec.origin.site().map(|site| (library, site)));
        let may_abridge = self.modules.may_abridge && library.library.is_some();
        let (interface, mut names) = self.with_loader(|loader| loader.exports(library, may_abridge));
        self.modules.imports_unseen_code |= interface.has_unseen_code;
        let is_generic =
            self.implementation().is_none_or(|own| own.description().commands.is_empty() && !self.is_for_run());
        let may_be_other = is_generic && self.task.sources.has_twins(library);
        if self.context.is_guessed && self.context.opaque_depth == 0 || may_be_other {
            self.modules.unread_imports.insert(library);
            names.iter_mut().for_each(|(_, binding)| *binding = self.doubted(*binding));
        }
        let is_partial = interface.is_partial || may_be_other && self.modules.is_r6rs;
        ImportSet { names, is_partial, is_foreign: library.library.is_none(), ..ImportSet::default() }
    }

    /// A binding that is defined where this one is, but may also mean anything else.
    pub(in crate::expand::walk) fn doubted(&mut self, binding: BindingId) -> BindingId {
        let original = self.env.names.bindings[binding].clone();
        let meaning = match self.env.meaning(binding) {
            _ if self.env.is_standard(binding) => return binding,
            Meaning::Variable(imported) => {
                let variable = self.core.new_variable(original.name.clone(), Origin::Prelude);
                let (known, other) =
                    (self.core.variable(imported, Origin::Prelude), self.core.unknown(&[], Origin::Prelude));
                let value = self.core.either(known, other, Origin::Prelude);
                let definition = self.core.emit(Expr::Define { variable, value }, Origin::Prelude);
                self.core.program.forms.push(definition);
                self.globals.push(variable);
                Meaning::Variable(variable)
            }
            _ => Meaning::Unknown,
        };
        let doubted = self.env.new_binding(original.name.clone(), BindingKind::Unknown, meaning);
        let copy = &mut self.env.names.bindings[doubted];
        (copy.site, copy.definition) = (original.site, original.definition);
        doubted
    }

    pub(super) fn find_library(&mut self, name: &[SmolStr], from: Form<'a>) -> Option<UnitId> {
        let elsewhere = || self.task.sources.library(self.file_of(from.origin.site()?), name, self.implementation());
        self.modules.declared.get(name).copied().or_else(elsewhere)
    }

    /// Whether the library's interface does not depend on this unit. A cycle is reported at every import that leads
    /// into or round it, so that whichever file is open shows it.
    fn can_wait_for(&mut self, library: UnitId, spec: Form<'a>) -> bool {
        let ExpansionTask { unit, sources, .. } = self.task;
        let declared = self.modules.may_be_imported.then(|| sources.declared_imports(unit));
        // Cycles are looked for among declarations, so one through an import that a macro wrote would be missed.
        if let Some(declared) = declared.filter(|it| !it.early.contains(&library)) {
            return declared.late.contains(&library) && !self.modules.cycles.leads_back(library, unit, true, sources);
        }
        if !sources.may_lead_to_cycle(library) {
            return true;
        }
        // Guile's modules may import each other.
        if library.library.is_none() {
            return !self.modules.cycles.leads_back(library, unit, false, sources);
        }
        let Some(cycle) = self.modules.cycles.after(library, sources) else { return true };
        let way_back = way_back(library, unit, &|unit| sources.declared_imports(unit).early.clone());
        let members = way_back.as_ref().map_or(cycle, |way| [&[unit], &way[..]].concat());
        let name = |member: &UnitId| {
            let forms = library_forms(&sources.forms(member.file));
            Some(format!("({})", forms.get(member.library? as usize)?.name.join(" ")))
        };
        let names: Vec<String> = members.iter().filter_map(name).collect();
        if names.len() == members.len() {
            self.limit_error(spec, format!("import cycle: {}", names.join(" imports ")));
        }
        way_back.is_none()
    }

    pub(super) fn may_be_imported(&self) -> bool {
        let ExpansionTask { unit: UnitId { file, library }, sources, .. } = self.task;
        library.is_some() || self.has_quirk(Quirks::FILE_MODULES) || defines_module(&sources.forms(file))
    }
}
