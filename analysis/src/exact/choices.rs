//! The places at which another run, or another implementation, could go another way.

use schemeflow_syntax::Number;

use super::identity::{IdentityCheck, are_equal_and_small};
use super::parts::{has_common_text, may_hold};
use crate::builtins::{Arithmetic, Builtin, Effect, Habits, Kinds, Leeway, Mutates, Sameness, ValueSource};
use crate::core::{
    Constant, ConstantId, Expr, ExprId, LambdaId, Layout, Program, RecordOperation, RecordProcedureId, VarId,
};
use crate::implementations::habits_of;
use crate::machine::Rules;
use crate::runtime::Runtime;
use crate::runtime::concrete::Concrete;
use crate::runtime::heap::Address;
use crate::runtime::value::ConcreteValue;

/// Stands for a number that we cannot tell, such as the time. The run goes on until it matters which.
const SOME_NUMBER: u64 = 0x7ff8_5eed_0000_0001;
/// The same for a zero, of which we cannot tell only whether it is exact.
const SOME_ZERO: u64 = SOME_NUMBER + 1;
/// Every implementation keeps integers below this magnitude in a word, where `eq?` compares them.
const MAX_FIXNUM: u64 = 1 << 59;
/// What an implementation with `Habits::COMPARES_FIELDS` has as a record.
const STRUCTURES: Kinds =
    Kinds::RECORD.union(Kinds::TABLE).union(Kinds::PROMISE).union(Kinds::CONDITION).union(Kinds::PORT);

pub(super) enum CallVerdict {
    Exact,
    /// It depends on the call's result.
    Doubt(Ambiguity),
    /// The call is skipped, and has this value.
    Gives(ConcreteValue),
    Open,
}

#[derive(Clone, Copy)]
pub(super) enum Ambiguity {
    /// An inexact result may be exact elsewhere: any, or else only a whole or complex one.
    Exactness { is_any: bool },
    /// The text may mean something else elsewhere.
    Text,
}

pub(super) struct Choices<'p> {
    identity: IdentityCheck<'p>,
    habits: Habits,
    handlers: Option<VarId>,
    /// A list was made that may share its tail with another.
    has_shared: bool,
    has_some_number: bool,
    /// There may be text beyond ASCII, and the implementation may see its bytes.
    has_wide_text: bool,
    /// It went on from an unspecified value. The common implementations agree on those, but no standard does.
    pub(super) has_used_vague: bool,
    /// The useful values that an unspecified one may be in some implementation.
    pub(super) unspecified: Kinds,
    /// The same, but for values that were thrown away at once.
    kept: Kinds,
    /// The same for the value that is on its way to be used or thrown away.
    in_flight: Kinds,
}

pub(super) fn is_some_number(value: ConcreteValue) -> bool {
    matches!(value, ConcreteValue::Real(real) if matches!(real.to_bits(), SOME_NUMBER | SOME_ZERO))
}

/// Makes each zero of unknown exactness inexact, if that makes no difference to the call.
fn settle_zeros(builtin: &Builtin, arguments: &mut [ConcreteValue]) {
    let is_inexact_anyway = arguments.iter().any(|it| matches!(it, ConcreteValue::Real(real) if !real.is_nan()));
    let is_sum = matches!(builtin.effect, Effect::Arithmetic(Arithmetic::Add | Arithmetic::Subtract));
    if is_sum && is_inexact_anyway || matches!(builtin.effect, Effect::Compares { .. }) {
        let zeros =
            arguments.iter_mut().filter(|it| matches!(it, ConcreteValue::Real(real) if real.to_bits() == SOME_ZERO));
        zeros.for_each(|zero| *zero = ConcreteValue::Real(0.0));
    }
}

/// Whether the call writes, and only to the console.
pub(super) fn writes_to_console(builtin: &Builtin, arguments: &[ConcreteValue], runtime: &Runtime) -> bool {
    let Mutates::Output(index) = builtin.changes else { return false };
    runtime.writes_to_console(arguments.get(index).filter(|&&port| port != ConcreteValue::Boolean(true)))
}

