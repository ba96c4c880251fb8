//! Names for the machine's addresses, values and frames. The prelude's own cells get none.

use rustc_hash::FxHashMap;
use schemeflow_syntax::{excerpt, write_char, write_string, write_symbol};

use crate::FileId;
use crate::core::{Constant, ExprId, VarId};
use crate::domain::{Atom, AtomId, Context, Kinds, Object, Value};
use crate::facts::{Possibility, Procedure};
use crate::ide::FileRange;
use crate::ide::flow::Flow;
use crate::ide::flow::values::shortened;
use crate::ide::source::distinct;
use crate::machine::graph::{Graph, ShownAddress};
use crate::source_map::Origin;

/// The most characters of code in a label.
const MAX_CODE_LENGTH: usize = 40;

/// What must not share its name with another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Variable(VarId, u32),
    Frames(ExprId, u32),
    Object(AtomId),
}

pub(super) struct Namer<'a> {
    pub(super) flow: &'a Flow<'a>,
    pub(super) graph: &'a Graph,
    /// A place in any other file says which.
    file: FileId,
    line_starts: FxHashMap<FileId, Vec<usize>>,
    names: FxHashMap<Named, Option<String>>,
    uses: FxHashMap<String, usize>,
    values: FxHashMap<Value, Vec<String>>,
}

pub(super) fn brief(text: &str) -> String {
    excerpt(text, MAX_CODE_LENGTH)
}

impl<'a> Namer<'a> {
    pub(super) fn new(flow: &'a Flow<'a>, graph: &'a Graph, file: FileId) -> Self {
        let (line_starts, names, uses, values) = Default::default();
        Self { flow, graph, file, line_starts, names, uses, values }
    }

