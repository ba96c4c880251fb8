//! The data of an input or a file, and where they are written.

use std::rc::Rc;
use std::sync::Arc;

use schemeflow_syntax::{Forms, NodeId, Parse, Spans, TextRange, TextSize, parse, read};

use crate::execution::{RunError, Source, Spot};
use crate::worlds::Evidence;
use crate::worlds::header::{LibraryName, header};

const FOLDING: &str = "#!fold-case ";

pub(in crate::execution) struct ReadCode {
    pub(super) forms: Arc<Forms>,
    /// What `eval` is given has none.
    pub(super) text: Option<CodeText>,
    pub(super) errors: Vec<RunError<Spot>>,
    /// What shows its Scheme, if its own forms are not to say.
    pub(super) evidence: Option<Rc<Evidence>>,
}

pub(super) struct CodeText {
    pub(super) source: Arc<Source>,
    spans: Spans,
    /// One offset in what was read, and the same in the source.
    shift: (TextSize, TextSize),
}

impl ReadCode {
    pub(super) fn of_data(forms: Forms) -> Self {
        Self { forms: Arc::new(forms), text: None, errors: Vec::new(), evidence: None }
    }

    pub(in crate::execution) fn read(parse: &Parse, source: Option<Arc<Source>>) -> Self {
        let (forms, spans) = read(parse);
        let errors = parse.errors().iter().filter(|error| !error.foreign).map(|error| {
            RunError::at(source.clone().map(|source| Spot { source, range: error.range }), error.message.clone())
        });
        let errors = errors.collect();
        Self {
            errors,
            text: source.map(|source| CodeText { source, spans, shift: Default::default() }),
            ..Self::of_data(forms)
        }
    }

    /// Whole forms that stand at `start`, in a source that has been read without errors.
    pub(in crate::execution) fn part(source: &Arc<Source>, text: &str, start: TextSize, folds_case: bool) -> Self {
        let prefix = if folds_case { FOLDING } else { "" };
        let (forms, spans) = read(&parse(&format!("{prefix}{text}")));
        let text = CodeText { source: Arc::clone(source), spans, shift: (TextSize::of(prefix), start) };
        Self { text: Some(text), ..Self::of_data(forms) }
    }

    pub(in crate::execution) fn with_evidence(self, evidence: Rc<Evidence>) -> Self {
        Self { evidence: Some(evidence), ..self }
    }

    pub(super) fn range(&self, id: NodeId) -> Option<TextRange> {
        self.text.as_ref().map(|CodeText { spans, shift: (read, written), .. }| spans.range(id) - *read + *written)
    }

    /// The one library that it imports, if it is nothing else.
    pub(in crate::execution) fn imported(&self) -> Option<LibraryName> {
        let [name] = <[LibraryName; 1]>::try_from(header(&self.forms).imports).ok()?;
        (self.errors.is_empty() && self.forms.top_level().len() == 1).then_some(name)
    }
}