impl<'p> Choices<'p> {
    /// Nothing, if a literal already means something else in another implementation.
    pub(super) fn new(rules: Rules<'p>, machine: &mut Concrete) -> Option<Self> {
        let Rules { program, layout, .. } = rules;
        let is_handlers = |&variable: &VarId| {
            program.variables[variable].name == "%handlers" && layout.bindings[variable].owner.is_none()
        };
        let is_exact_complex = |constant: &Constant| matches!(constant, Constant::Number(Number::Complex(parts)) if !matches!(**parts, (Number::Real(_), Number::Real(_))));
        let is_wide = |constant: &Constant| match constant {
            Constant::Char(char) => !char.is_ascii(),
            Constant::String(text) => !text.is_ascii(),
            Constant::Symbol(name) => !name.is_ascii(),
            _ => false,
        };
        let habits = habits_of(program.scheme);
        (!program.constants.iter().any(is_exact_complex)).then(|| Self {
            identity: IdentityCheck::new(rules, machine),
            habits,
            handlers: program.variables.ids().find(is_handlers),
            has_shared: false,
            has_some_number: false,
            has_wide_text: habits.contains(Habits::STRINGS_OF_BYTES) && program.constants.iter().any(is_wide),
            has_used_vague: false,
            unspecified: Kinds::empty(),
            kept: Kinds::empty(),
            in_flight: Kinds::empty(),
        })
    }

    pub(super) fn has_handler(&self, machine: &mut Concrete) -> bool {
        self.handlers.is_some_and(|handlers| machine.location(handlers, Address::EMPTY).is(Kinds::PAIR))
    }

    /// An expression gave an unspecified value, or several. Nothing, if the exact part ends there.
    pub(super) fn use_vague(
        &mut self,
        expr: ExprId,
        value: ConcreteValue,
        is_own: bool,
        program: &Program,
        layout: &Layout,
    ) -> Option<()> {
        let place = layout.places[expr];
        let (is_tested, is_kept) = match place.parent.map(|parent| &program.exprs[parent]) {
            _ if place.is_tail => return Some(()),
            Some(parent) if parent.yields_child(place.index as usize) => return Some(()),
            None | Some(Expr::Sequence(_)) => (false, false),
            Some(Expr::If { .. } | Expr::Or(_) | Expr::Matches { .. }) => (true, false),
            Some(_) => (false, true),
        };
        self.has_used_vague |= is_tested;
        self.land(is_tested || is_kept);
        (!(matches!(value, ConcreteValue::Values(_)) && (is_tested || is_kept && is_own))).then_some(())
    }

    #[inline]
    pub(super) fn is_in_flight(&self) -> bool {
        !self.in_flight.is_empty()
    }

    pub(super) fn land(&mut self, is_used: bool) {
        let kinds = std::mem::take(&mut self.in_flight);
        self.kept |= if is_used { kinds } else { Kinds::empty() };
    }

    /// Whether a failure may be due to a value that is unspecified here and useful elsewhere. `refused` are the values
    /// that a call did not take, and the kinds that it would have.
    pub(super) fn may_be_spared(&self, (refused, wanted): (&[ConcreteValue], Kinds), runtime: &Runtime) -> bool {
        let is_unspecified = |part| part == ConcreteValue::Unspecified;
        !self.kept.is_empty() && self.has_used_vague
            || self.kept.intersects(wanted) && refused.iter().any(|&it| may_hold(it, runtime, is_unspecified))
    }

    /// Whether a clause of `case` may be chosen otherwise. Some implementations compare strings by their contents.
    pub(super) fn is_open_case(&self, key: ConcreteValue, constants: &[ConstantId], program: &Program) -> bool {
        let is_string = |&id: &ConstantId| matches!(program.constant(id), Constant::String(_));
        is_some_number(key) || key.is(Kinds::STRING) && constants.iter().any(is_string)
    }

    /// Whether the call puts a number that we cannot tell into a rest list, where we would lose sight of it.
    #[inline]
    pub(super) fn hides_some_number(&self, lambda: LambdaId, arguments: &[ConcreteValue], program: &Program) -> bool {
        self.has_some_number
            && program.lambdas[lambda].clause_for(arguments.len()).is_some_and(|clause| {
                arguments[program.lambdas[lambda].clauses[clause].required()..].iter().copied().any(is_some_number)
            })
    }

