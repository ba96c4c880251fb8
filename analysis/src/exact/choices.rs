//! The places at which another run, or another implementation, could go another way.

use super::cost::may_be_equal;
use crate::builtins::{Builtin, BuiltinId, Control, Effect, Flow, Kinds};
use crate::core::{Expr, ExprId, Layout, Program, VarId};
use crate::machine::Rules;
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::Value;

/// Stands for a number from the clock or from `random`. The run goes on until it matters which.
const SOME_NUMBER: u64 = 0x7ff8_5eed_0000_0001;

const CLOCKS: &[&str] =
    &["current-second", "current-jiffy", "jiffies-per-second", "runtime", "real-time", "current-time", "random"];

/// Builtins whose result is the implementation's own choice.
const OPEN: &[&str] = &[
    "features",
    "char-ready?",
    "u8-ready?",
    "hash",
    "hash-by-identity",
    "string-hash",
    "equal-hash",
    "symbol-hash",
    "error?",
    "condition/report-string",
    "environment",
    "interaction-environment",
    "scheme-report-environment",
    "null-environment",
];

/// Builtins that give a table's entries, in an order of the implementation's choosing.
const LISTINGS: &[&str] = &[
    "%table-entries",
    "hash-table-keys",
    "hash-table-values",
    "hash-table/key-list",
    "hash-table/datum-list",
    "hashtable-keys",
];

/// Builtins that may or may not give an exact number for an exact one.
const LOOSE: &[&str] =
    &["sqrt", "expt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "angle", "make-polar"];

const PRINTERS: &[&str] = &["display", "write", "write-shared", "write-simple", "write-line", "pp"];

/// What a builtin needs watching for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Plain,
    Open,
    Clock,
    Listing,
    Loose,
    Printer,
    /// `%elsewhere?`
    Choice,
    /// `eq?` or `eqv?`
    Identity,
    /// `memq` and its like.
    Search,
    ChangesPairs,
}

pub(super) enum Verdict {
    Exact,
    /// The call is skipped, and has this value.
    Gives(Value),
    Open,
}

pub(super) struct Choices {
    sorts: Vec<Sort>,
    handlers: Option<VarId>,
    /// A list was made that may share its tail with another.
    has_shared: bool,
    has_some_number: bool,
    pub(super) has_loose_numbers: bool,
    /// It went on from an unspecified value. The common implementations agree on those, but no standard does.
    pub(super) has_used_vague: bool,
}

pub(super) fn is_some_number(value: Value) -> bool {
    matches!(value, Value::Real(real) if real.to_bits() == SOME_NUMBER)
}

fn sort_of(builtin: &Builtin) -> Sort {
    let lists = [
        (OPEN, Sort::Open),
        (CLOCKS, Sort::Clock),
        (LISTINGS, Sort::Listing),
        (LOOSE, Sort::Loose),
        (PRINTERS, Sort::Printer),
    ];
    match builtin.name {
        "%elsewhere?" => Sort::Choice,
        "eq?" | "eqv?" => Sort::Identity,
        "memq" | "memv" | "assq" | "assv" => Sort::Search,
        "set-car!" | "set-cdr!" | "list-set!" => Sort::ChangesPairs,
        _ if matches!(builtin.effect, Effect::Control(Control::Host)) => Sort::Open,
        name => lists.into_iter().find(|(names, _)| names.contains(&name)).map_or(Sort::Plain, |(_, sort)| sort),
    }
}

impl Choices {
    pub(super) fn new(program: &Program, layout: &Layout) -> Self {
        let is_handlers = |&variable: &VarId| {
            program.variables[variable].name == "%handlers" && layout.bindings[variable].owner.is_none()
        };
        Self {
            sorts: BuiltinId::all().map(|id| sort_of(id.get())).collect(),
            handlers: program.variables.ids().find(is_handlers),
            has_shared: false,
            has_some_number: false,
            has_loose_numbers: false,
            has_used_vague: false,
        }
    }

    pub(super) fn has_handler(&self, machine: &mut Concrete) -> bool {
        self.handlers.is_some_and(|handlers| machine.location(handlers, Address::EMPTY).is(Kinds::PAIR))
    }

