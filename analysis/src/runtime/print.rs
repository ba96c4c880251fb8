//! Values as text. It keeps its own stack, and labels cycles, so any data can be printed.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{write_char, write_string, write_symbol};

use super::Runtime;
use super::heap::{Address, MAX_LIVE_BYTES};
use super::interrupt::LONG_NUMBER_BITS;
use super::value::ConcreteValue;
use crate::core::{Primitive, RecordTypeId};
use crate::domain::Kinds;

/// The most bytes of a value in a message or a trace.
const MAX_BRIEF_LENGTH: usize = 80;
/// The most bytes of a top-level form's value.
const MAX_RESULT_LENGTH: usize = 100_000;
/// The most bytes of an irritant in an error's report.
const MAX_IRRITANT_LENGTH: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PrintStyle {
    Display,
    Write,
    /// Labels all that is shared, not only cycles.
    Shared,
}

enum PrintTask {
    Print(ConcreteValue),
    /// What follows an element of a list.
    Rest(ConcreteValue),
    /// The parts of a block from this index on, each after a space.
    Parts(Address, usize),
    Close(&'static str),
}

impl Runtime {
    pub(super) fn printed(&self, value: ConcreteValue, style: PrintStyle) -> String {
        self.printed_up_to(value, style, MAX_LIVE_BYTES)
    }

    pub(crate) fn displayed(&self, value: ConcreteValue) -> String {
        self.printed(value, PrintStyle::Display)
    }

    pub(crate) fn brief(&self, value: ConcreteValue) -> String {
        self.written_up_to(value, MAX_BRIEF_LENGTH)
    }

    pub(crate) fn written_up_to(&self, value: ConcreteValue, limit: usize) -> String {
        self.printed_up_to(value, PrintStyle::Write, limit)
    }

    /// What a top-level form yields, as `write` prints it: nothing, or one text for each value.
    pub(crate) fn results(&self, value: ConcreteValue) -> Vec<String> {
        let values = if let ConcreteValue::Values(address) = value { self.heap.block(address) } else { &[value] };
        let shown = values.iter().filter(|&&value| value != ConcreteValue::Unspecified);
        shown.map(|&value| self.printed_up_to(value, PrintStyle::Write, MAX_RESULT_LENGTH)).collect()
    }