    /// What a call gives that need not be made.
    #[inline]
    pub(super) fn skipped(
        &self,
        builtin: &Builtin,
        arguments: &[ConcreteValue],
        runtime: &Runtime,
    ) -> Option<ConcreteValue> {
        let is_silent = builtin.leeway == Leeway::Prints
            && builtin.changes == Mutates::Output(1)
            && matches!(arguments, [_] | [_, ConcreteValue::Port(_)])
            && writes_to_console(builtin, arguments, runtime);
        is_silent.then_some(ConcreteValue::Unspecified)
    }

    #[inline]
    pub(super) fn call(
        &mut self,
        builtin: &Builtin,
        arguments: &mut [ConcreteValue],
        machine: &Concrete,
    ) -> CallVerdict {
        let runtime = &machine.runtime;
        if self.has_some_number {
            settle_zeros(builtin, arguments);
        }
        let arguments = &*arguments;
        let looks = !matches!(builtin.leeway, Leeway::Forwards(_));
        // Implementations disagree about any NaN.
        if looks && arguments.iter().any(|it| matches!(it, ConcreteValue::Real(real) if real.is_nan())) {
            return self.call_on_some_number(builtin, arguments);
        }
        if matches!(builtin.effect, Effect::Tests { .. } | Effect::Same) {
            self.has_used_vague |= arguments.contains(&ConcreteValue::Unspecified);
        }
        if matches!(builtin.leeway, Leeway::Compares(_)) && !self.kept.is_empty() && !self.has_used_vague {
            self.has_used_vague = match (builtin.leeway, arguments) {
                (Leeway::Compares(Sameness::Equal), _) => {
                    arguments.iter().any(|&it| may_hold(it, runtime, |part| part == ConcreteValue::Unspecified))
                }
                (_, &[key, list]) if !matches!(builtin.effect, Effect::Same) => {
                    key == ConcreteValue::Unspecified
                        || runtime.elements(list).is_ok_and(|all| all.contains(&ConcreteValue::Unspecified))
                }
                _ => false,
            };
        }
        let reads_name = builtin.parameter(0) == Some(Kinds::SYMBOL);
        if reads_name && arguments.iter().any(|&it| runtime.is_generated(it))
            || self.has_shared && builtin.changed_kinds().contains(Kinds::PAIR) && !builtin.effect.takes_steps()
            || self.has_wide_text && looks_at_wide_text(builtin, arguments, runtime)
        {
            return CallVerdict::Open;
        }
        let is_exact = |it: &ConcreteValue| it.is(Kinds::INTEGER) || runtime.number_bits(*it) > 0;
        let is_open = match (builtin.leeway, arguments) {
            (Leeway::Fixed, _) => false,
            (Leeway::Open, _) => true,
            (Leeway::Varying, _) => return self.call_on_some_number(builtin, arguments),
            (Leeway::ExactZero, _) if arguments.contains(&ConcreteValue::Integer(0)) => {
                return CallVerdict::Doubt(Ambiguity::Exactness { is_any: true });
            }
            (Leeway::Exactness, [_, ConcreteValue::OtherNumber(_)]) if is_exact(&arguments[1]) => {
                return CallVerdict::Doubt(Ambiguity::Exactness { is_any: true });
            }
            (Leeway::Exactness, _)
                if arguments.iter().all(is_exact)
                    || arguments.iter().any(|it| matches!(it, ConcreteValue::Integer(-1..=1))) =>
            {
                return CallVerdict::Doubt(Ambiguity::Exactness { is_any: false });
            }
            (Leeway::Compares(sameness), &[a, b]) if matches!(builtin.effect, Effect::Same) => {
                self.may_differ(sameness, a, b, machine)
            }
            (Leeway::Compares(sameness), &[key, list]) => {
                self.is_open_key(sameness, key, runtime)
                    && (sameness == Sameness::Equal || may_have_key_of(key.kind(), list, runtime))
            }
            (Leeway::TableKey, &[table, key]) => runtime.table(table).is_ok_and(|table| {
                self.is_open_key(if table.is_by_identity() { Sameness::Eq } else { Sameness::Equal }, key, runtime)
            }),
            (Leeway::Rekeys, &[table, by_identity]) => runtime
                .table(table)
                .is_ok_and(|table| table.len() > 0 && table.is_by_identity() != by_identity.is_true()),
            // Ours is decimal, whatever the radix.
            (Leeway::Prints, [ConcreteValue::Real(_), ConcreteValue::Integer(_)]) => true,
            (Leeway::Prints, _) => {
                let is_text = |&(place, _): &(usize, &ConcreteValue)| builtin.changes != Mutates::Output(place);
                !writes_to_console(builtin, arguments, runtime)
                    && !arguments.iter().enumerate().filter(is_text).all(|(_, &it)| has_common_text(it, runtime))
            }
            (Leeway::Parses, _) => return CallVerdict::Doubt(Ambiguity::Text),
            (Leeway::Sharing, _) => {
                self.has_shared = true;
                false
            }
            (Leeway::Without(index), _) => arguments.len() <= index,
            (Leeway::BeyondIntegers, _) => arguments.iter().any(|it| it.is(Kinds::OTHER_NUMBER)),
            (Leeway::Filler(index), _) if arguments.len() <= index => {
                let zero = if self.habits.contains(Habits::FILLS_WITH_ZERO) { Kinds::INTEGER } else { Kinds::empty() };
                self.store_unspecified(Kinds::FALSE | zero);
                false
            }
            (Leeway::Unspecified(kinds), _) => return self.unspecified_for(kinds),
            (Leeway::Forwards(habits), [value]) if self.habits.contains(habits) => {
                return self.unspecified_for(value.kind());
            }
            (Leeway::Filler(_) | Leeway::Forwards(_), _) => false,
            (Leeway::ExactZero | Leeway::Exactness | Leeway::Compares(_) | Leeway::TableKey | Leeway::Rekeys, _) => {
                false
            }
        };
        if is_open { CallVerdict::Open } else { CallVerdict::Exact }
    }

