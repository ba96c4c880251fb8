//! Quick fixes that import a missing name.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{TextRange, TextSize, line_end_of, write_symbol};
use smol_str::SmolStr;

use crate::database::{Db, search, source, units, worlds};
use crate::expand::{Sources, standard_exports, standard_name};
use crate::findings::Fix;
use crate::ide::{Diagnostic, FilePosition, QuickFix, TextEdit};
use crate::implementations::{Catalogue, Implementation, Quirks};
use crate::source_map::Node;
use crate::worlds::Dialect;
use crate::{Code, FileId, Snapshot};

const LIBRARIES: &[&str] = &["define-library", "library", "module"];

/// A library as an import names it, and all that it exports.
type Offer = (String, Vec<SmolStr>);

impl Snapshot {
    /// One for each standard or workspace library that exports an unbound name.
    pub(in crate::ide) fn import_fixes(&self, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let around = self.nodes_at(FilePosition { file, offset: diagnostic.range.start() });
        let place = around.last().copied().filter(|_| diagnostic.code == Code::UnboundVariable);
        let Some((place, name)) = place.and_then(|it| Some((it, self.symbol_at(it)?))) else { return Vec::new() };
        let scheme = &worlds::world(&self.db, self.db.file(file)).scheme;
        let standard = match &diagnostic.fix {
            Some(Fix::Import(library)) => Some((library.clone(), listed_exports(library, scheme.implementation))),
            _ => None,
        };
        let is_foreign = scheme.dialect == Dialect::Foreign && !self.starts_with(around[0], &LIBRARIES[..2]);
        let own = scheme.implementation.filter(|_| is_foreign);
        // The library's other names must not take the place of any that the file already has.
        let mentioned: FxHashSet<&SmolStr> = self.forms(file).symbols().filter(|it| *it != name).collect();
        let taken = self.visible_at(place).filter(|it| it.site.is_some() || is_foreign && mentioned.contains(&it.name));
        let taken: FxHashSet<&SmolStr> = taken.map(|binding| &binding.name).collect();
        let visible: FxHashSet<&SmolStr> = self.visible_at(place).map(|binding| &binding.name).collect();
        let fix = |((library, exports), is_standard): (Offer, bool)| {
            let clashes = |it: &SmolStr| it != name && (taken.contains(it) || !is_standard && visible.contains(it));
            let only = exports.iter().any(clashes).then(|| write_symbol(name));
            let (set, edit) = self.importing(around[0], library, only, own)?;
            Some(QuickFix::new(format!("Import {set}"), file, edit, true))
        };
        let offers = self.project_offers(file, &around, name, scheme.implementation).into_iter().map(|it| (it, false));
        let mut fixes: Vec<QuickFix> =
            standard.map(|it| (it, true)).into_iter().chain(offers).filter_map(fix).collect();
        fixes.dedup();
        fixes
    }

    /// The project's libraries that export a name, and do not import the code that lacks it.
    fn project_offers(&self, file: FileId, around: &[Node], name: &str, by: Option<Implementation>) -> Vec<Offer> {
        let (db, own) = (&self.db, self.unit_around(self.roots(file)[0], file, around));
        let offer = |(library, definer): (&[SmolStr], FileId)| {
            source::glimpse(db, db.file(definer)).filter(|text| text.contains(name))?;
            let unit = search::library(db, db.file(file), library, by)?;
            let exports: Vec<SmolStr> = units::UnitProvider(db).interface(unit).exported_names().cloned().collect();
            let is_fit = exports.iter().any(|it| it == name) && !self.with_imports(vec![unit]).contains(&own);
            let part = |it: &SmolStr| if it.parse::<u64>().is_ok() { it.to_string() } else { write_symbol(it) };
            is_fit.then(|| (format!("({})", library.iter().map(part).collect::<Vec<_>>().join(" ")), exports))
        };
        self.library_names(file).into_iter().filter_map(offer).collect()
    }

