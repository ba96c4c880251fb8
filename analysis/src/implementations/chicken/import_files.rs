//! The files that list what a compiled module exports. An egg installs one as Scheme, or more often compiled.

use std::path::Path;

use schemeflow_syntax::{Datum, Forms, NodeId, write_symbol};

pub(super) const COMPILED: &str = "import.so";

const REGISTRATION: &str = "##sys#register-compiled-module";
/// How a pair and a symbol start among the compiler's literals. A symbol goes on with its length in three bytes.
const PAIR: &[u8] = b"\xfe\x03\0\0\x02";
const SYMBOL: &[u8] = b"\xfe\x01";
const MAX_NAME_LENGTH: usize = 80;

#[derive(Default)]
pub(crate) struct CompiledExports<'f> {
    /// Each name, and whether it is a macro.
    pub(crate) names: Vec<(NodeId, bool)>,
    /// Where the file is itself compiled, each of its macros has a name that ends one of these.
    pub(crate) texts: Vec<&'f str>,
}

pub(crate) fn compiled_exports(forms: &Forms) -> Option<CompiledExports<'_>> {
    let is_registration = |id: &NodeId| {
        forms.items(*id).first().and_then(|&head| forms.symbol(head)).is_some_and(|head| head == REGISTRATION)
    };
    let registration = (0..forms.len() as u32).map(NodeId).find(is_registration)?;
    let &[_, _, _, _, values, macros, ref rest @ ..] = forms.items(registration) else { return None };
    let second = |id: NodeId| forms.items(id).get(1).copied();
    let first = |&id: &NodeId| if let Datum::Dotted(items, _) = forms.get(id) { items.first().copied() } else { None };
    // A macro is `'name`, or `(cons 'name transformer)`.
    let macro_name = |&id: &NodeId| second(id).map(|inner| second(inner).unwrap_or(inner));
    let values = forms.items(second(values)?).iter().filter_map(first).map(|name| (name, false));
    let macros = forms.items(macros).iter().filter_map(macro_name).map(|name| (name, true));
    let text = |&id: &NodeId| if let Datum::String(text) = forms.get(id) { Some(&**text) } else { None };
    Some(CompiledExports { names: values.chain(macros).collect(), texts: rest.iter().filter_map(text).collect() })
}

pub fn is_import_library(path: &Path) -> bool {
    path.to_str().is_some_and(|path| path.ends_with(COMPILED))
}

/// An import file in Scheme that says what can be told from a compiled one. Nothing of it is loaded or run.
pub fn import_library_text(bytes: &[u8]) -> Option<String> {
    bytes.windows(REGISTRATION.len()).find(|it| *it == REGISTRATION.as_bytes())?;
    let entry = |at: usize| {
        let (name, rest) = symbol(bytes[at..].strip_prefix(PAIR)?)?;
        symbol(rest).map(|_| format!("({} . _)", write_symbol(name)))
    };
    let values: String = (0..bytes.len()).filter_map(entry).collect();
    let is_part = |byte: &u8| byte.is_ascii_graphic() && !b"\"\\()".contains(byte);
    // The linker may let one string end inside another.
    let ending = |run: &[u8]| {
        let length = run.iter().rev().take(MAX_NAME_LENGTH).take_while(|it| is_part(it)).count();
        (length > 0).then(|| format!(" \"{}\"", String::from_utf8_lossy(&run[run.len() - length..])))
    };
    let texts: String = bytes.split(|&byte| byte == 0).filter_map(ending).collect();
    Some(format!("({REGISTRATION} _ _ _ '({values}) (){texts})"))
}

/// The symbol that starts these bytes, and what follows it.
fn symbol(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let &[high, middle, low, _, ref rest @ ..] = bytes.strip_prefix(SYMBOL)? else { return None };
    let (name, rest) = rest.split_at_checked(u32::from_be_bytes([0, high, middle, low]) as usize)?;
    Some((str::from_utf8(name).ok()?, rest))
}