    #[inline]
    pub(super) fn call_record(&mut self, id: RecordProcedureId, arguments: &[ConcreteValue], program: &Program) {
        let procedure = &program.record_procedures[id];
        match (&procedure.operation, arguments) {
            (RecordOperation::Construct(filled), _)
                if filled.len() < program.record_types[procedure.record].fields.len() =>
            {
                self.store_unspecified(Kinds::FALSE);
            }
            (RecordOperation::Set(_), [_, value]) if self.habits.contains(Habits::MODIFIERS_GIVE_VALUE) => {
                self.unspecified_for(value.kind());
            }
            _ => {}
        }
    }

    /// The result that the run goes on with, if it does.
    pub(super) fn settle(
        &mut self,
        doubt: Ambiguity,
        result: ConcreteValue,
        runtime: &Runtime,
    ) -> Option<ConcreteValue> {
        let is_complex = |value| matches!(value, ConcreteValue::OtherNumber(_)) && runtime.number_bits(value) == 0;
        match (doubt, result) {
            (Ambiguity::Exactness { .. }, ConcreteValue::Real(0.0)) => {
                self.has_some_number = true;
                Some(ConcreteValue::Real(f64::from_bits(SOME_ZERO)))
            }
            (Ambiguity::Exactness { is_any }, ConcreteValue::Real(real))
                if is_any || (real - real.round()).abs() < 1e-9 =>
            {
                Some(self.some_number())
            }
            (Ambiguity::Exactness { .. }, _) if is_complex(result) => Some(self.some_number()),
            (Ambiguity::Exactness { .. }, _) | (Ambiguity::Text, ConcreteValue::Real(_) | ConcreteValue::Eof) => {
                Some(result)
            }
            (Ambiguity::Text, _) => has_common_text(result, runtime).then_some(result),
        }
    }

