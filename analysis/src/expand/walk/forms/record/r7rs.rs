//! R7RS's `define-record-type`.

use rustc_hash::FxHashMap;

use super::{Label, RecordDefinition};
use crate::core::{Constant, RecordOperation};
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::scopes::Form;
use crate::expand::walk::Expander;

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn has_record_extension(&self, form: Form<'a>) -> bool {
        let is_r6rs_clause = |part| matches!(self.env.head_word(part), Some("fields" | "parent" | "protocol"));
        let is_true = |part| self.core.constant_of(part) == Some(&Constant::Boolean(true));
        // Scheme 48 names the type twice.
        let has_second_name =
            matches!(form.operands(), [_, second, third, ..] if second.ident().is_some() && third.list().is_some());
        form.operands().first().is_some_and(|name| name.list().is_some())
            || has_second_name
            || form.operands().iter().take(3).any(|part| is_true(part) || is_r6rs_clause(part))
    }

    pub(super) fn parse_record(&self, form: Form<'a>) -> OrMalformed<'a, RecordDefinition<'a>> {
        let [name, constructor, predicate, specs @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let name = expect_name(if let Some([name]) = name.list() { name } else { name })?;
        let mut record = RecordDefinition::named(name);
        let mut indices = FxHashMap::default();
        for (spec, index) in specs.iter().zip(0..) {
            let (field, procedures) = match spec.list() {
                Some([field, procedures @ ..]) if procedures.len() <= 2 => (expect_name(field)?, procedures),
                Some(_) => return Err(Malformed::new(spec, "expected a field, as in (field accessor [modifier])")),
                None => (expect_name(spec)?, &[][..]),
            };
            if indices.insert(field.ident, index).is_some() {
                return Err(Malformed::slip(
                    field.form,
                    format!("the field `{}` is named twice", self.env.name(field.ident)),
                ));
            }
            record.fields.push(field);
            for (name, operation) in procedures.iter().zip([RecordOperation::Get(index), RecordOperation::Set(index)]) {
                record.procedures.push((Label::Written(expect_name(name)?), operation));
            }
        }
        let is_false = |part| self.core.constant_of(part) == Some(&Constant::Boolean(false));
        if !is_false(predicate) {
            record.procedures.insert(0, (Label::Written(expect_name(predicate)?), RecordOperation::Test));
        }
        if let Some([name, arguments @ ..]) = constructor.list() {
            for argument in arguments {
                let field = expect_name(argument)?;
                let missing = || {
                    Malformed::slip(argument, format!("`{}` is not a field of this record", self.env.name(field.ident)))
                };
                record.arguments.push((field, *indices.get(&field.ident).ok_or_else(missing)?));
            }
            let filled = record.arguments.iter().map(|&(_, index)| index).collect();
            record.procedures.insert(0, (Label::Written(expect_name(name)?), RecordOperation::Construct(filled)));
        } else if !is_false(constructor) {
            let every_field = RecordOperation::Construct((0..specs.len() as u32).collect());
            record.procedures.insert(0, (Label::Written(expect_name(constructor)?), every_field));
        }
        Ok(record)
    }
}
