//! Record types. Each way to write one is read into a [`RecordDefinition`].
//!
//! Outside R7RS, other forms need a type's procedures: a subtype, a pattern, `cases`. So its name is bound as a macro
//! is, to a form that lists hidden names for them. That travels between libraries as a macro does.

mod datatype;
mod protocol;
mod r6rs;
mod r7rs;
mod structure;

pub(in crate::expand::walk) use protocol::Protocol;
use smol_str::SmolStr;

use crate::core::{RecordOperation, RecordProcedure, RecordProcedureId, RecordType, RecordTypeId, VarId};
use crate::expand::keyword::Keyword;
use crate::expand::macros::Macro;
use crate::expand::malformed::{Malformed, OrMalformed};
use crate::expand::names::{BindingKind, Role, ScopeId};
use crate::expand::scopes::{Dialect, Form, MacroId, Meaning, Name, Syntax, SyntaxShape};
use crate::expand::walk::Expander;
use crate::expand::walk::body::{DefinedVariable, Initialiser, Item, ScannedBody};
use crate::source_map::Origin;

struct RecordDefinition<'a> {
    name: Name<'a>,
    /// What stands for the type, if its name stands for its constructor.
    descriptor: Option<String>,
    parent: Option<Described>,
    protocol: Option<Form<'a>>,
    fields: Vec<Name<'a>>,
    /// Their indices count the parent's fields too.
    procedures: Vec<(Label<'a>, RecordOperation)>,
    /// The field names in the constructor's specification, and their indices.
    arguments: Vec<(Name<'a>, u32)>,
}

/// The name of one of a record's procedures.
enum Label<'a> {
    Written(Name<'a>),
    /// Made from other names, of which this one is the place to show.
    Derived(String, Name<'a>),
}

/// The hidden procedures of a record type.
#[derive(Clone)]
pub(super) struct Described {
    pub(super) test: VarId,
    /// It is there if the type or an ancestor has a protocol.
    maker: Option<VarId>,
    /// With the names of their fields.
    pub(super) getters: Vec<(SmolStr, VarId)>,
}

impl<'a> RecordDefinition<'a> {
    fn named(name: Name<'a>) -> Self {
        Self {
            name,
            descriptor: None,
            parent: None,
            protocol: None,
            fields: Vec::new(),
            procedures: Vec::new(),
            arguments: Vec::new(),
        }
    }

    fn inherited(&self) -> usize {
        self.parent.as_ref().map_or(0, |parent| parent.getters.len())
    }

    /// The index that the next field will have.
    fn next_index(&self) -> u32 {
        (self.inherited() + self.fields.len()) as u32
    }

    fn construction(&self) -> RecordOperation {
        RecordOperation::Construct((0..self.next_index()).collect())
    }
}

impl<'a> Expander<'a> {
    pub(in crate::expand::walk) fn scan_record(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> OrMalformed<'a, ()> {
        let is_standard = self.env.dialect(scope) == Dialect::Importing;
        let record = match keyword {
            Keyword::DefineDatatype => return self.scan_datatype(form, scope, body),
            Keyword::DefineRecordType if !is_standard && self.is_r6rs_record(form) => {
                self.parse_r6rs_record(form, scope)
            }
            Keyword::DefineRecordType => match self.parse_record(form) {
                // Parents, options and generated names are common extensions.
                Err(_) if !is_standard && self.has_record_extension(form) => None,
                parsed => Some(parsed?),
            },
            _ => self.parse_structure(keyword, form, scope),
        };
        // A macro's own name would make names that only the macro can see.
        let is_in_sight = |record: &RecordDefinition| {
            let is_derived = |(label, _): &(Label, _)| matches!(label, Label::Derived(..));
            self.env.symbol(record.name.ident) == record.name.ident || !record.procedures.iter().any(is_derived)
        };
        let record = record.filter(is_in_sight).ok_or(Malformed::unsupported(form))?;
        // Implementations disagree on the names that it derives.
        self.env.scopes[body.home].is_open |= keyword == Keyword::DefineStructure && self.implementation().is_none();
        let is_described = self.env.is_lenient(scope) || record.protocol.is_some() || self.is_input();
        let name = match &record.descriptor {
            Some(word) => {
                let ident = self.env.intern(word);
                self.made_up(ident, Some(form))
            }
            None => record.name,
        };
        let parts = self.define_record(record, is_described, form, scope, body);
        self.define_type(name, "record", &parts, form, body);
        Ok(())
    }

    /// Defines the procedures. If it `is_described`, gives names for its test, its maker and each getter.
    fn define_record(
        &mut self,
        record: RecordDefinition<'a>,
        is_described: bool,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> Vec<Syntax<'a>> {
        let inherited = record.parent.iter().flat_map(|parent| &parent.getters).map(|(name, _)| name.clone());
        let fields: Box<[SmolStr]> =
            inherited.chain(record.fields.iter().map(|field| self.env.name(field.ident).into())).collect();
        let (name, is_local) = (self.env.name(record.name.ident), body.home != self.env.top(scope));
        let id = self.core.program.record_types.push(RecordType {
            name: name.into(),
            fields: fields.clone(),
            parent: None,
            is_local,
        });
        self.record_parents.extend(record.parent.as_ref().map(|parent| (id, parent.test)));
        let own: Vec<_> = record
            .fields
            .iter()
            .map(|&field| self.env.new_binding_at(field, BindingKind::Field, Meaning::Unknown))
            .collect();
        for &(argument, index) in &record.arguments {
            self.env.occurs(argument.form, own[index as usize], Role::Use);
        }
        let (mut parts, mut maker) = (Vec::new(), None);
        if is_described {
            let getters = fields.iter().zip(0..).map(|(field, index)| (field.as_str(), RecordOperation::Get(index)));
            for (word, operation) in [(name, RecordOperation::Test)].into_iter().chain(getters) {
                let procedure = self.record_procedure(id, word, operation, record.name.form.derived());
                let (hidden, target) = self.define_hidden(word, Initialiser::Record(procedure), form, scope, body);
                self.record_tests.extend(parts.is_empty().then_some((target.variable, id)));
                parts.push(*hidden.form);
            }
            let made = Protocol::of(&record)
                .map(|it| self.define_hidden("protocol", Initialiser::Protocol(it), form, scope, body));
            maker = made.map(|(_, target)| target.variable);
            parts.insert(1, made.map_or(Syntax::new(SyntaxShape::Unknown, form.derived()), |(hidden, _)| *hidden.form));
        }
        for (label, operation) in record.procedures {
            let (target, word, origin) = match label {
                Label::Written(name) => (
                    self.define_variable(name, form, BindingKind::Procedure, body),
                    self.env.name(name.ident).into(),
                    name.form.origin,
                ),
                Label::Derived(word, from) => (self.define_derived(&word, from, form, body), word, from.form.origin),
            };
            self.env.bindings[target.binding].expects_use = false;
            let maker = maker.filter(|_| matches!(operation, RecordOperation::Construct(_)));
            let procedure = self.record_procedure(id, &word, operation, origin);
            let value =
                maker.map_or(Initialiser::Record(procedure), |maker| Initialiser::Constructor(maker, procedure));
            self.push_item(Item::Define(target, value), form, scope, body);
        }
        parts
    }

    fn record_procedure(
        &mut self,
        record: RecordTypeId,
        name: &str,
        operation: RecordOperation,
        origin: Origin,
    ) -> RecordProcedureId {
        self.core.map.record_procedures.push(origin);
        self.core.program.record_procedures.push(RecordProcedure { name: name.into(), record, operation })
    }

    fn define_hidden(
        &mut self,
        word: &str,
        value: Initialiser<'a>,
        form: Form<'a>,
        scope: ScopeId,
        body: &mut ScannedBody<'a>,
    ) -> (Name<'a>, DefinedVariable) {
        let symbol = self.env.intern(word);
        let ident = self.env.rename(symbol, scope);
        let name = self.made_up(ident, Some(form));
        let target = self.define_variable(name, form, BindingKind::Procedure, body);
        self.push_item(Item::Define(target, value), form, scope, body);
        (name, target)
    }

    fn define_derived(
        &mut self,
        word: &str,
        from: Name<'a>,
        form: Form<'a>,
        body: &mut ScannedBody<'a>,
    ) -> DefinedVariable {
        let ident = self.env.intern(word);
        let target = self.define_variable(self.made_up(ident, Some(from.form)), form, BindingKind::Derived, body);
        if target.is_first {
            let binding = &mut self.env.names.bindings[target.binding];
            (binding.site, binding.definition) = (from.form.text(), form.origin.site());
        }
        target
    }

    fn define_type(
        &mut self,
        name: Name<'a>,
        sort: &str,
        parts: &[Syntax<'a>],
        form: Form<'a>,
        body: &mut ScannedBody<'a>,
    ) {
        // The constructor may have the type's name.
        let own = self.env.bound_in(body.home, name.ident).map(|binding| &self.env.names.bindings[binding]);
        if own.is_some_and(|own| own.kind == BindingKind::Procedure && own.definition == form.origin.site()) {
            return;
        }
        let meaning = if parts.is_empty() || body.is_optional(self.context) {
            Meaning::UnknownValue
        } else {
            let head = Syntax::new(SyntaxShape::Directive(self.env.intern(sort)), form.derived());
            let description = self.env.arena.alloc(self.list_of(&[&[head], parts].concat(), form));
            Meaning::Macro(self.macros.define(Macro::opaque(description, body.home)))
        };
        let binding = self.define(name, form, BindingKind::RecordType, meaning, body);
        if name.form.text().is_none() {
            self.env.names.bindings[binding].definition = form.origin.site();
        }
    }

    fn list_of(&self, items: &[Syntax<'a>], form: Form<'a>) -> Syntax<'a> {
        Syntax::new(SyntaxShape::List(self.env.arena.alloc_slice_copy(items)), form.derived())
    }

    pub(in crate::expand::walk) fn describes_type(&mut self, id: MacroId) -> bool {
        self.macros.is_opaque(id) && self.macro_definition(id).description(&self.env).is_some()
    }

    /// What the name of a type of this sort lists, and the scope of those names.
    fn description(&mut self, name: Name<'a>, sort: &str, scope: ScopeId) -> Option<(&'a [Syntax<'a>], ScopeId)> {
        let binding = self.env.resolve(name.ident, scope).ok()?;
        self.env.occurs(name.form, binding, Role::Use);
        let id = match self.env.meaning(binding) {
            Meaning::Macro(id) => id,
            _ => {
                let beside = self.env.intern(&structure::descriptor_name(self.env.name(name.ident)));
                let other = self.env.resolve(beside, scope).ok()?;
                let definitions =
                    [binding, other].map(|it| self.env.names.bindings[self.env.names.origin(it)].definition);
                let Meaning::Macro(id) = self.env.meaning(other) else { return None };
                (definitions[0] == definitions[1]).then_some(id)?
            }
        };
        let definition = self.macro_definition(id);
        definition.description(&self.env).filter(|(own, _)| *own == sort).map(|(_, parts)| (parts, definition.scope))
    }

    fn described_by(&self, parts: &'a [Syntax<'a>], scope: ScopeId) -> Option<Described> {
        let [test, maker, getters @ ..] = parts else { return None };
        let variable = |form| {
            if let Meaning::Variable(variable) = self.env.meaning_of(form, scope)? { Some(variable) } else { None }
        };
        let getters = getters.iter().map(|getter| Some((self.env.word(getter)?.into(), variable(getter)?)));
        Some(Described { test: variable(test)?, maker: variable(maker), getters: getters.collect::<Option<_>>()? })
    }

    /// The record type with this name, if we can see it.
    pub(super) fn record_type(&mut self, name: Name<'a>, scope: ScopeId) -> Option<Described> {
        let (parts, home) = self.description(name, "record", scope)?;
        self.described_by(parts, home)
    }
}
