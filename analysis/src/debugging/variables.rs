//! The variables of a frame, and the parts of their values.

use std::ops::Range;

use super::Debugger;
use super::names::locals;
use super::stack::permission_names;
use super::watcher::returning_to;
use crate::core::{RecordTypeId, VarId};
use crate::runtime::Runtime;
use crate::runtime::value::ConcreteValue;

/// The most bytes of a value's text in a list of variables.
const MAX_SHOWN_BYTES: usize = 400;
/// The most members in one answer. The others are under a last entry.
const MAX_MEMBERS: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    Locals,
    /// The value that a call has just returned to the frame.
    Returned,
    Permissions,
    Globals,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ShownVariable {
    pub name: String,
    pub value: String,
    /// For [`Debugger::variables`], or 0 if it has no parts. It lasts until the run moves.
    pub reference: u32,
    /// How many numbered parts it has.
    pub members: usize,
}

/// Which parts of a value to give.
pub struct WantedParts {
    pub named: bool,
    pub members: Range<usize>,
}

#[derive(Clone, Copy)]
enum Expandable {
    Scope {
        kind: ScopeKind,
        frame: usize,
    },
    /// One of [`HandedOut::values`], without its first members.
    Value {
        index: usize,
        skipped: usize,
    },
}

/// What has been handed out at this stop.
#[derive(Clone, Default)]
pub(super) struct HandedOut {
    references: Vec<Expandable>,
    /// An evaluation keeps them up to date.
    pub(super) values: Vec<ConcreteValue>,
}

impl HandedOut {
    fn refer(&mut self, reference: Expandable) -> u32 {
        self.references.push(reference);
        self.references.len() as u32
    }
}

fn member_count(runtime: &Runtime, value: ConcreteValue) -> usize {
    match value {
        ConcreteValue::Pair(_) => runtime.spine(value).count(),
        ConcreteValue::Vector(address) | ConcreteValue::Values(address) => runtime.heap.block(address).len(),
        ConcreteValue::Bytevector(_) => runtime.bytes(value).map_or(0, <[u8]>::len),
        ConcreteValue::Table(_) => runtime.table(value).map_or(0, |table| table.len()),
        _ => 0,
    }
}

/// The range is within the count.
fn members(runtime: &Runtime, value: ConcreteValue, range: Range<usize>) -> Vec<(String, ConcreteValue)> {
    let values: Vec<ConcreteValue> = match value {
        ConcreteValue::Pair(_) => {
            runtime.spine(value).skip(range.start).take(range.len()).map(|(car, _)| car).collect()
        }
        ConcreteValue::Vector(address) | ConcreteValue::Values(address) => {
            runtime.heap.block(address)[range.clone()].to_vec()
        }
        ConcreteValue::Table(_) => {
            let entries = runtime.table(value).map(|table| table.entries()).unwrap_or_default();
            let entries = entries[range].iter().filter_map(|&entry| runtime.parts(entry));
            return entries.map(|(key, value)| (runtime.brief(key), value)).collect();
        }
        _ => runtime
            .bytes(value)
            .map_or(&[][..], |bytes| &bytes[range.clone()])
            .iter()
            .map(|&it| ConcreteValue::Integer(it.into()))
            .collect(),
    };
    range.map(|index| index.to_string()).zip(values).collect()
}

impl Debugger {
    /// Each has a reference for [`Self::variables`]. The local variables come first.
    pub fn scopes(&mut self, frame: usize) -> Result<Vec<(ScopeKind, u32)>, String> {
        self.frame(frame)?;
        let has_returned = frame == 0 && self.returned().is_some();
        let has_permissions = self.timeline.running.rules().layout.all_permissions != 0;
        let kinds = [
            Some(ScopeKind::Locals),
            has_returned.then_some(ScopeKind::Returned),
            has_permissions.then_some(ScopeKind::Permissions),
            Some(ScopeKind::Globals),
        ];
        Ok(kinds
            .into_iter()
            .flatten()
            .map(|kind| (kind, self.shown.refer(Expandable::Scope { kind, frame })))
            .collect())
    }

    pub fn variables(&mut self, reference: u32, parts: WantedParts) -> Result<Vec<ShownVariable>, String> {
        let reference = (reference as usize).checked_sub(1).and_then(|index| self.shown.references.get(index));
        match *reference.ok_or("there is no such variable")? {
            Expandable::Scope { .. } if !parts.named => Ok(Vec::new()),
            Expandable::Scope { kind, frame } => self.scope(kind, frame),
            Expandable::Value { index, skipped } => Ok(self.parts(index, skipped, parts)),
        }
    }

