//! Possible values, as a person reads them.

use schemeflow_syntax::write_symbol;

use super::Flow;
use crate::Snapshot;
use crate::core::{Clause, Lambda, LambdaId, RecordOperation, RecordProcedureId};
use crate::facts::{Possibility, Procedure, Subject};
use crate::ide::FileRange;
use crate::ide::source::distinct;
use crate::implementations::write_keyword;

/// The most characters of a value's label.
const MAX_LABEL_LENGTH: usize = 120;

/// The label for all that `read` can give.
pub(super) const ANY_DATUM: &str = "any datum";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ShownValue {
    /// Such as `(inc n)`, `'red` or `list of string`. It is program text: never show it as markup.
    pub label: String,
    /// Where it is made, if it is a procedure or continuation of the user's.
    pub location: Option<FileRange>,
    pub sort: ValueSort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueSort {
    /// A procedure whose label is how its definition starts.
    Named,
    Anonymous,
    Other,
}

impl ShownValue {
    pub(in crate::ide) fn other(label: String, location: Option<FileRange>) -> Self {
        Self { label, location, sort: ValueSort::Other }
    }
}

impl Snapshot {
    /// Those with a place first, in order of it, each once.
    pub(in crate::ide) fn sorted_values(&self, values: impl IntoIterator<Item = ShownValue>) -> Vec<ShownValue> {
        let mut values = distinct(values);
        values.sort_by_cached_key(|value| {
            (value.location.is_none(), value.location.map(|place| (self.path(place.file), place.range.start())))
        });
        values
    }
}

impl Flow<'_> {
    pub(in crate::ide) fn values(&self, subjects: &[Subject]) -> Vec<ShownValue> {
        let possibilities = self.facts.possibilities(subjects);
        let is_any_datum = Possibility::is_any_datum(&possibilities);
        let value = |possibility: &Possibility| match is_any_datum && possibility.is_datum() {
            true => ShownValue::other(ANY_DATUM.to_owned(), None),
            false => self.value(possibility),
        };
        distinct(possibilities.iter().map(value))
    }

    pub(in crate::ide) fn procedures(&self, subjects: &[Subject]) -> Vec<Procedure> {
        let procedure = |possibility| match possibility {
            Possibility::Procedure(procedure) => Some(procedure),
            Possibility::Data { .. } | Possibility::Unknown => None,
        };
        self.facts.possibilities(subjects).into_iter().filter_map(procedure).collect()
    }

    pub(in crate::ide) fn value(&self, possibility: &Possibility) -> ShownValue {
        let (label, location) = match possibility {
            Possibility::Procedure(procedure) => (self.label(*procedure), self.procedure_place(*procedure)),
            Possibility::Data { brief, .. } => (brief.clone(), None),
            Possibility::Unknown => ("unknown".to_owned(), None),
        };
        let sort = match *possibility {
            Possibility::Procedure(procedure) if self.is_anonymous(procedure) => ValueSort::Anonymous,
            Possibility::Procedure(Procedure::Lambda(_) | Procedure::Builtin(_) | Procedure::Record(_)) => {
                ValueSort::Named
            }
            _ => ValueSort::Other,
        };
        ShownValue { label: shortened(label), location, sort }
    }

    pub(in crate::ide) fn procedure_place(&self, procedure: Procedure) -> Option<FileRange> {
        match procedure {
            Procedure::Lambda(lambda) => self.place(self.map.lambdas[lambda]),
            Procedure::Record(procedure) => self.place(self.map.record_procedures[procedure]),
            Procedure::Continuation(call) => self.expr_place(call),
            Procedure::Builtin(_) => None,
        }
    }

    /// The name as it is, without the bars that writing it may need.
    pub(in crate::ide) fn name(&self, procedure: Procedure) -> String {
        match procedure {
            Procedure::Lambda(lambda) => self.lambda_name(lambda),
            Procedure::Builtin(builtin) => builtin.get().name,
            Procedure::Record(procedure) => &self.program.record_procedures[procedure].name,
            Procedure::Continuation(_) => "continuation",
        }
        .to_owned()
    }

    fn lambda_name(&self, lambda: LambdaId) -> &str {
        let lambda = &self.program.lambdas[lambda];
        // The prelude's own names mean nothing to a user.
        match &lambda.name {
            Some(name) if !(lambda.in_prelude && name.starts_with('%')) => name,
            _ if lambda.in_prelude => "procedure",
            _ => "lambda",
        }
    }

    pub(in crate::ide) fn is_anonymous(&self, procedure: Procedure) -> bool {
        matches!(procedure, Procedure::Lambda(lambda) if self.program.lambdas[lambda].name.is_none())
    }

    /// `(inc n)` for a procedure with a name, and `(lambda (n))` for one without.
    pub(in crate::ide) fn label(&self, procedure: Procedure) -> String {
        let formals = |lambda, clause: &Clause| match &self.parameters(lambda, clause)[..] {
            [dot, rest] if dot == "." => format!("(lambda {rest})"),
            words => format!("(lambda ({}))", words.join(" ")),
        };
        match procedure {
            Procedure::Continuation(_) => self.name(procedure),
            Procedure::Lambda(lambda) if self.is_anonymous(procedure) => {
                let clauses = self.program.lambdas[lambda].clauses.iter();
                clauses.map(|clause| formals(lambda, clause)).collect::<Vec<_>>().join(" or ")
            }
            _ => self.signatures(procedure).join(" or "),
        }
    }

    /// How a procedure is called, as in `(fold kons knil . lists)`: one for each clause.
    pub(in crate::ide) fn signatures(&self, procedure: Procedure) -> Vec<String> {
        let call = |parameters: Vec<String>| {
            let name = if self.is_anonymous(procedure) { "procedure".to_owned() } else { self.name(procedure) };
            let words: Vec<String> = std::iter::once(write_symbol(&name)).chain(parameters).collect();
            format!("({})", words.join(" "))
        };
        match procedure {
            Procedure::Lambda(lambda) => {
                let Lambda { clauses, in_prelude, .. } = &self.program.lambdas[lambda];
                // A parameter object's further clauses are the prelude's own business.
                let shown = if *in_prelude { 1 } else { clauses.len() };
                clauses.iter().take(shown).map(|clause| call(self.parameters(lambda, clause))).collect()
            }
            Procedure::Builtin(builtin) => vec![builtin.get().signature.to_owned()],
            Procedure::Record(procedure) => vec![call(self.record_parameters(procedure))],
            Procedure::Continuation(_) => vec!["(continuation value ...)".to_owned()],
        }
    }

    /// As in `label [size] #:width . rest`.
    fn parameters(&self, lambda: LambdaId, clause: &Clause) -> Vec<String> {
        let names = clause.parameters.iter().map(|&parameter| write_symbol(&self.program.variables[parameter].name));
        let mut words: Vec<String> = names.collect();
        let mut rest = words.pop_if(|_| clause.has_rest);
        if let Some(options) = &self.program.lambdas[lambda].options {
            words.extend(options.optional.iter().map(|name| format!("[{}]", write_symbol(name))));
            words.extend(options.keywords.iter().map(|name| write_keyword(name, self.program.scheme)));
            rest = options.rest.as_deref().map(write_symbol);
        }
        words.extend(rest.into_iter().flat_map(|rest| [".".to_owned(), rest]));
        words
    }

    fn record_parameters(&self, procedure: RecordProcedureId) -> Vec<String> {
        let procedure = &self.program.record_procedures[procedure];
        let record = &self.program.record_types[procedure.record];
        let field = |index: &u32| write_symbol(&record.fields[*index as usize]);
        match &procedure.operation {
            RecordOperation::Construct(fields) => fields.iter().map(field).collect(),
            RecordOperation::Test => vec!["obj".to_owned()],
            RecordOperation::Get(_) => vec![write_symbol(&record.name)],
            RecordOperation::Set(index) => vec![write_symbol(&record.name), field(index)],
        }
    }
}

pub(in crate::ide) fn shortened(mut label: String) -> String {
    if let Some((end, _)) = label.char_indices().nth(MAX_LABEL_LENGTH) {
        label.truncate(end);
        label.push('…');
    }
    label
}
