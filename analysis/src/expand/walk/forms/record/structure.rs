//! The record forms that derive every name: `define-structure`, `define-record`, `define-struct` and `struct`.

use super::{Label, RecordDefinition};
use crate::core::{Constant, RecordOperation};
use crate::expand::keyword::Keyword;
use crate::expand::names::ScopeId;
use crate::expand::scopes::{Form, Name, Syntax};
use crate::expand::walk::Expander;
use crate::implementations::Quirks;

/// What stands for a type whose own name is its constructor, as in Racket.
pub(super) fn descriptor_name(name: &str) -> String {
    format!("struct:{name}")
}

#[derive(Clone, Copy)]
enum Setters {
    None,
    /// `set-point-x!`
    Prefixed,
    /// `point-x-set!`
    Suffixed,
}

/// What the forms differ in.
struct Naming<'a> {
    constructor: Label<'a>,
    /// What the name of each getter starts with.
    prefix: String,
    setters: Setters,
}

impl<'a> Expander<'a> {
    /// Nothing, if it has an option that we do not know.
    pub(super) fn parse_structure(
        &mut self,
        keyword: Keyword,
        form: Form<'a>,
        scope: ScopeId,
    ) -> Option<RecordDefinition<'a>> {
        let [target, rest @ ..] = form.operands() else { return None };
        let name = Name::of(target.head().unwrap_or(target))?;
        let (mut record, word) = (RecordDefinition::named(name), self.env.name(name.ident));
        let constructor = Label::Derived(format!("make-{word}"), name);
        let mut naming = Naming { constructor, prefix: format!("{word}-"), setters: Setters::Prefixed };
        let fields = match (keyword, rest) {
            (Keyword::DefineStructure, _) if self.has_quirk(Quirks::STRUCTURES_ARE_VECTORS) => return None,
            (Keyword::DefineStructure, fields) => {
                target.operands().iter().try_for_each(|option| self.structure_option(option, fields, &mut naming))?;
                fields
            }
            (Keyword::DefineRecord, _) if target.ident().is_none() => return None,
            (Keyword::DefineRecord, [fields]) if self.has_quirk(Quirks::RECORD_FIELDS_IN_A_LIST) => fields.list()?,
            (Keyword::DefineRecord, fields) if self.has_quirk(Quirks::RECORD_FIELDS_IN_A_ROW) => {
                naming.setters = Setters::Suffixed;
                fields
            }
            (Keyword::DefineStruct | Keyword::Struct, _) if self.has_quirk(Quirks::STRUCTS) => {
                let at = rest.iter().position(|part| part.list().is_some())?;
                if let Some(parent) = target.operands().iter().chain(&rest[..at]).next() {
                    record.parent = Some(self.record_type(Name::of(parent)?, scope)?);
                }
                let mut is_mutable = keyword == Keyword::DefineStruct;
                for option in &rest[at + 1..] {
                    let Constant::Keyword(option) = self.core.constant_of(option)? else { return None };
                    is_mutable |= option == "mutable";
                    matches!(option.as_str(), "mutable" | "transparent" | "prefab").then_some(())?;
                }
                naming.setters = if is_mutable { Setters::Prefixed } else { Setters::None };
                if keyword == Keyword::Struct {
                    (naming.constructor, record.descriptor) = (Label::Written(name), Some(descriptor_name(word)));
                }
                rest[at].children()
            }
            _ => return None,
        };
        for spec in fields {
            // A default counts only for a field that the constructor leaves out.
            let field = Name::of(spec.head().filter(|_| keyword == Keyword::DefineStructure).unwrap_or(spec))?;
            let (index, getter) = (record.next_index(), format!("{}{}", naming.prefix, self.env.name(field.ident)));
            let setter = match naming.setters {
                Setters::None => None,
                Setters::Prefixed => Some(format!("set-{getter}!")),
                Setters::Suffixed => Some(format!("{getter}-set!")),
            };
            record.procedures.push((Label::Derived(getter, field), RecordOperation::Get(index)));
            record.procedures.extend(setter.map(|setter| (Label::Derived(setter, field), RecordOperation::Set(index))));
            record.fields.push(field);
        }
        let test = (Label::Derived(format!("{word}?"), name), RecordOperation::Test);
        record.procedures.splice(0..0, [(naming.constructor, record.construction()), test]);
        Some(record)
    }

    fn structure_option(&self, option: Form<'a>, fields: &'a [Syntax<'a>], naming: &mut Naming<'a>) -> Option<()> {
        let names = |forms: &'a [Syntax<'a>]| forms.iter().map(|form| form.head().unwrap_or(form).ident());
        match (self.env.head_word(option)?, option.operands()) {
            ("constructor", [name, arguments @ ..])
                if matches!(naming.constructor, Label::Derived(..))
                    && arguments.iter().all(|list| names(list.children()).eq(names(fields))) =>
            {
                naming.constructor = Label::Written(Name::of(name)?);
            }
            ("conc-name", [prefix]) => naming.prefix = self.env.word(prefix)?.to_owned(),
            _ => return None,
        }
        Some(())
    }
}
