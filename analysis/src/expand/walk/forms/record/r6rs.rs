//! R6RS's `define-record-type`.

use super::{Label, RecordDefinition};
use crate::core::RecordOperation;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Name};
use crate::expand::walk::Expander;

const CLAUSES: &[&str] = &["fields", "parent", "protocol", "sealed", "opaque", "nongenerative", "parent-rtd"];

impl<'a> Expander<'a> {
    pub(super) fn is_r6rs_record(&self, form: Form<'a>) -> bool {
        let [_, clauses @ ..] = form.operands() else { return false };
        clauses.iter().all(|clause| self.env.head_word(clause).is_some_and(|word| CLAUSES.contains(&word)))
    }

    /// Nothing, if it is malformed or its parent is out of sight.
    pub(super) fn parse_r6rs_record(&mut self, form: Form<'a>, scope: ScopeId) -> Option<RecordDefinition<'a>> {
        let [names, clauses @ ..] = form.operands() else { return None };
        let name = Name::of(names.head().unwrap_or(names))?;
        let (mut record, word, mut specs) = (RecordDefinition::named(name), self.env.name(name.ident), &[][..]);
        for clause in clauses {
            match (self.env.head_word(clause)?, clause.operands()) {
                ("fields", fields) => specs = fields,
                ("parent", [parent]) => record.parent = Some(self.record_type(Name::of(parent)?, scope)?),
                ("protocol", [protocol]) => record.protocol = Some(protocol),
                ("sealed" | "opaque" | "nongenerative", _) => {}
                _ => return None,
            }
        }
        if record.protocol.is_none() && record.parent.as_ref().is_some_and(|parent| parent.maker.is_some()) {
            return None;
        }
        for spec in specs {
            let (is_mutable, field, written) = match (self.env.head_word(spec), spec.operands()) {
                (Some(sort @ ("mutable" | "immutable")), [field, written @ ..]) => {
                    (sort == "mutable", Name::of(field)?, written)
                }
                _ => (false, Name::of(spec)?, &[][..]),
            };
            let (index, getter) = (record.next_index(), format!("{word}-{}", self.env.name(field.ident)));
            let setter = is_mutable.then(|| (format!("{getter}-set!"), RecordOperation::Set(index)));
            for (place, (derived, operation)) in
                [(getter, RecordOperation::Get(index))].into_iter().chain(setter).enumerate()
            {
                let label = if written.is_empty() {
                    Label::Derived(derived, field)
                } else {
                    Label::Written(Name::of(written.get(place)?)?)
                };
                record.procedures.push((label, operation));
            }
            record.fields.push(field);
        }
        let (constructor, test) = match names.list() {
            Some([_, constructor, test]) => (Label::Written(Name::of(constructor)?), Label::Written(Name::of(test)?)),
            Some(_) => return None,
            None => (Label::Derived(format!("make-{word}"), name), Label::Derived(format!("{word}?"), name)),
        };
        record.procedures.splice(0..0, [(constructor, record.construction()), (test, RecordOperation::Test)]);
        Some(record)
    }
}
