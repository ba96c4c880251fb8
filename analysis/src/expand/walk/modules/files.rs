//! Reads the files of a unit.

use std::sync::Arc;

use schemeflow_syntax::Forms;

use crate::expand::interface::UnitId;
use crate::expand::reader::SyntaxReader;
use crate::expand::scopes::{Form, Syntax};
use crate::expand::walk::Expander;
use crate::implementations::KeywordSyntax;
use crate::source_map::{FileId, Node};
use crate::worlds::header::{LibraryForm, library_forms};

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn reader<'r>(
        &'r mut self,
        forms: &'r Forms,
        file: Option<FileId>,
        folds_case: bool,
    ) -> SyntaxReader<'r, 'a> {
        let writing = file.map(|file| self.task.sources.writing(file));
        let shown = writing.as_ref().and_then(|writing| Some(writing.shown.as_ref()?.0));
        let implementation = shown.filter(|own| own.description().keywords != KeywordSyntax::HashOnly);
        let implementation = implementation.or(self.implementation()).filter(|_| file.is_some());
        SyntaxReader {
            keywords: implementation.map_or(KeywordSyntax::HashOnly, |it| it.description().keywords),
            forms,
            file,
            folds_case: folds_case || writing.is_some_and(|writing| writing.folds_case || self.world.folds_case),
            renamed: self.task.renamed,
            abridges: self.modules.abridges,
            env: &mut self.env,
            program: &mut self.core.program,
            labels: &mut self.labels,
        }
    }

    pub(super) fn has_read(&self, file: FileId) -> bool {
        self.modules.read_files.contains_key(&(file, false))
    }

    /// The top-level forms of a file.
    pub(super) fn read_file(&mut self, file: FileId, folds_case: bool) -> &'a [Syntax<'a>] {
        if let Some(forms) = self.modules.read_files.get(&(file, folds_case)) {
            return forms;
        }
        let data = self.data_of(file);
        let ids = data.top_level().iter().map(|&id| (id, data.is_broken(id)));
        let forms = self.reader(&data, Some(file), folds_case).read_forms(ids);
        self.modules.read_files.insert((file, folds_case), forms);
        forms
    }

    /// The form of the library being expanded, unless an edit has taken it away.
    pub(super) fn read_library(&mut self) -> Option<Form<'a>> {
        let UnitId { file, library } = self.task.unit;
        let data = self.data_of(file);
        let LibraryForm { id, is_broken, .. } = *library_forms(&data).get(library? as usize)?;
        self.reader(&data, Some(file), false).read_forms([(id, is_broken)].into_iter()).first()
    }

    fn data_of(&mut self, file: FileId) -> Arc<Forms> {
        (self.core.poll)();
        self.modules.files.insert(file);
        let data = self.task.sources.forms(file);
        self.budget.allow_for_source(data.len());
        data
    }

    /// The file that holds a node's text, even if that is an imported macro's.
    pub(super) fn file_of(&self, text: Node) -> FileId {
        self.imports.anchor_file(text).map_or(text.file, |(file, _)| file)
    }
}
