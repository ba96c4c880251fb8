//! `define-class`.

use smol_str::SmolStr;

use super::method::{Method, SlotOperation};
use crate::core::{Constant, Expr, ExprId, VarId};
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingKind, ScopeId};
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{Initialiser, Item, ScannedBody};
use crate::source_map::Origin;

/// The core levels that a class puts around its parts, beside one for each slot and superclass.
const LEVELS_PER_CLASS: usize = 12;

/// The class's procedures count as the prelude's, so that each `make` gets slots of its own.
const OURS: Origin = Origin::Prelude;

pub(in crate::expand::walk) struct ClassDefinition<'a> {
    name: Name<'a>,
    supers: &'a [Syntax<'a>],
    slots: Vec<ClassSlot<'a>>,
    /// The values of the options that we do not follow, such as a metaclass. With any, unknown code makes the class.
    others: Vec<Form<'a>>,
}

struct ClassSlot<'a> {
    name: Name<'a>,
    keyword: Option<SmolStr>,
    defaults: Vec<(Default, Form<'a>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Default {
    Value,
    Form,
    Thunk,
}

/// The generic functions that slots name, each with its slot.
type Accessors<'a> = Vec<(Name<'a>, Name<'a>, &'static [SlotOperation])>;

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_class(
        &mut self,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let parsed = self.parse_class(form).filter(|_| body.home == self.env.top(scope));
        let (class, accessors) = parsed.ok_or(Malformed::unsupported(form))?;
        self.expect_depth(form, LEVELS_PER_CLASS + class.slots.len() + class.supers.len())?;
        let generics: Vec<_> =
            accessors.iter().map(|&(name, ..)| self.ensure_generic(name, form, scope, body)).collect();
        let name = Name { ident: self.env.symbol(class.name.ident), ..class.name };
        let target = self.define_variable(name, form, BindingKind::Variable, body);
        self.push_item(Item::Define(target, Initialiser::Class(class)), form, scope, body);
        for (generic, (name, slot, accesses)) in generics.into_iter().zip(accessors) {
            for &access in accesses {
                let method = Method::OfSlot { name, class: target.variable, slot, access };
                self.push_item(Item::Method(generic, method), form, scope, body);
            }
        }
        Ok(())
    }

    fn keyword_name(&self, form: Form<'a>) -> Option<SmolStr> {
        if let Constant::Keyword(name) = self.core.constant_of(form)? { Some(name.clone()) } else { None }
    }

    fn keyword_options(&self, items: &'a [Syntax<'a>]) -> Option<Vec<(SmolStr, Form<'a>)>> {
        let (pairs, []) = items.as_chunks::<2>() else { return None };
        pairs.iter().map(|[keyword, value]| Some((self.keyword_name(keyword)?, value))).collect()
    }

    fn parse_class(&self, form: Form<'a>) -> Option<(ClassDefinition<'a>, Accessors<'a>)> {
        let [name, supers, rest @ ..] = form.operands() else { return None };
        let (slots, options) = rest.split_at(rest.iter().take_while(|it| self.keyword_name(it).is_none()).count());
        let others = self.keyword_options(options)?.into_iter().map(|(_, value)| value).collect();
        let mut class = ClassDefinition { name: Name::of(name)?, supers: supers.list()?, slots: Vec::new(), others };
        let mut accessors = Accessors::new();
        for spec in slots {
            let mut slot =
                ClassSlot { name: Name::of(spec.head().unwrap_or(spec))?, keyword: None, defaults: Vec::new() };
            for (option, value) in self.keyword_options(spec.operands())? {
                match (option.as_str(), self.keyword_name(value)) {
                    ("getter", _) => accessors.push((Name::of(value)?, slot.name, &[SlotOperation::Get])),
                    ("setter", _) => accessors.push((Name::of(value)?, slot.name, &[SlotOperation::Set])),
                    ("accessor", _) => {
                        accessors.push((Name::of(value)?, slot.name, &[SlotOperation::Get, SlotOperation::Assign]))
                    }
                    ("init-keyword", Some(keyword)) if slot.keyword.is_none() => slot.keyword = Some(keyword),
                    ("init-value", _) => slot.defaults.push((Default::Value, value)),
                    ("init-form", _) => slot.defaults.push((Default::Form, value)),
                    ("init-thunk", _) => slot.defaults.push((Default::Thunk, value)),
                    ("allocation", Some(allocation)) if allocation == "instance" => {}
                    _ => class.others.push(value),
                }
            }
            class.slots.push(slot);
        }
        Some((class, accessors))
    }

    pub(in crate::expand::walk) fn class_value(
        &mut self,
        class: &ClassDefinition<'a>,
        form: Form<'a>,
        scope: ScopeId,
    ) -> ExprId {
        let origin = form.derived();
        let mut parts: Vec<(VarId, ExprId)> = Vec::new();
        let mut keep = |this: &mut Self, part: Form<'a>, is_delayed: bool| {
            let value = this.nested(LEVELS_PER_CLASS, |this| this.expression(part, scope));
            let variable = this.core.new_variable("part", origin);
            parts.push((variable, if is_delayed { this.core.thunk(value, origin) } else { value }));
            variable
        };
        let (mut supers, mut defaults) = (Vec::new(), Vec::new());
        for parent in class.supers {
            let is_root =
                matches!(self.env.word(parent), Some("<object>")) && self.built_in_class(parent, scope).is_some();
            supers.extend((!is_root).then(|| keep(self, parent, false)));
        }
        for slot in &class.slots {
            self.env.note_data(slot.name.form);
            let kept = slot.defaults.iter().map(|&(sort, value)| (sort, keep(self, value, sort == Default::Form)));
            defaults.push(kept.collect::<Vec<_>>());
        }
        let others: Vec<VarId> = class.others.iter().map(|other| keep(self, other, false)).collect();

        let (listed, fill) = (self.core.call_on("list", &supers, origin), self.slot_filler(class, &supers, &defaults));
        let body = if others.is_empty() {
            let operands = [self.symbol(class.name), listed, self.slot_adder(class, &supers), fill];
            self.call_class_procedure("%class", operands, origin)
        } else {
            let operands = [listed, fill, self.core.call_on("list", &others, origin)];
            self.call_class_procedure("%unknown-class", operands, origin)
        };
        let (variables, inits): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
        self.core.emit(Expr::Let { variables: variables.into(), inits: inits.into(), body }, origin)
    }

    /// Calls the procedure at this index of a class's body.
    fn call_inherited(&mut self, class: VarId, index: i64, operands: Vec<ExprId>) -> ExprId {
        let class = self.core.variable(class, OURS);
        let body = self.call_class_procedure("%instance-body", [class], OURS);
        let index = self.core.constant(Constant::Number(schemeflow_syntax::Number::Integer(index)), OURS);
        let procedure = self.core.call_builtin("vector-ref", [body, index], OURS);
        self.core.call(procedure, operands, OURS)
    }

    fn slot_adder(&mut self, class: &ClassDefinition<'a>, supers: &[VarId]) -> ExprId {
        let more = self.core.new_variable("slots", OURS);
        let mut slots = self.core.variable(more, OURS);
        for &parent in supers {
            slots = self.call_inherited(parent, 1, vec![slots]);
        }
        for slot in &class.slots {
            let unbound = [self.symbol(slot.name), self.core.constant(Constant::Null, OURS)];
            let own = self.core.call_builtin("cons", unbound, OURS);
            slots = self.core.call_builtin("cons", [own, slots], OURS);
        }
        self.core.procedure(&[more], slots, OURS)
    }

    fn slot_filler(
        &mut self,
        class: &ClassDefinition<'a>,
        supers: &[VarId],
        defaults: &[Vec<(Default, VarId)>],
    ) -> ExprId {
        let parameters = ["instance", "arguments"].map(|name| self.core.new_variable(name, OURS));
        let mut steps = Vec::new();
        for &parent in supers {
            let operands = self.core.variables(&parameters, OURS);
            steps.push(self.call_inherited(parent, 2, operands));
        }
        for (slot, defaults) in class.slots.iter().zip(defaults) {
            // Each source gives a list that starts with the value, or else false.
            let mut sources = Vec::new();
            if let Some(keyword) = slot.keyword.clone() {
                let operands =
                    [self.core.constant(Constant::Keyword(keyword), OURS), self.core.variable(parameters[1], OURS)];
                sources.push(self.core.call_builtin("%after-keyword", operands, OURS));
            }
            for &(sort, default) in defaults {
                let value = match sort {
                    Default::Value => self.core.variable(default, OURS),
                    Default::Form | Default::Thunk => self.core.call_variable(default, &[], OURS),
                };
                // A subclass may replace a default that fails.
                let (is_used, held) =
                    (self.core.call_builtin("%elsewhere?", [], OURS), self.core.call_builtin("list", [value], OURS));
                let none = self.core.constant(Constant::Boolean(false), OURS);
                sources.push(self.core.branch(is_used, held, none, OURS));
            }
            let held = match sources[..] {
                [] => continue,
                [only] => only,
                _ => self.core.emit(Expr::Or(sources.into()), OURS),
            };
            let operands = [self.core.variable(parameters[0], OURS), self.symbol(slot.name), held];
            steps.push(self.call_class_procedure("%fill-slot!", operands, OURS));
        }
        let body = self.core.sequence(steps, OURS);
        self.core.procedure(&parameters, body, OURS)
    }
}