    /// What to tell the user about a raised value.
    pub(crate) fn report(&self, raised: ConcreteValue) -> String {
        let shown = |value, style| self.printed_up_to(value, style, MAX_IRRITANT_LENGTH);
        let ConcreteValue::Condition(address) = raised else {
            return format!("uncaught exception: {}", shown(raised, PrintStyle::Write));
        };
        let (message, irritants) = (self.heap.cell(address, 1), self.heap.cell(address, 2));
        let mut parts = std::iter::once(message).chain(self.elements(irritants).unwrap_or_default()).peekable();
        // As in (error 'who "message" irritant ...), where who may be #f.
        let who = parts.next_if(|who| matches!(who, ConcreteValue::Symbol(_) | ConcreteValue::Boolean(false)));
        let who = who
            .filter(|who| who.is_true())
            .map(|who| shown(who, PrintStyle::Display).trim_end_matches(':').to_owned() + ":");
        let message = parts.next().map(|message| shown(message, PrintStyle::Display));
        who.into_iter()
            .chain(message)
            .chain(parts.map(|part| shown(part, PrintStyle::Write)))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// A thunk that has been forced stands for its value.
    pub(crate) fn settled(&self, value: ConcreteValue) -> ConcreteValue {
        match value {
            ConcreteValue::Thunk(address) if self.heap.cell(address, 1).is_true() => self.heap.cell(address, 2),
            _ => value,
        }
    }

    /// The `index`th value printed inside this one.
    fn printed_part(&self, value: ConcreteValue, index: usize) -> Option<ConcreteValue> {
        let part = match value {
            ConcreteValue::Pair(address) => (index < 2).then(|| self.heap.cell(address, index)),
            ConcreteValue::Vector(address)
            | ConcreteValue::Record(address)
            | ConcreteValue::Values(address)
            | ConcreteValue::Condition(address) => self.heap.block(address).get(index).copied(),
            _ => None,
        };
        part.map(|part| self.settled(part))
    }

    /// The containers that need labels, among the first `budget`.
    pub(super) fn labelled(&self, root: ConcreteValue, style: PrintStyle, budget: usize) -> FxHashSet<Address> {
        let (mut labelled, mut is_open) = (FxHashSet::default(), FxHashMap::default());
        let (mut stack, mut next) = (Vec::new(), Some(root));
        while is_open.len() <= budget {
            if let Some(value) = next.filter(|&value| self.printed_part(value, 0).is_some())
                && let Some(address) = value.address()
            {
                match is_open.get(&address) {
                    Some(&is_open) if is_open || style == PrintStyle::Shared => _ = labelled.insert(address),
                    Some(_) => {}
                    None => {
                        is_open.insert(address, true);
                        stack.push((value, address, 0));
                    }
                }
            }
            let Some((container, address, index)) = stack.last_mut() else { break };
            next = self.printed_part(*container, *index);
            *index += 1;
            if next.is_none() {
                is_open.insert(*address, false);
                stack.pop();
            }
        }
        labelled
    }

    /// An interrupt cuts it short too.
    fn printed_up_to(&self, root: ConcreteValue, style: PrintStyle, limit: usize) -> String {
        let root = self.settled(root);
        let (labelled, mut labels) = (self.labelled(root, style, limit), FxHashMap::default());
        let label_address = |value: ConcreteValue| value.address().filter(|address| labelled.contains(address));
        let (mut text, mut tasks) = (String::new(), vec![PrintTask::Print(root)]);
        while let Some(task) = tasks.pop() {
            match task {
                PrintTask::Print(value) => {
                    let (value, count) = (self.settled(value), labels.len());
                    let label = label_address(value).map(|address| *labels.entry(address).or_insert(count));
                    if let Some(label) = label {
                        _ = write!(text, "#{label}{}", if label < count { '#' } else { '=' });
                    }
                    if limit <= MAX_IRRITANT_LENGTH && self.number_bits(value) > LONG_NUMBER_BITS {
                        // Even its first digits would take long.
                        _ = write!(text, "#<number of {} bits>", self.number_bits(value));
                    } else if label.is_none_or(|label| label == count) {
                        self.open(value, style, &mut text, &mut tasks);
                    }
                }
                PrintTask::Rest(rest) => match self.settled(rest) {
                    ConcreteValue::Null => text.push(')'),
                    rest if let Some((car, cdr)) = self.parts(rest).filter(|_| label_address(rest).is_none()) => {
                        text.push(' ');
                        tasks.extend([PrintTask::Rest(cdr), PrintTask::Print(car)]);
                    }
                    rest => {
                        text.push_str(" . ");
                        tasks.extend([PrintTask::Close(")"), PrintTask::Print(rest)]);
                    }
                },
                PrintTask::Parts(address, index) => {
                    if let Some(&part) = self.heap.block(address).get(index) {
                        text.push(' ');
                        tasks.extend([PrintTask::Parts(address, index + 1), PrintTask::Print(part)]);
                    }
                }
                PrintTask::Close(ending) => text.push_str(ending),
            }
            if text.len() > limit || text.len() > MAX_IRRITANT_LENGTH && self.interrupt.check().is_err() {
                text.truncate(text.floor_char_boundary(limit));
                return text + "…";
            }
        }
        text
    }

    /// Prints an atom, or the start of a container.
    fn open(&self, value: ConcreteValue, style: PrintStyle, text: &mut String, tasks: &mut Vec<PrintTask>) {
        let (opening, address) = match value {
            ConcreteValue::Pair(address) => {
                text.push('(');
                return tasks.extend([
                    PrintTask::Rest(self.heap.cell(address, 1)),
                    PrintTask::Print(self.heap.cell(address, 0)),
                ]);
            }
            ConcreteValue::Vector(address) => {
                text.push_str("#(");
                tasks.extend([PrintTask::Close(")"), PrintTask::Parts(address, 1)]);
                return tasks.extend(self.heap.block(address).first().copied().map(PrintTask::Print));
            }
            ConcreteValue::Record(address) => {
                let name = &self.program.record_types[RecordTypeId(self.heap.tag(address))].name;
                (name.trim_start_matches('<').trim_end_matches('>'), address)
            }
            ConcreteValue::Values(address) => ("values", address),
            ConcreteValue::Condition(address) => ("error", address),
            _ => return text.push_str(&self.atom(value, style)),
        };
        text.extend(["#<", opening]);
        tasks.extend([PrintTask::Close(">"), PrintTask::Parts(address, 0)]);
    }

    fn atom(&self, value: ConcreteValue, style: PrintStyle) -> String {
        let is_bare = style == PrintStyle::Display;
        let procedure =
            |name: Option<&str>| name.map_or("#<procedure>".to_owned(), |name| format!("#<procedure {name}>"));
        match value {
            ConcreteValue::Char(char) if is_bare => char.to_string(),
            ConcreteValue::Char(char) => write_char(char),
            ConcreteValue::String(_) | ConcreteValue::Symbol(_) if is_bare => self.text(value).unwrap_or_default(),
            ConcreteValue::String(_) => write_string(&self.text(value).unwrap_or_default()),
            ConcreteValue::Symbol(symbol) => write_symbol(self.name(symbol)),
            ConcreteValue::Keyword(symbol) => format!("#:{}", self.name(symbol)),
            ConcreteValue::Bytevector(_) => {
                let bytes = self.bytes(value).unwrap_or_default().iter().map(u8::to_string);
                format!("#u8({})", bytes.collect::<Vec<_>>().join(" "))
            }
            ConcreteValue::Closure(lambda, _) => procedure(self.program.lambdas[lambda].name.as_deref()),
            ConcreteValue::Primitive(Primitive::Builtin(builtin)) => procedure(Some(builtin.get().name)),
            ConcreteValue::Primitive(Primitive::Record(id)) => {
                procedure(Some(&self.program.record_procedures[id].name))
            }
            ConcreteValue::Boolean(true) => "#t".to_owned(),
            ConcreteValue::Boolean(false) => "#f".to_owned(),
            ConcreteValue::Null => "()".to_owned(),
            ConcreteValue::Eof => "#<eof>".to_owned(),
            ConcreteValue::Syntax(_) => "#<syntax>".to_owned(),
            ConcreteValue::Environment { .. } => "#<environment>".to_owned(),
            ConcreteValue::Continuation(..) => "#<continuation>".to_owned(),
            ConcreteValue::Promise(_) => "#<promise>".to_owned(),
            ConcreteValue::Thunk(_) => "#<thunk>".to_owned(),
            ConcreteValue::Port(_) => "#<port>".to_owned(),
            ConcreteValue::Table(_) => "#<hash-table>".to_owned(),
            ConcreteValue::Undefined => "#<undefined>".to_owned(),
            _ if value.is(Kinds::NUMBER) => self.number_text(value, 10).unwrap_or_else(|_| "…".to_owned()),
            _ => "#<unspecified>".to_owned(),
        }
    }
}
