//! Tests of the reader's public interface.

mod edits;
mod errors;
mod layout;
mod numbers;
mod properties;
mod reading;
mod structure;

use schemeflow_syntax::{Datum, Forms, NodeId, parse, read, write_char, write_string, write_symbol};

/// The top-level data of `text` in written form. `?` is an opaque datum, and `!` marks a broken form.
fn written(text: &str) -> String {
    let (forms, _) = read(&parse(text));
    let form = |&id: &NodeId| format!("{}{}", if forms.is_broken(id) { "!" } else { "" }, write(&forms, id));
    forms.top_level().iter().map(form).collect::<Vec<_>>().join(" ")
}

fn write(forms: &Forms, id: NodeId) -> String {
    let all = |items: &[NodeId]| items.iter().map(|&item| write(forms, item)).collect::<Vec<_>>().join(" ");
    match forms.get(id) {
        Datum::Boolean(value) => if *value { "#t" } else { "#f" }.into(),
        Datum::Number(value) => value.to_string(),
        Datum::Char(value) => write_char(*value),
        Datum::String(value) => write_string(value),
        Datum::Symbol(name) => write_symbol(name),
        Datum::Keyword(name) => format!("#:{name}"),
        Datum::Bytevector(bytes) => format!("#u8{bytes:?}"),
        Datum::List(items) => format!("({})", all(items)),
        Datum::Dotted(items, tail) => format!("({} . {})", all(items), write(forms, *tail)),
        Datum::Vector(items) => format!("#({})", all(items)),
        Datum::Reference(target) => format!("@{}", target.0),
        Datum::Directive(name) => format!("#!{name}"),
        Datum::Opaque => "?".into(),
    }
}