    /// As `7:3`, counting characters from 1.
    fn position(&mut self, origin: Origin) -> Option<String> {
        let (snapshot, place) = (self.flow.snapshot, self.flow.place(origin)?);
        let (text, offset) = (snapshot.text(place.file), usize::from(place.range.start()));
        let starts = self.line_starts.entry(place.file).or_insert_with(|| {
            let ends = text.match_indices(['\r', '\n']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
            std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let column = text[starts[line - 1]..offset].trim_start_matches('\u{feff}').chars().count() + 1;
        let file = snapshot.path(place.file).file_name().filter(|_| place.file != self.file);
        Some(format!("{}{line}:{column}", file.map(|name| format!("{}:", name.display())).unwrap_or_default()))
    }

    /// The expression, or for one that the expander made up, the nearest around it that is in the source.
    fn written(&self, expr: ExprId) -> Option<ExprId> {
        let mut around = std::iter::successors(Some(expr), |&inner| self.flow.facts.layout().places[inner].parent);
        around.find(|&expr| self.flow.map.exprs[expr].site().is_some())
    }

    pub(super) fn place(&self, expr: ExprId) -> Option<FileRange> {
        self.flow.expr_place(self.written(expr)?)
    }

    fn site(&mut self, expr: ExprId) -> Option<String> {
        self.position(self.flow.map.exprs[self.written(expr)?])
    }

    pub(super) fn code(&self, expr: ExprId) -> Option<String> {
        self.place(expr).map(|place| brief(&self.flow.snapshot.text(place.file)[place.range]))
    }

    pub(super) fn placed_code(&mut self, expr: ExprId) -> Option<String> {
        Some(format!("{} at {}", self.code(expr)?, self.site(expr)?))
    }

    pub(super) fn frame(&mut self, site: ExprId) -> String {
        self.placed_code(site).unwrap_or_else(|| "a builtin".to_owned())
    }

    /// As `x@7:3[9:1]`. What the prelude allocates is named after the call that led into it.
    fn allocated(&mut self, noun: &str, origin: Option<Origin>, time: u32) -> Option<String> {
        let (graph, own) = (self.graph, origin.and_then(|origin| self.position(origin)));
        let mut sites = own.into_iter().chain(graph.times[time as usize].iter().filter_map(|&site| self.site(site)));
        let (place, calls) = (sites.next()?, sites.collect::<Vec<_>>().join(" "));
        Some(if calls.is_empty() { format!("{noun}@{place}") } else { format!("{noun}@{place}[{calls}]") })
    }

    fn name(&mut self, named: Named) -> Option<String> {
        if let Some(known) = self.names.get(&named) {
            return known.clone();
        }
        let name = self.plain_name(named).map(|name| {
            // One place may allocate several things, as `list` does, or a macro that copies its operand.
            let count = *self.uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if count == 1 { name } else { format!("{name}#{count}") }
        });
        self.names.insert(named, name.clone());
        name
    }

    fn plain_name(&mut self, named: Named) -> Option<String> {
        let Flow { program, map, .. } = self.flow;
        let in_source = |origin: Origin| origin.site().map(|_| origin);
        match named {
            Named::Variable(variable, time) => {
                let origin = in_source(map.variables[variable])?;
                self.allocated(&write_symbol(&program.variables[variable].name), Some(origin), time)
            }
            Named::Frames(site, time) => self.allocated("frames", Some(in_source(map.exprs[site])?), time),
            Named::Object(id) => {
                let object = self.graph.universe.object(id);
                let Context::Machine(time) = object.context else { return None };
                // Every failure shares one error object, which is made nowhere in particular.
                let origin = (object.index != u16::MAX).then(|| map.exprs[object.site]);
                self.allocated(&self.noun(object), origin, time)
            }
        }
    }

    fn noun(&self, Object { shape, .. }: Object) -> String {
        match shape.record {
            Some(record) => write_symbol(&self.flow.program.record_types[record].name),
            None if shape.kind == Kinds::THUNK => "thunk".to_owned(),
            None if shape.kind == Kinds::VALUES => "values".to_owned(),
            None => Some(shape.kind.name()).filter(|name| !name.is_empty()).unwrap_or_else(|| "object".to_owned()),
        }
    }

    pub(super) fn address(&mut self, location: ShownAddress) -> Option<String> {
        let (id, index) = match location {
            ShownAddress::Variable(variable, time) => return self.name(Named::Variable(variable, time)),
            ShownAddress::Frames(site, time) => return self.name(Named::Frames(site, time)),
            ShownAddress::Field(id, index) => (id, index as usize),
        };
        let shape = self.graph.universe.object(id).shape;
        let field = match shape.record.and_then(|record| self.flow.program.record_types[record].fields.get(index)) {
            Some(name) => write_symbol(name),
            None if shape.kind == Kinds::PAIR => ["car", "cdr"][index].to_owned(),
            None if shape.kind == Kinds::THUNK => ["code", "value"][index].to_owned(),
            None if shape.is_summary && index + 1 == shape.fields as usize => "items".to_owned(),
            None => index.to_string(),
        };
        Some(format!("{}.{field}", self.name(Named::Object(id))?))
    }

    pub(super) fn values(&mut self, value: Value) -> Vec<String> {
        if let Some(known) = self.values.get(&value) {
            return known.clone();
        }
        let (flow, universe) = (self.flow, &self.graph.universe);
        let procedures = distinct(universe.atoms(value.procedures).filter_map(Procedure::of));
        let label = |procedure| flow.snapshot.title(&flow.value(&Possibility::Procedure(procedure)));
        let mut names: Vec<String> = procedures.into_iter().map(label).collect();
        let data = universe.members(value.constants).iter().chain(universe.members(value.objects));
        names.extend(distinct(data.map(|&id| self.datum(id))));
        if value.any.intersects(Kinds::PROCEDURE | Kinds::THUNK) {
            names.push("unknown".to_owned());
        } else {
            let kinds = value.any.name();
            names.extend(kinds.split_terminator(" or ").map(|kind| if kind == "()" { "'()" } else { kind }.to_owned()));
            names.extend(value.any.intersects(Kinds::UNSPECIFIED | Kinds::VALUES).then(|| "unspecified".to_owned()));
            names.extend(value.any.contains(Kinds::OTHER).then(|| "other".to_owned()));
        }
        self.values.insert(value, names.clone());
        names
    }

    fn datum(&mut self, id: AtomId) -> String {
        match self.graph.universe.atom(id) {
            Atom::Integer(integer) => integer.to_string(),
            Atom::Constant(constant) => shortened(constant_name(self.flow.program.constant(constant))),
            Atom::Frames(kont) => self.graph.frames[kont as usize].map_or("halt".to_owned(), |site| self.frame(site)),
            Atom::Object(object @ Object { context: Context::Solver(_), site, .. }) => {
                let place = self.site(site).map(|place| format!(" at {place}")).unwrap_or_default();
                format!("{} of a literal{place}", self.noun(object))
            }
            Atom::Object(object) => self.name(Named::Object(id)).unwrap_or_else(|| self.noun(object)),
            Atom::Closure(..) | Atom::Primitive(_) | Atom::Continuation(..) => "procedure".to_owned(),
        }
    }
}

fn constant_name(constant: &Constant) -> String {
    match constant {
        Constant::Number(number) => number.to_string(),
        Constant::Char(character) => write_char(*character),
        Constant::String(text) => write_string(text),
        Constant::Symbol(name) => format!("'{}", write_symbol(name)),
        Constant::Keyword(name) => format!("#:{name}"),
        Constant::Boolean(_) | Constant::Null | Constant::Unspecified => unreachable!("these are kinds, not atoms"),
    }
}