    /// The import set, and the edit that adds it in the way of this implementation.
    fn importing(
        &self,
        form: Node,
        library: String,
        only: Option<String>,
        own: Option<Implementation>,
    ) -> Option<(String, TextEdit)> {
        let has = |quirk| own.is_some_and(|own| own.has(quirk));
        let (set, declaration) = match only {
            Some(name) if has(Quirks::NAMED_MODULES) => (format!("({library} #:select ({name}))"), "use-modules"),
            None if has(Quirks::NAMED_MODULES) => (library, "use-modules"),
            Some(name) if has(Quirks::FILE_MODULES) => (format!("(only-in {library} {name})"), "require"),
            None if has(Quirks::FILE_MODULES) => (library, "require"),
            Some(name) => (format!("(only {library} {name})"), "import"),
            None => (library, "import"),
        };
        let forms = self.top_level(form.file);
        let earlier = |words: &[&str]| forms.iter().copied().rfind(|&it| it <= form && self.starts_with(it, words));
        let edit = match (earlier(&["define-module"]), earlier(&[declaration])) {
            (Some(module), _) => {
                let indent = format!("{}  ", line_end_of(self.text(form.file)));
                self.insertion_after(self.items(module).pop()?, Some(indent), &format!("#:use-module {set}"))
            }
            _ if own.is_none() || self.starts_with(form, LIBRARIES) => self.import_edit(form, &set)?,
            (None, Some(import)) => self.edit_after(self.items(import).pop()?, &set),
            // Its top level keeps the implementation's names whatever it imports.
            (None, None) => {
                let newline = line_end_of(self.text(form.file));
                insertion(self.range(form).range.start(), format!("({declaration} {set}){newline}{newline}"))
            }
        };
        Some((set, edit))
    }

    fn top_level(&self, file: FileId) -> Vec<Node> {
        self.forms(file).top_level().iter().map(|&id| Node { file, id }).collect()
    }

    /// Adds to the imports that govern a top-level form. A file without any would lose its other names by one.
    pub(super) fn import_edit(&self, form: Node, library: &str) -> Option<TextEdit> {
        let is_library = self.starts_with(form, LIBRARIES);
        let siblings = if is_library { self.items(form) } else { self.top_level(form.file) };
        let (after, addition) = match siblings.iter().find(|&&sibling| self.starts_with(sibling, &["import"])) {
            Some(&import) => (self.items(import).pop()?, library.to_owned()),
            None => (*siblings.get(1).filter(|_| is_library)?, format!("(import {library})")),
        };
        Some(self.edit_after(after, &addition))
    }

    /// On a line of its own, if `after` starts one.
    fn edit_after(&self, after: Node, addition: &str) -> TextEdit {
        let (text, range) = (self.text(after.file), self.range(after).range);
        let before = &text[..range.start().into()];
        let indent = &before[before.rfind(['\r', '\n']).map_or(0, |end| end + 1)..];
        let newline = line_end_of(text);
        self.insertion_after(after, indent.trim().is_empty().then(|| format!("{newline}{indent}")), addition)
    }

    /// A line break is left out where it would take a comment away from its line.
    fn insertion_after(&self, after: Node, line_break: Option<String>, addition: &str) -> TextEdit {
        let end = self.range(after).range.end();
        let line = self.text(after.file)[end.into()..].split(['\r', '\n']).next().unwrap_or_default();
        let separator = line_break.filter(|_| !line.contains(';') && !line.contains("#|"));
        insertion(end, format!("{}{addition}", separator.as_deref().unwrap_or(" ")))
    }
}

fn insertion(at: TextSize, text: String) -> TextEdit {
    TextEdit { range: TextRange::empty(at), text }
}

/// `library` is written as in an import.
pub(super) fn listed_exports(library: &str, own: Option<Implementation>) -> Vec<SmolStr> {
    let name = standard_name(&library.trim_matches(['(', ')']).split(' ').map(SmolStr::new).collect::<Vec<_>>());
    let hosted = Catalogue::find(&name, own).into_iter().flat_map(|(catalogue, rows)| &catalogue.names[rows]);
    standard_exports(&name).chain(hosted.map(|it| it.name)).map(SmolStr::new).collect()
}
