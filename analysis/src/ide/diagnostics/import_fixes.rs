//! Quick fixes that import a missing name.

use schemeflow_syntax::{TextRange, line_end_of, write_symbol};

use crate::expand::is_standard_export;
use crate::findings::Fix;
use crate::ide::source::distinct;
use crate::ide::{Diagnostic, FilePosition, QuickFix, TextEdit};
use crate::source_map::Node;
use crate::{Code, FileId, Snapshot};

const LIBRARIES: &[&str] = &["define-library", "library"];

impl Snapshot {
    /// One for each standard or workspace library that exports an unbound name.
    pub(in crate::ide) fn import_fixes(&self, file: FileId, diagnostic: &Diagnostic) -> Vec<QuickFix> {
        let around = self.nodes_at(FilePosition { file, offset: diagnostic.range.start() });
        let name =
            around.last().and_then(|&node| self.symbol_at(node)).filter(|_| diagnostic.code == Code::UnboundVariable);
        let Some(name) = name else { return Vec::new() };
        let standard = if let Some(Fix::Import(library)) = &diagnostic.fix { Some(library.clone()) } else { None };
        let definers = distinct(self.library_names(file).into_iter().map(|(_, definer)| definer));
        let forms = definers.into_iter().flat_map(|definer| self.top_level(definer)).filter(|&form| form != around[0]);
        let own = forms.filter(|&form| self.exports(form, name));
        let own = own.map(|form| (self.source_of(self.items(form)[1]).to_owned(), Some(form)));
        let fix = |(library, form): (String, Option<Node>)| {
            // The library's other names must not take the place of any that the file already has.
            let clashes = self.visible_at(around[around.len() - 1]).any(|binding| match form {
                Some(form) => self.exports(form, &binding.name),
                None => binding.site.is_some() && is_standard_export(&library, &binding.name),
            });
            let set = if clashes { format!("(only {library} {})", write_symbol(name)) } else { library };
            Some(QuickFix::new(format!("Import {set}"), file, self.import_edit(around[0], &set)?, true))
        };
        let mut fixes: Vec<QuickFix> =
            standard.map(|library| (library, None)).into_iter().chain(own).filter_map(fix).collect();
        fixes.dedup();
        fixes
    }

    fn top_level(&self, file: FileId) -> Vec<Node> {
        self.forms(file).top_level().iter().map(|&id| Node { file, id }).collect()
    }

    fn exports(&self, library: Node, name: &str) -> bool {
        let declarations = self.items(library).into_iter().skip(2).filter(|&form| self.starts_with(form, &["export"]));
        let mut specs = declarations.flat_map(|form| self.items(form).into_iter().skip(1));
        self.starts_with(library, LIBRARIES)
            && specs.any(|spec| {
                self.symbol_at(self.items(spec).pop().unwrap_or(spec)).is_some_and(|outside| outside == name)
            })
    }

    /// Adds to the imports that govern a top-level form. A file without any would lose its other names by one.
    pub(super) fn import_edit(&self, form: Node, library: &str) -> Option<TextEdit> {
        let is_library = self.starts_with(form, LIBRARIES);
        let siblings = if is_library { self.items(form) } else { self.top_level(form.file) };
        let (after, addition) = match siblings.iter().find(|&&sibling| self.starts_with(sibling, &["import"])) {
            Some(&import) => (self.items(import).pop()?, library.to_owned()),
            None => (*siblings.get(1).filter(|_| is_library)?, format!("(import {library})")),
        };
        let (text, range) = (self.text(form.file), self.range(after).range);
        let before = &text[..range.start().into()];
        let indent = &before[before.rfind(['\r', '\n']).map_or(0, |end| end + 1)..];
        let newline = line_end_of(text);
        let separator = if indent.trim().is_empty() { format!("{newline}{indent}") } else { " ".to_owned() };
        Some(TextEdit { range: TextRange::empty(range.end()), text: format!("{separator}{addition}") })
    }
}
