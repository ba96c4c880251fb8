//! `define-datatype` and `cases`, from Essentials of Programming Languages. Each variant is a subtype.

use super::{Described, Label, RecordDefinition};
use crate::core::{Expr, ExprId, RecordOperation, VarId};
use crate::expand::malformed::{Malformed, OrMalformed, expect_name};
use crate::expand::names::{Role, ScopeId};
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Item, ScannedBody};

struct VariantCase<'a> {
    form: Form<'a>,
    /// With its fields. An `else` clause has none.
    variant: Option<(Name<'a>, Vec<Name<'a>>)>,
    body: &'a [Syntax<'a>],
}

impl<'a> Expander<'a> {
    pub(super) fn scan_datatype(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let [name, test, variants @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let mut whole = RecordDefinition::named(expect_name(name)?);
        whole.procedures.push((Label::Written(expect_name(test)?), RecordOperation::Test));
        let (mut records, mut tests) = (Vec::new(), Vec::new());
        for variant in variants {
            let mut record = RecordDefinition::named(expect_name(variant.head().ok_or(Malformed::shape(variant))?)?);
            for spec in variant.operands() {
                let Some([field, test]) = spec.list() else { return Err(Malformed::shape(spec)) };
                record.fields.push(expect_name(field)?);
                tests.push(test);
            }
            record.procedures.push((Label::Written(record.name), record.construction()));
            records.push(record);
        }
        let name = whole.name;
        let parts = self.define_record(whole, true, form, scope, body);
        let parent = self.described_by(self.list_of(&parts, form).children(), body.home);
        let mut described = Vec::new();
        for record in records {
            let constructor = *self.made_up(record.name.ident, Some(form)).form;
            let parts =
                self.define_record(RecordDefinition { parent: parent.clone(), ..record }, true, form, scope, body);
            described.push(self.list_of(&[&[constructor], &parts[..]].concat(), form));
        }
        self.define_type(name, "datatype", &described, form, body);
        self.push_item(Item::FieldTests(tests), form, scope, body);
        Ok(())
    }

    /// Unknown code stands for the constructors in calling the tests.
    pub(in crate::expand::walk) fn field_tests(
        &mut self,
        form: Form<'a>,
        tests: &[Form<'a>],
        scope: ScopeId,
    ) -> ExprId {
        let origin = form.derived();
        let mut thunks = Vec::new();
        for test in tests {
            let value = self.nested(3, |this| this.expression(test, scope));
            thunks.push(self.core.thunk(value, origin));
        }
        self.core.unknown(&thunks, origin)
    }

    pub(in crate::expand::walk) fn cases(&mut self, form: Form<'a>, scope: ScopeId) -> OrMalformed<'a> {
        let [name, value, clauses @ ..] = form.operands() else { return Err(Malformed::shape(form)) };
        let parse = |clause: Form<'a>| match clause.list() {
            Some([head, body @ ..]) if self.env.word(head) == Some("else") => {
                Ok(VariantCase { form: clause, variant: None, body })
            }
            Some([head, fields, body @ ..]) if fields.list().is_some() => {
                let fields = fields.children().iter().map(expect_name).collect::<Result<_, _>>()?;
                Ok(VariantCase { form: clause, variant: Some((expect_name(head)?, fields)), body })
            }
            _ => Err(Malformed::shape(clause)),
        };
        let cases = clauses.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let name = expect_name(name)?;
        self.deepen(form, cases.len() + 2)?;
        let (variants, origin) = (self.description(name, "datatype", scope), form.derived());
        let (value, subject) = (self.expression(value, scope), self.core.new_variable("subject", origin));
        let arms: Vec<_> = cases.iter().map(|case| self.case_arm(case, subject, variants, scope)).collect();
        let failure = self.core.error("no clause of cases is for this value", subject, origin);
        let chain = arms.into_iter().rfold(failure, |rest, (test, then)| match test {
            Some(test) => self.core.branch(test, then, rest, origin),
            None => then,
        });
        Ok(self.core.let_one(subject, value, chain, form.origin))
    }

    /// A clause's test and its body.
    fn case_arm(
        &mut self,
        case: &VariantCase<'a>,
        subject: VarId,
        variants: Option<(&'a [Syntax<'a>], ScopeId)>,
        scope: ScopeId,
    ) -> (Option<ExprId>, ExprId) {
        let Some((name, fields)) = &case.variant else { return (None, self.body(case.form, case.body, scope)) };
        let variant = variants.and_then(|(variants, home)| self.variant(*name, variants, home));
        let variant = variant.filter(|variant| variant.getters.len() == fields.len());
        let origin = case.form.derived();
        let mut ask = |procedure: Option<VarId>| match procedure {
            Some(procedure) => self.core.call_variable(procedure, &[subject], origin),
            None => {
                let read = self.core.variable(subject, origin);
                self.core.unknown(&[read], origin)
            }
        };
        let test = ask(variant.as_ref().map(|variant| variant.test));
        let inits =
            (0..fields.len()).map(|index| ask(variant.as_ref().map(|variant| variant.getters[index].1))).collect();
        let inner = self.env.new_scope(scope, case.form, case.form.operands().first());
        let variables = fields.iter().map(|&field| self.bind_pattern_variable(field, inner)).collect();
        let body = self.body(case.form, case.body, inner);
        (Some(test), self.core.emit(Expr::Let { variables, inits, body }, origin))
    }

    fn variant(&mut self, name: Name<'a>, variants: &'a [Syntax<'a>], home: ScopeId) -> Option<Described> {
        let variant = variants.iter().find(|variant| self.env.head_word(variant) == Some(self.env.name(name.ident)))?;
        let constructor = self.env.resolve(variant.head()?.ident()?, home).ok()?;
        self.env.occurs(name.form, constructor, Role::Use);
        self.described_by(variant.operands(), home)
    }
}
