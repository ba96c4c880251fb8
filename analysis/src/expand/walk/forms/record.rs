//! `define-record-type`.

use rustc_hash::FxHashMap;

use crate::core::{Constant, RecordOperation, RecordProcedure, RecordType};
use crate::expand::malformed::{Expanded, Malformed, expect_name};
use crate::expand::names::{BindingKind, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, Meaning, Name};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Body, Item, Value};

struct Record<'a> {
    name: Name<'a>,
    fields: Vec<Name<'a>>,
    procedures: Vec<(Name<'a>, RecordOperation)>,
    /// The field names in the constructor's specification, and their indices.
    arguments: Vec<(Name<'a>, u32)>,
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_record_type(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut Body<'a>,
    ) -> Expanded<'a, ()> {
        let record = self.parse_record(form).map_err(|malformed| {
            // Parents, options and generated names are common extensions.
            let is_extension = self.env.dialect(scope) != Dialect::Importing && self.has_record_extension(form);
            if is_extension { Malformed::unsupported(form) } else { malformed }
        })?;
        let id = self.core.program.record_types.push(RecordType {
            name: self.env.name(record.name.ident).into(),
            fields: record.fields.iter().map(|field| self.env.name(field.ident).into()).collect(),
            is_local: body.home != self.env.top(scope),
        });
        self.define(record.name, form, BindingKind::RecordType, Meaning::UnknownValue, body);
        let fields =
            record.fields.iter().map(|&field| self.env.new_binding_at(field, BindingKind::Field, Meaning::Unknown));
        let fields: Vec<_> = fields.collect();
        for (argument, index) in record.arguments {
            self.env.occurs(argument.form, fields[index as usize], Role::Use);
        }
        for (name, operation) in record.procedures {
            self.core.map.record_procedures.push(name.form.origin);
            let procedure = RecordProcedure { name: self.env.name(name.ident).into(), record: id, operation };
            let procedure = self.core.program.record_procedures.push(procedure);
            let target = self.define_variable(name, form, BindingKind::Procedure, body);
            self.env.bindings[target.binding].expects_use = false;
            self.push_item(Item::Define(target, Value::Record(procedure)), form, scope, body);
        }
        Ok(())
    }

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

    fn parse_record(&self, form: Form<'a>) -> Expanded<'a, Record<'a>> {
        let [name, constructor, predicate, specs @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let name = expect_name(if let Some([name]) = name.list() { name } else { name })?;
        let mut record = Record { name, fields: Vec::new(), procedures: Vec::new(), arguments: Vec::new() };
        let mut indices = FxHashMap::default();
        for (spec, index) in specs.iter().zip(0..) {
            let (field, procedures) = match spec.list() {
                Some([field, procedures @ ..]) if procedures.len() <= 2 => (expect_name(field)?, procedures),
                Some(_) => return Err(Malformed::new(spec, "expected a field, as in (field accessor [modifier])")),
                None => (expect_name(spec)?, &[][..]),
            };
            if indices.insert(field.ident, index).is_some() {
                return Err(Malformed::new(
                    field.form,
                    format!("the field `{}` is named twice", self.env.name(field.ident)),
                ));
            }
            record.fields.push(field);
            for (name, operation) in procedures.iter().zip([RecordOperation::Get(index), RecordOperation::Set(index)]) {
                record.procedures.push((expect_name(name)?, operation));
            }
        }
        let is_false = |part| self.core.constant_of(part) == Some(&Constant::Boolean(false));
        if !is_false(predicate) {
            record.procedures.insert(0, (expect_name(predicate)?, RecordOperation::Test));
        }
        if let Some([name, arguments @ ..]) = constructor.list() {
            for argument in arguments {
                let field = expect_name(argument)?;
                let missing = || {
                    Malformed::new(argument, format!("`{}` is not a field of this record", self.env.name(field.ident)))
                };
                record.arguments.push((field, *indices.get(&field.ident).ok_or_else(missing)?));
            }
            let filled = record.arguments.iter().map(|&(_, index)| index).collect();
            record.procedures.insert(0, (expect_name(name)?, RecordOperation::Construct(filled)));
        } else if !is_false(constructor) {
            let every_field = RecordOperation::Construct((0..specs.len() as u32).collect());
            record.procedures.insert(0, (expect_name(constructor)?, every_field));
        }
        Ok(record)
    }
}