    /// Arithmetic gives another such number, and a procedure may pass it on. Anything else would look at it.
    fn call_on_some_number(&mut self, builtin: &Builtin, arguments: &[ConcreteValue]) -> CallVerdict {
        let gives_number = builtin.leeway == Leeway::Varying
            || matches!(builtin.effect, Effect::Arithmetic(_))
            || matches!(builtin.effect, Effect::Returns(ValueSource::Any(kinds)) if Kinds::NUMBER.contains(kinds) && !kinds.is_empty());
        let is_passed_on = |(index, &argument): (usize, &ConcreteValue)| {
            !is_some_number(argument) || builtin.parameters.get(index) == Some(&Kinds::ANY)
        };
        if gives_number && arguments.iter().all(|it| it.is(Kinds::NUMBER)) && builtin.accepts(arguments.len()) {
            CallVerdict::Gives(self.some_number())
        } else if builtin.effect.takes_steps()
            && builtin.leeway == Leeway::Fixed
            && arguments.iter().enumerate().all(is_passed_on)
        {
            CallVerdict::Exact
        } else {
            CallVerdict::Open
        }
    }

    fn may_differ(&mut self, sameness: Sameness, a: ConcreteValue, b: ConcreteValue, machine: &Concrete) -> bool {
        let runtime = &machine.runtime;
        match (sameness, a, b) {
            _ if a.kind() != b.kind() => false,
            (_, ConcreteValue::Closure(one, here), ConcreteValue::Closure(other, there)) => {
                one == other && a != b && self.identity.may_be_one_closure(one, [here, there], machine)
            }
            (Sameness::Equal, ..) => a != b && [a, b].into_iter().all(|it| self.is_open_key(sameness, it, runtime)),
            (_, ConcreteValue::Pair(_), _) if self.has_shared => are_equal_and_small(a, b, runtime),
            (
                _,
                ConcreteValue::Pair(_)
                | ConcreteValue::String(_)
                | ConcreteValue::Vector(_)
                | ConcreteValue::Bytevector(_),
                _,
            ) => self.identity.may_be_one_literal(a, b, runtime),
            _ => a.is(Kinds::NUMBER) && self.is_open_key(sameness, a, runtime),
        }
    }

    /// Whether a search for the key may find something else.
    fn is_open_key(&self, sameness: Sameness, key: ConcreteValue, runtime: &Runtime) -> bool {
        match (sameness, key) {
            (Sameness::Equal, _) => {
                self.habits.contains(Habits::COMPARES_FIELDS) && may_hold(key, runtime, |part| part.is(STRUCTURES))
            }
            (_, ConcreteValue::String(_)) => true,
            (_, ConcreteValue::Pair(_)) => self.has_shared,
            (Sameness::Eq, ConcreteValue::Integer(integer)) => integer.unsigned_abs() >= MAX_FIXNUM,
            (Sameness::Eq, _) => key.is(Kinds::NUMBER),
            (Sameness::Eqv, _) => key == ConcreteValue::Real(0.0),
        }
    }

    fn unspecified_for(&mut self, kinds: Kinds) -> CallVerdict {
        self.in_flight |= kinds - Kinds::VAGUE;
        self.unspecified |= self.in_flight;
        CallVerdict::Exact
    }

    fn store_unspecified(&mut self, kinds: Kinds) {
        self.unspecified |= kinds;
        self.kept |= kinds;
    }

    fn some_number(&mut self) -> ConcreteValue {
        self.has_some_number = true;
        ConcreteValue::Real(f64::from_bits(SOME_NUMBER))
    }
}

/// Whether a search of the list, or of its entries, may meet a value of this kind.
fn may_have_key_of(kind: Kinds, list: ConcreteValue, runtime: &Runtime) -> bool {
    let is_alike = |&it: &ConcreteValue| it.is(kind) || runtime.parts(it).is_some_and(|(key, _)| key.is(kind));
    runtime.elements(list).map_or(true, |elements| elements.iter().any(is_alike))
}

/// Whether the builtin is given text beyond ASCII, and does more than join or write it.
fn looks_at_wide_text(builtin: &Builtin, arguments: &[ConcreteValue], runtime: &Runtime) -> bool {
    let is_wide = |&argument: &ConcreteValue| match argument {
        ConcreteValue::Char(char) => !char.is_ascii(),
        ConcreteValue::String(_) => {
            runtime.chars(argument).is_ok_and(|text| text.len() > 64 || !text.iter().all(char::is_ascii))
        }
        _ => false,
    };
    builtin.parameters.iter().zip(arguments).any(|(&kinds, argument)| kinds != Kinds::ANY && is_wide(argument))
        && !writes_to_console(builtin, arguments, runtime)
}
