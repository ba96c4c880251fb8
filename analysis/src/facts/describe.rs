//! Abstract values in the terms that users see.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{write_char, write_string, write_symbol};

use super::{Facts, Subject};
use crate::builtins::BuiltinId;
use crate::core::{Constant, Expr, ExprId, Id, LambdaId, Primitive, RecordProcedureId};
use crate::domain::{Atom, AtomId, Kinds, Object, ObjectShape, SetId, Value};
use crate::exact::{Scalar, SeenProcedure, Sightings};
use crate::solver::Solution;

/// How many levels of `list of …` a description has, and how many alternatives it names at each.
pub(super) const MAX_NESTING: usize = 2;
const MAX_ALTERNATIVES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Procedure {
    Lambda(LambdaId),
    Builtin(BuiltinId),
    Record(RecordProcedureId),
    /// Captured by this call.
    Continuation(ExprId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Possibility {
    Procedure(Procedure),
    Data {
        /// As in the `facts` format.
        kind: &'static str,
        /// The written form of a known constant.
        value: Option<String>,
        brief: String,
    },
    Unknown,
}

/// Each kind of data, its name in the `facts` format, and its name for people.
const KIND_NAMES: [(Kinds, &str, &str); 18] = [
    (Kinds::BOOLEAN, "boolean", "boolean"),
    (Kinds::NUMBER, "number", "number"),
    (Kinds::INTEGER, "number", "integer"),
    (Kinds::OTHER_NUMBER, "number", "number"),
    (Kinds::CHAR, "char", "char"),
    (Kinds::STRING, "string", "string"),
    (Kinds::SYMBOL, "symbol", "symbol"),
    (Kinds::PAIR, "pair", "pair"),
    (Kinds::VECTOR, "vector", "vector"),
    (Kinds::BYTEVECTOR, "bytevector", "bytevector"),
    (Kinds::RECORD, "record", "record"),
    (Kinds::TABLE, "record", "hash table"),
    (Kinds::CONDITION, "record", "error object"),
    (Kinds::INSTANCE, "record", "instance"),
    (Kinds::PROMISE, "promise", "promise"),
    (Kinds::PORT, "port", "port"),
    (Kinds::EOF, "eof", "end of file"),
    (Kinds::UNSPECIFIED, "unspecified", "unspecified"),
];

/// Kinds that are shown by their one member, with its name in the `facts` format and its written form.
const UNIQUE_NAMES: [(Kinds, &str, &str); 3] =
    [(Kinds::FALSE, "boolean", "#f"), (Kinds::TRUE, "boolean", "#t"), (Kinds::NULL, "null", "()")];

const DATUM_KINDS: [&str; 9] =
    ["boolean", "null", "number", "char", "string", "symbol", "pair", "vector", "bytevector"];

/// A value that may be anything of these kinds is shown as unknown.
const UNKNOWABLE: Kinds = Kinds::PROCEDURE.union(Kinds::OTHER).union(Kinds::THUNK);

/// Values joined without making a new one, since the universe no longer changes.
#[derive(Default)]
struct Members {
    any: Kinds,
    atoms: Vec<AtomId>,
    /// What a run saw, and the engines have no atom for.
    exact: Vec<Possibility>,
}

impl Procedure {
    pub(crate) fn of(atom: Atom) -> Option<Self> {
        match atom {
            Atom::Closure(lambda, _) => Some(Self::Lambda(lambda)),
            Atom::Primitive(Primitive::Builtin(builtin)) => Some(Self::Builtin(builtin)),
            Atom::Primitive(Primitive::Record(procedure)) => Some(Self::Record(procedure)),
            Atom::Continuation(site, _) => Some(Self::Continuation(site)),
            _ => None,
        }
    }
}

impl Facts {
    pub(crate) fn procedures(&self, value: Value) -> Vec<Procedure> {
        let mut procedures: Vec<_> = self.universe().atoms(value.procedures).filter_map(Procedure::of).collect();
        procedures.sort_unstable();
        procedures.dedup();
        procedures
    }

    /// What any of the subjects may be. A thunk is shown as what it gives when forced.
    pub(crate) fn possibilities(&self, subjects: &[Subject]) -> Vec<Possibility> {
        let is_closed = subjects.iter().all(|&subject| std::ptr::eq(self.solution(subject), self.closed()));
        let members = match subjects.iter().filter(|&&subject| self.seen(subject).is_some()).count() {
            0 => self.gather(self.values_of_copies(subjects)),
            _ => self.gather_seen(subjects),
        };
        self.name_members(&members, if is_closed { self.closed() } else { self.open() }, MAX_NESTING)
    }

    /// Where a project's programs pass procedures to one copy of some code, a draft's unknown arguments hide none in another.
    fn values_of_copies(&self, subjects: &[Subject]) -> impl Iterator<Item = Value> {
        let in_runs = |subject| self.solved.in_runs.value(subject);
        let is_passed = !self.program().restarts.is_empty()
            && !self.shows_drafts
            && subjects.iter().any(|&subject| in_runs(subject).procedures != SetId::EMPTY);
        subjects.iter().map(move |&subject| match self.value_of(subject) {
            value if is_passed && in_runs(subject).is_none() && value.any.contains(Kinds::PROCEDURE) => {
                Value { any: Kinds::empty(), ..value }
            }
            value => value,
        })
    }

    /// Part of what the subject may be.
    pub(super) fn name_value(&self, value: Value, subject: Subject) -> Vec<Possibility> {
        self.name_members(&self.gather([value]), self.solution(subject), MAX_NESTING)
    }

    /// Only what the exact run saw, of the subjects that it reached.
    fn gather_seen(&self, subjects: &[Subject]) -> Members {
        let (universe, mut all) = (self.universe(), Members::default());
        for &subject in subjects {
            let mut own = self.gather([self.value_of(subject)]);
            let is_reached =
                |sightings: &Sightings| matches!(subject, Subject::Expr(expr) if sightings.evaluated[expr.index()]);
            match self.seen(subject) {
                Some(seen) => {
                    let is_made_up = |callable: &SeenProcedure| matches!(*callable, SeenProcedure::Lambda(it) if self.program().lambdas[it].in_prelude);
                    let spelled = if seen.procedures.iter().any(is_made_up) {
                        seen.listed
                    } else {
                        seen.listed | Kinds::PROCEDURE
                    };
                    own.atoms.retain(|&id| match universe.atom(id) {
                        Atom::Object(Object { shape: ObjectShape { record: Some(record), .. }, .. }) => {
                            seen.records.contains(&record)
                        }
                        atom => Procedure::of(atom)
                            .map_or((seen.kinds - spelled).contains(universe.kind_of(id)), |it| {
                                self.is_among(it, seen)
                            }),
                    });
                    let named = own.atoms.iter().fold(Kinds::empty(), |kinds, &id| kinds | universe.kind_of(id));
                    own.any = (own.any | !named) & (seen.kinds - spelled);
                    all.exact.extend(
                        seen.procedures
                            .iter()
                            .filter(|it| !is_made_up(it))
                            .map(|&it| Possibility::Procedure(it.into())),
                    );
                    all.exact.extend(seen.scalars.iter().map(name_scalar));
                }
                None if self.sightings().is_some_and(is_reached) => {}
                None => continue,
            }
            all.any |= own.any;
            all.atoms.append(&mut own.atoms);
        }
        all.atoms.sort_unstable();
        all.atoms.dedup();
        all
    }

    /// What the expression gives, in a few words for each kind.
    pub(super) fn summary(&self, value: Value) -> Vec<Possibility> {
        let mut members = self.gather([value]);
        let kinds = members.atoms.iter().fold(Kinds::empty(), |kinds, &id| kinds | self.universe().kind_of(id));
        let symbols = members.atoms.iter().filter(|&&id| self.universe().kind_of(id) == Kinds::SYMBOL).count();
        members.any |=
            kinds & (Kinds::WITH_CONSTANTS - if symbols > MAX_ALTERNATIVES { Kinds::empty() } else { Kinds::SYMBOL });
        self.name_members(&members, self.open(), MAX_NESTING)
    }

    fn gather(&self, values: impl IntoIterator<Item = Value>) -> Members {
        let universe = self.universe();
        let mut members = Members::default();
        let mut pending: Vec<Value> = values.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(value) = pending.pop() {
            members.any |= value.any;
            for set in [value.constants, value.procedures, value.objects].into_iter().filter(|&set| seen.insert(set)) {
                for &id in universe.members(set) {
                    match universe.atom(id) {
                        Atom::Object(object) if object.shape.kind == Kinds::THUNK => {
                            if let Expr::Suspend(lambda) = self.program().exprs[object.site] {
                                pending.push(self.value(self.program().lambdas[lambda].clauses[0].body));
                            }
                        }
                        _ => members.atoms.push(id),
                    }
                }
            }
        }
        members.atoms.sort_unstable();
        members.atoms.dedup();
        members
    }

    fn name_members(&self, members: &Members, solution: &Solution, nesting: usize) -> Vec<Possibility> {
        let universe = self.universe();
        let atoms = || members.atoms.iter().map(|&id| universe.atom(id));
        let mut procedures: Vec<Procedure> = atoms().filter_map(Procedure::of).collect();
        procedures.extend(
            members.exact.iter().filter_map(|it| if let Possibility::Procedure(it) = *it { Some(it) } else { None }),
        );
        procedures.sort_unstable();
        procedures.dedup();
        let mut named: Vec<Possibility> = procedures.into_iter().map(Possibility::Procedure).collect();
        let mut any = members.any;
        if any.contains(Kinds::OTHER_NUMBER) && members.atoms.iter().any(|&id| universe.kind_of(id) == Kinds::INTEGER) {
            any |= Kinds::INTEGER;
        }
        for possibility in &members.exact {
            let is_covered =
                matches!(possibility, Possibility::Data { kind: "number", .. }) && any.intersects(Kinds::NUMBER);
            any |= if is_covered { Kinds::INTEGER } else { Kinds::empty() };
            if !is_covered
                && !named.contains(possibility)
                && !any.intersects(possibility.kinds() & Kinds::WITH_CONSTANTS)
            {
                named.push(possibility.clone());
            }
        }
        let mut described = Kinds::empty();
        for &id in &members.atoms {
            let kind = universe.kind_of(id);
            let possibility = match universe.atom(id) {
                _ if any.contains(kind) => None,
                Atom::Integer(integer) => Some(constant("number", integer.to_string(), "")),
                Atom::Constant(constant) => Some(name_constant(self.program().constant(constant))),
                Atom::Object(object) => match object.shape.record {
                    Some(record) => {
                        Some(data("record", format!("record {}", self.program().record_types[record].name)))
                    }
                    None if kind == Kinds::INSTANCE => Some(self.name_instance(id, solution)),
                    None if described.contains(kind) => None,
                    None => Some(self.name_containers(kind, members, solution, nesting)),
                },
                _ => None,
            };
            described |= kind;
            named.extend(possibility.filter(|possibility| !named.contains(possibility)));
        }
        // `read` may give a keyword, which is a datum like the rest.
        let is_read = any.contains(Kinds::BYTEVECTOR) && !any.contains(Kinds::RECORD);
        let is_unknown = any.intersects(if is_read { UNKNOWABLE - Kinds::OTHER } else { UNKNOWABLE });
        if any.intersects(UNKNOWABLE - Kinds::OTHER) || is_unknown && any.contains(Kinds::PLAIN) {
            any = Kinds::empty();
        }
        if any.contains(Kinds::VALUES) {
            any |= Kinds::UNSPECIFIED;
        }
        for (kinds, kind, brief) in KIND_NAMES {
            if any.contains(kinds) {
                any -= kinds;
                named.push(data(kind, brief.to_owned()));
            }
        }
        for (_, kind, written) in UNIQUE_NAMES.into_iter().filter(|&(kinds, ..)| any.contains(kinds)) {
            named.push(constant(kind, written.to_owned(), if kind == "null" { "'" } else { "" }));
        }
        if is_unknown {
            named.retain(|possibility| *possibility != Possibility::Unknown);
            named.push(Possibility::Unknown);
        }
        named
    }

    fn name_instance(&self, instance: AtomId, solution: &Solution) -> Possibility {
        let names = self.universe().atoms(solution.heap.field(instance, 0).constants);
        let names = names.filter_map(|atom| if let Atom::Constant(id) = atom { Some(id) } else { None });
        match names.map(|id| self.program().constant(id)).collect::<Vec<_>>()[..] {
            [Constant::Symbol(class)] => data("record", format!("instance of {}", write_symbol(class))),
            _ => data("record", "instance".to_owned()),
        }
    }

    fn name_containers(&self, kind: Kinds, members: &Members, solution: &Solution, nesting: usize) -> Possibility {
        let universe = self.universe();
        let mut objects: Vec<AtomId> =
            members.atoms.iter().copied().filter(|&id| universe.kind_of(id) == kind).collect();
        let of = |noun: &str, contents: Vec<Value>| match self.name_contents(contents, solution, nesting) {
            Some(contents) => format!("{noun} of {contents}"),
            None => noun.to_owned(),
        };
        match kind {
            Kinds::PAIR => {
                let mut seen: FxHashSet<AtomId> = objects.iter().copied().collect();
                let mut elements = Vec::new();
                while let Some(pair) = objects.pop() {
                    let rest = solution.heap.field(pair, 1);
                    if !Kinds::LIST.contains(universe.kinds(rest)) || rest.any.contains(Kinds::PAIR) {
                        return data("pair", "pair".to_owned());
                    }
                    elements.push(solution.heap.field(pair, 0));
                    objects.extend(universe.members(rest.objects).iter().filter(|&&next| seen.insert(next)));
                }
                data("pair", of("list", elements))
            }
            Kinds::VECTOR => {
                let items = |&id: &AtomId| {
                    (0..universe.object(id).shape.fields).map(move |field| solution.heap.field(id, field))
                };
                data("vector", of("vector", objects.iter().flat_map(items).collect()))
            }
            Kinds::VALUES => data("unspecified", "multiple values".to_owned()),
            _ => {
                let name = KIND_NAMES.into_iter().find(|&(own, ..)| own == kind);
                name.map_or(Possibility::Unknown, |(_, kind, brief)| data(kind, brief.to_owned()))
            }
        }
    }

    /// A few words for what containers hold, if a few are enough.
    fn name_contents(&self, contents: Vec<Value>, solution: &Solution, nesting: usize) -> Option<String> {
        let universe = self.universe();
        let mut members = self.gather(Some(contents).filter(|_| nesting > 0)?);
        let kinds = members.atoms.iter().fold(members.any, |kinds, &id| kinds | universe.kind_of(id));
        if members.any.intersects(UNKNOWABLE) || kinds.bits().count_ones() as usize > 2 * MAX_ALTERNATIVES {
            return None;
        }
        members.any |= kinds & Kinds::WITH_CONSTANTS;
        let word = |possibility| match possibility {
            Possibility::Data { brief, .. } => brief,
            _ => "procedure".to_owned(),
        };
        let mut words: Vec<String> = self.name_members(&members, solution, nesting - 1).into_iter().map(word).collect();
        words.dedup();
        if words.iter().any(|word| word.starts_with("list")) {
            words.retain(|word| word != "'()");
        }
        match words.len() {
            1 => words.pop(),
            2..=MAX_ALTERNATIVES => Some(format!("({})", words.join(" or "))),
            _ => None,
        }
    }
}

fn data(kind: &'static str, brief: String) -> Possibility {
    Possibility::Data { kind, value: None, brief }
}

fn constant(kind: &'static str, written: String, prefix: &str) -> Possibility {
    Possibility::Data { kind, brief: format!("{prefix}{written}"), value: Some(written) }
}

fn name_scalar(scalar: &Scalar) -> Possibility {
    match scalar {
        Scalar::Integer(integer) => constant("number", integer.to_string(), ""),
        Scalar::Char(character) => constant("char", write_char(*character), ""),
        Scalar::Symbol(name) => constant("symbol", write_symbol(name), "'"),
    }
}

fn name_constant(known: &Constant) -> Possibility {
    match known {
        Constant::Number(number) => constant("number", number.to_string(), ""),
        Constant::Char(character) => constant("char", write_char(*character), ""),
        Constant::String(text) => constant("string", write_string(text), ""),
        Constant::Symbol(name) => constant("symbol", write_symbol(name), "'"),
        Constant::Keyword(name) => constant("unknown", format!("#:{name}"), ""),
        Constant::Boolean(_) | Constant::Null | Constant::Unspecified => unreachable!("these are kinds, not atoms"),
    }
}

impl Possibility {
    /// Whether these include every kind that `read` can give.
    pub(crate) fn is_any_datum(all: &[Self]) -> bool {
        let has = |wanted: &&str| {
            all.iter().any(|it| matches!(it, Self::Data { kind, value, .. } if kind == wanted && (value.is_none() || *kind == "null")))
        };
        DATUM_KINDS.iter().all(has)
    }

    /// Whether "any datum" stands for it.
    pub(crate) fn is_datum(&self) -> bool {
        matches!(self, Self::Data { kind, .. } if DATUM_KINDS.contains(kind))
    }

    /// The kinds of the values that it stands for.
    pub(crate) fn kinds(&self) -> Kinds {
        let Self::Data { kind, value, brief } = self else { return Kinds::empty() };
        let all = || KIND_NAMES.into_iter().chain(UNIQUE_NAMES).filter(|(_, own, _)| own == kind);
        let exact = all().find(|&(_, _, name)| name == value.as_ref().unwrap_or(brief));
        exact.or_else(|| all().next()).map_or(Kinds::OTHER, |(kinds, ..)| kinds)
    }
}

impl Kinds {
    /// For messages: `pair`, `string or symbol`.
    pub(crate) fn name(mut self) -> String {
        let mut names = Vec::new();
        let others = [(Kinds::LIST, "", "list"), (Kinds::PROCEDURE, "", "procedure")];
        for (kinds, _, name) in others.into_iter().chain(KIND_NAMES).chain(UNIQUE_NAMES) {
            if self.contains(kinds) && kinds != Kinds::UNSPECIFIED {
                self -= kinds;
                names.push(name);
            }
        }
        names.join(" or ")
    }
}