    /// An expression gave an unspecified value, or several. Nothing, if the exact part ends there.
    pub(super) fn use_vague(
        &mut self,
        expr: ExprId,
        value: Value,
        is_own: bool,
        program: &Program,
        layout: &Layout,
    ) -> Option<()> {
        let place = layout.places[expr];
        let (is_tested, is_kept) = match place.parent.map(|parent| &program.exprs[parent]) {
            None | Some(Expr::Sequence(_)) => (false, false),
            Some(parent) if parent.yields_child(place.index as usize) => (false, false),
            Some(Expr::If { .. } | Expr::Or(_) | Expr::Matches { .. }) => (true, false),
            Some(_) => (false, true),
        };
        self.has_used_vague |= is_tested;
        (!(matches!(value, Value::Values(_)) && (is_tested || is_kept && is_own))).then_some(())
    }

    #[inline]
    pub(super) fn call(
        &mut self,
        id: BuiltinId,
        arguments: &[Value],
        site: ExprId,
        machine: &Concrete,
        rules: Rules,
    ) -> Verdict {
        let (builtin, runtime) = (id.get(), &machine.runtime);
        // Of an implementation's own procedures, we can run only those that we define.
        let hosted = || if matches!(builtin.effect, Effect::Prelude) { Sort::Plain } else { Sort::Open };
        let sort = self.sorts.get(id.original().index()).copied().unwrap_or_else(hosted);
        if sort == Sort::Printer
            && matches!(arguments, [_] | [_, Value::Port(_)])
            && runtime.writes_to_console(arguments.get(1))
        {
            return Verdict::Gives(Value::Unspecified);
        }
        if self.has_some_number && arguments.iter().copied().any(is_some_number) && !builtin.effect.takes_steps() {
            let gives_number = matches!(builtin.effect, Effect::Arithmetic(_))
                || matches!(builtin.effect, Effect::Returns(Flow::Any(kinds)) if Kinds::NUMBER.contains(kinds) && !kinds.is_empty());
            let is_fine = gives_number
                && arguments.iter().all(|argument| argument.is(Kinds::NUMBER))
                && builtin.accepts(arguments.len());
            return if is_fine { self.some_number() } else { Verdict::Open };
        }
        if matches!(builtin.effect, Effect::Tests { .. } | Effect::Same) {
            self.has_used_vague |= arguments.contains(&Value::Unspecified);
        }
        let is_open = match (sort, arguments) {
            (Sort::Plain | Sort::Printer, _) => false,
            (Sort::Open, _) => true,
            (Sort::Clock, _) if builtin.accepts(arguments.len()) && arguments.iter().all(|it| it.is(Kinds::NUMBER)) => {
                return self.some_number();
            }
            (Sort::Clock | Sort::Listing, _) => true,
            (Sort::Loose, _) => {
                self.has_loose_numbers = true;
                false
            }
            (Sort::Choice, _) => match enclosing_name(site, rules.program, rules.layout) {
                Some("filter" | "%sharing") => {
                    self.has_shared = true;
                    false
                }
                name => name != Some("assert"),
            },
            (Sort::ChangesPairs, _) => self.has_shared,
            // Equal literals and numbers, and closures of one lambda, may or may not be one object.
            (Sort::Identity, &[a, b]) if a.kind() == b.kind() => match (a, b) {
                (Value::Closure(one, _), Value::Closure(other, _)) => one == other && a != b,
                (Value::Real(_) | Value::BigInteger(_) | Value::OtherNumber(_), _) => builtin.name == "eq?",
                (Value::Pair(_) | Value::String(_) | Value::Vector(_) | Value::Bytevector(_), _) if a != b => {
                    may_be_equal(a, b, runtime)
                }
                _ => false,
            },
            (Sort::Search, [key, _]) => {
                key.is(Kinds::STRING | Kinds::OTHER_NUMBER) || self.has_shared && key.is(Kinds::PAIR)
            }
            (Sort::Identity | Sort::Search, _) => false,
        };
        if is_open { Verdict::Open } else { Verdict::Exact }
    }

    fn some_number(&mut self) -> Verdict {
        self.has_some_number = true;
        Verdict::Gives(Value::Real(f64::from_bits(SOME_NUMBER)))
    }
}

/// The name of the prelude's procedure that holds an expression.
fn enclosing_name<'p>(expr: ExprId, program: &'p Program, layout: &Layout) -> Option<&'p str> {
    let outermost = std::iter::successors(Some(layout.places[expr].body), |&body| layout.bodies[body].parent).last()?;
    program.lambdas[layout.lambda_of(outermost)?].name.as_deref()
}
