//! Reads the files of a unit.

use std::sync::Arc;

use schemeflow_syntax::Forms;

use crate::expand::header::{LibraryForm, library_forms};
use crate::expand::interface::UnitId;
use crate::expand::reader::Reader;
use crate::expand::scopes::{Form, Syntax};
use crate::expand::walk::Expander;
use crate::implementations::KeywordSyntax;
use crate::source_map::{FileId, Node};

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn reader<'r>(
        &'r mut self,
        forms: &'r Forms,
        file: Option<FileId>,
        folds_case: bool,
    ) -> Reader<'r, 'a> {
        let implementation =
            file.and_then(|file| self.task.sources.implementation(file).or(self.modules.implementation));
        Reader {
            keywords: implementation.map_or(KeywordSyntax::HashOnly, |it| it.description().keywords),
            forms,
            file,
            folds_case: folds_case || file.is_some_and(|file| self.task.plan.folded_files.contains(&file)),
            renamed: self.task.renamed,
            abridges: self.modules.abridges,
            env: &mut self.env,
            program: &mut self.core.program,
            labels: &mut self.labels,
        }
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

    /// The top-level forms of a file that is no part of the unit.
    pub(super) fn read_neighbour(&mut self, file: FileId) -> &'a [Syntax<'a>] {
        let data = self.task.sources.forms(file);
        let abridges = self.modules.abridges.replace(|word| word.starts_with("def") && word != "define-module");
        let forms = self.reader(&data, Some(file), false).read_forms(data.top_level().iter().map(|&id| (id, false)));
        self.modules.abridges = abridges;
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