    fn returned(&mut self) -> Option<ConcreteValue> {
        let steps = &self.steps;
        self.timeline.running.drive(|driver| returning_to(driver, steps).and(driver.state.operands.last().copied()))
    }

    fn scope(&mut self, kind: ScopeKind, frame: usize) -> Result<Vec<ShownVariable>, String> {
        let frame = self.frame(frame)?;
        let values = match kind {
            ScopeKind::Locals => {
                let locals = locals(&mut self.timeline.running, frame.env);
                self.named(locals)
            }
            ScopeKind::Returned => Vec::from_iter(self.returned().map(|value| ("value".to_owned(), value))),
            ScopeKind::Permissions => {
                let enabled = |name| ShownVariable { name, value: "enabled".to_owned(), reference: 0, members: 0 };
                return Ok(permission_names(self.timeline.running.rules(), frame.marks)
                    .into_iter()
                    .map(enabled)
                    .collect());
            }
            ScopeKind::Globals => {
                let spot = self.timeline.running.spot(frame.site);
                let globals = self.globals.defined_at(&self.timeline.running, spot.as_ref());
                let values = self.timeline.running.drive(|driver| {
                    let values = globals.into_iter().map(|variable| (variable, driver.machine.global(variable)));
                    values.filter(|&(_, value)| value != ConcreteValue::Undefined).collect()
                });
                self.named(values)
            }
        };
        Ok(values.into_iter().map(|(name, value)| self.show(name, value, MAX_SHOWN_BYTES)).collect())
    }

    fn named(&self, values: Vec<(VarId, ConcreteValue)>) -> Vec<(String, ConcreteValue)> {
        let variables = &self.timeline.running.rules().program.variables;
        values.into_iter().map(|(variable, value)| (variables[variable].name.to_string(), value)).collect()
    }

    /// The parts that have a name and no number.
    fn fields(&mut self, value: ConcreteValue) -> Vec<(String, ConcreteValue)> {
        if let ConcreteValue::Closure(_, env) = value {
            let captured = locals(&mut self.timeline.running, env);
            return self.named(captured);
        }
        self.timeline.running.drive(|driver| {
            let (runtime, program) = (&driver.machine.runtime, driver.rules.program);
            let (names, values): (Vec<&str>, Vec<ConcreteValue>) = match value {
                ConcreteValue::Record(address) => {
                    let fields = &program.record_types[RecordTypeId(runtime.heap.tag(address))].fields;
                    (fields.iter().map(|name| name.as_str()).collect(), runtime.heap.block(address).to_vec())
                }
                ConcreteValue::Condition(address) => {
                    (vec!["message", "irritants"], runtime.heap.block(address).to_vec())
                }
                _ => {
                    let tail = runtime.spine(value).last().map(|(_, cdr)| cdr);
                    (vec!["cdr"], Vec::from_iter(tail.filter(|&tail| tail != ConcreteValue::Null)))
                }
            };
            names.into_iter().map(str::to_owned).zip(values).collect()
        })
    }

    fn parts(
        &mut self,
        index: usize,
        skipped: usize,
        WantedParts { named, members: wanted }: WantedParts,
    ) -> Vec<ShownVariable> {
        let value = self.shown.values[index];
        let (mut values, rest) = self.timeline.running.drive(|driver| {
            let count = member_count(&driver.machine.runtime, value);
            let [start, end] = [wanted.start, wanted.end].map(|bound| bound.saturating_add(skipped).min(count));
            let cut = end.min(start + MAX_MEMBERS);
            (members(&driver.machine.runtime, value, start..cut), (cut < end).then_some((cut, count - cut)))
        });
        if named && skipped == 0 {
            values.extend(self.fields(value));
        }
        let mut shown: Vec<_> = values.into_iter().map(|(name, part)| self.show(name, part, MAX_SHOWN_BYTES)).collect();
        shown.extend(rest.map(|(skipped, members)| {
            let reference = self.shown.refer(Expandable::Value { index, skipped });
            ShownVariable { name: "…".to_owned(), value: format!("{members} more"), reference, members }
        }));
        shown
    }

    /// With at most `limit` bytes of its text.
    pub(super) fn show(&mut self, name: String, value: ConcreteValue, limit: usize) -> ShownVariable {
        let (value, text, members) = self.timeline.running.drive(|driver| {
            let (runtime, value) = (&driver.machine.runtime, driver.machine.runtime.settled(value));
            (value, runtime.written_up_to(value, limit), member_count(runtime, value))
        });
        let mut reference = 0;
        if members > 0 || !self.fields(value).is_empty() {
            self.shown.values.push(value);
            reference = self.shown.refer(Expandable::Value { index: self.shown.values.len() - 1, skipped: 0 });
        }
        ShownVariable { name, value: text, reference, members }
    }
}
