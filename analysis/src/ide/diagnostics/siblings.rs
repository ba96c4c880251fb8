//! Missing names that a file in the same folder defines.

use rustc_hash::FxHashMap;
use schemeflow_syntax::{TextRange, line_end_of};

use crate::database::{Db, File, source, workspace, worlds};
use crate::findings::Fix;
use crate::ide::names::top_level_symbols;
use crate::ide::{Diagnostic, FilePosition, FileRange, QuickFix, TextEdit};
use crate::source_map::Node;
use crate::{Code, FileId, Severity, Snapshot};

/// How many of the files that define a name are shown.
const MAX_DEFINERS: usize = 3;

/// Says which files define each missing name. That helps more than a name that is merely like it.
pub(super) fn name_definers(db: &dyn Db, file: File, diagnostics: &mut [Diagnostic]) {
    let is_missing = |it: &&mut Diagnostic| it.code == Code::UnboundVariable && !matches!(it.fix, Some(Fix::Import(_)));
    let mut missing = diagnostics.iter_mut().filter(is_missing).peekable();
    let (Some(neighbours), Ok(text)) =
        (missing.peek().and_then(|_| worlds::neighbours(db, file)), source::text(db, file))
    else {
        return;
    };
    let mut definers: FxHashMap<&str, Vec<FileRange>> = FxHashMap::default();
    for name in missing.by_ref().map(|it| &text[it.range]) {
        definers.entry(name).or_insert_with(|| {
            let mut siblings: Vec<File> =
                neighbours.get(name).into_iter().flatten().copied().filter(|&it| it != file).collect();
            // In a numbered series, the nearest earlier file is the likeliest.
            let earlier = siblings.partition_point(|it| it.path(db) < file.path(db));
            siblings[..earlier].reverse();
            let place = |sibling| top_level_symbols(db, sibling).iter().find(|it| it.name == name).map(|it| it.place);
            siblings.into_iter().filter_map(place).collect()
        });
    }
    for diagnostic in diagnostics.iter_mut().filter(is_missing) {
        let (name, places) = (&text[diagnostic.range], &definers[&text[diagnostic.range]]);
        let Some(first) = places.first() else { continue };
        let file_name = db.file(first.file).path(db).file_name().unwrap_or_default().display();
        let definers = match places.len() {
            1 => format!("{file_name} defines"),
            2 => format!("{file_name} and 1 other file define"),
            count => format!("{file_name} and {} other files define", count - 1),
        };
        diagnostic.message = match diagnostic.message.strip_prefix(&format!("`{name}` is not defined")) {
            Some(_) => format!("`{name}` is not defined; {definers} it"),
            None => format!("{}; {definers} `{name}`", diagnostic.message),
        };
        let shown = &places[..places.len().min(MAX_DEFINERS)];
        diagnostic.related.extend(shown.iter().map(|&place| (place, format!("`{name}` is defined here"))));
        // A program that imports has no `load`, and a library is imported.
        let is_loadable = |file: &FileId| {
            diagnostic.severity != Severity::Error && workspace::header(db, db.file(*file)).libraries.is_empty()
        };
        diagnostic.fix = Some(Fix::Load(shown.iter().map(|place| place.file).filter(is_loadable).collect()));
    }
}

impl Snapshot {
    /// Each adds a `load` before the first form that is not one.
    pub(super) fn load_fixes(&self, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let mut forms = self.forms(file).top_level().iter().map(|&id| Node { file, id }).peekable();
        let (Some(Fix::Load(definers)), Some(&first)) = (&diagnostic.fix, forms.peek()) else { return Vec::new() };
        let last_load = forms.take_while(|&form| self.starts_with(form, &["load"])).last();
        let newline = line_end_of(self.text(file));
        let fix = |(index, &definer): (usize, &FileId)| {
            let name = self.path(definer).file_name()?.to_str()?;
            let form = format!("(load \"{}\")", name.replace('\\', "\\\\").replace('"', "\\\""));
            let edit = match last_load {
                Some(load) => {
                    TextEdit { range: TextRange::empty(self.range(load).range.end()), text: format!("{newline}{form}") }
                }
                None => TextEdit {
                    range: TextRange::empty(self.range(first).range.start()),
                    text: format!("{form}{newline}{newline}"),
                },
            };
            Some(QuickFix::new(format!("Load {name}"), file, edit, index == 0))
        };
        // A program that never gets to the name runs as it is, and must not start to do more.
        let is_reached = self.reaches(FilePosition { file, offset: diagnostic.range.start() });
        definers
            .iter()
            .filter(|&&definer| is_reached || self.only_defines(definer))
            .enumerate()
            .filter_map(fix)
            .collect()
    }

    fn reaches(&self, at: FilePosition) -> bool {
        self.own_flows(at.file).iter().any(|flow| {
            let nearest = self.nodes_at(at).into_iter().rev().map(|node| flow.exprs_at(node)).find(|it| !it.is_empty());
            nearest.into_iter().flatten().any(|expr| flow.facts.is_reached(expr))
        })
    }

    fn only_defines(&self, file: FileId) -> bool {
        let word = |&id| self.symbol_at(self.head(Node { file, id })?);
        self.forms(file).top_level().iter().all(|form| word(form).is_some_and(|word| word.starts_with("define")))
    }
}
