//! The file that a `load`, an `include` or an import names.

use schemeflow_syntax::{Datum, Number, TextRange};
use smol_str::SmolStr;

use crate::Snapshot;
use crate::database::units::UnitProvider;
use crate::database::{Db, installed};
use crate::expand::{Names, Sources, UnitId};
use crate::ide::{FilePosition, FileRange};
use crate::source_map::Node;
use crate::worlds::is_loader;

const IMPORTERS: &[&str] =
    &["import", "use-modules", "define-module", "require", "require-extension", "use", "@", "@@"];

impl Snapshot {
    /// The start of the file, or the library's name in it.
    pub(super) fn named_file(&self, at: FilePosition) -> Option<FileRange> {
        let around = self.nodes_at(at);
        let (&node, project) = (around.last()?, UnitProvider(&self.db));
        let is_import = around.iter().rev().skip(1).any(|&form| self.starts_with(form, IMPORTERS));
        if let Datum::String(path) = self.datum(node) {
            let word = self.symbol_at(self.head(self.parent(node)?)?)?;
            let names_file = is_import || is_loader(word) || word.starts_with("include") || word.starts_with("load-");
            let file = project.file(at.file, path).filter(|_| names_file)?;
            return Some(FileRange { file, range: TextRange::default() });
        }
        let by = self.world(at.file).implementation;
        let find = |&name: &Node| {
            let name = self.library_name(name)?;
            project
                .library(at.file, &name, by)
                .or_else(|| installed::library(&self.db, self.db.file(at.file), &name, by))
        };
        let library = around.iter().rev().take(2).filter(|_| is_import).rev().find_map(find)?;
        Some(self.declaration_of(library))
    }

    pub(super) fn library_name(&self, name: Node) -> Option<Vec<SmolStr>> {
        let part = |part: Node| match self.datum(part) {
            Datum::Number(Number::Integer(number)) => Some(number.to_string().into()),
            _ => self.symbol_at(part).cloned(),
        };
        let parts = Some(self.items(name)).filter(|parts| !parts.is_empty()).unwrap_or(vec![name]);
        parts.into_iter().map(part).collect()
    }

    fn declaration_of(&self, library: UnitId) -> FileRange {
        let form = self.names(library).scopes[Names::ROOT].form;
        let name = form.and_then(|form| self.items(form).get(1).copied());
        name.map_or(FileRange { file: library.file, range: TextRange::default() }, |name| self.range(name))
    }
}
