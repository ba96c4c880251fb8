//! What a procedure needs and what it returns, in plain words.

use super::{Facts, Possibility, Prober, Procedure};
use crate::builtins::{Builtin, Effect, ValueSource};
use crate::core::{BodyId, RecordOperation};
use crate::domain::{Kinds, Value};

/// The kinds that are tried for each parameter. The last stands for all those that have no entry.
pub(crate) const TRIED_KINDS: [Kinds; 14] = [
    Kinds::NULL,
    Kinds::PAIR,
    Kinds::INTEGER,
    Kinds::OTHER_NUMBER,
    Kinds::STRING,
    Kinds::SYMBOL,
    Kinds::CHAR,
    Kinds::VECTOR,
    Kinds::PROCEDURE,
    Kinds::RECORD,
    Kinds::TABLE,
    Kinds::PORT,
    Kinds::BYTEVECTOR,
    Kinds::BOOLEAN,
];
const UNTRIED: Kinds = Kinds::EOF.union(Kinds::PROMISE).union(Kinds::CONDITION).union(Kinds::INSTANCE);

/// The most parameters that are tried, and the most alternatives that a phrase names.
const MAX_TRIED_PARAMETERS: usize = 12;
const MAX_NAMED_KINDS: usize = 4;

pub(crate) fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

impl Prober<'_> {
    /// The kinds of a parameter with which the body can return.
    pub(crate) fn needs(&mut self, body: BodyId, count: usize, index: usize) -> Kinds {
        let mut parameters = vec![Value::UNKNOWN; count];
        let mut can_return = |kinds: &Kinds| {
            parameters[index] = Value::any(*kinds);
            self.doom_of_body(body, &parameters).is_none()
        };
        if can_return(&UNTRIED) { Kinds::ANY } else { TRIED_KINDS.into_iter().filter(can_return).collect() }
    }
}

impl Facts {
    /// Nothing, if there is nothing to say. `clause` is for a `case-lambda`.
    pub(crate) fn contract(&self, procedure: Procedure, clause: usize, prober: &mut Prober) -> Option<String> {
        let program = self.program();
        match procedure {
            Procedure::Builtin(id) => builtin_contract(id.get()),
            Procedure::Lambda(lambda) if !program.lambdas[lambda].in_prelude => {
                let (own, body) = (program.lambdas[lambda].clauses.get(clause)?, self.layout().body_of(lambda, clause));
                let count = own.parameters.len();
                let needs = own.parameters[..own.required().min(MAX_TRIED_PARAMETERS)].iter().enumerate();
                let needs = needs.filter_map(|(index, &it)| {
                    need(&program.variables[it].name, index, prober.needs(body, count, index))
                });
                let result = self.result(self.open().values[self.layout().bodies[body].root]);
                let all = sentences(needs.collect(), result).into_iter().chain(self.permissions_sentence(body));
                all.reduce(|first, second| format!("{first} {second}"))
            }
            Procedure::Record(id) => {
                let procedure = &program.record_procedures[id];
                let name = Some(&program.record_types[procedure.record].name).filter(|name| is_plain(name));
                let record = name.map_or("a record".to_owned(), |name| format!("a `{name}` record"));
                match procedure.operation {
                    RecordOperation::Construct(_) => sentences(Vec::new(), Some(record)),
                    RecordOperation::Test => sentences(Vec::new(), Some("a boolean".to_owned())),
                    RecordOperation::Get(_) | RecordOperation::Set(_) => sentences(vec![record], None),
                }
            }
            Procedure::Lambda(_) | Procedure::Continuation(_) => None,
        }
    }

    fn permissions_sentence(&self, body: BodyId) -> Option<String> {
        let names: Vec<&str> = self.permission_names(self.permissions_needed(body)).map(|it| it.as_str()).collect();
        let plain: Vec<String> = names.iter().filter(|name| is_plain(name)).map(|name| format!("`{name}`")).collect();
        let noun = if names.len() == 1 { "permission" } else { "permissions" };
        (!plain.is_empty()).then(|| format!("Needs the {noun} {} from its caller.", plain.join(", ")))
    }

    fn result(&self, value: Value) -> Option<String> {
        let word = |possibility| match possibility {
            Possibility::Unknown => None,
            Possibility::Procedure(_) => Some("a procedure".to_owned()),
            Possibility::Data { kind: "unspecified", brief, .. } if brief == "unspecified" => {
                Some("nothing of use".to_owned())
            }
            Possibility::Data { brief, value: Some(_), .. } => {
                Some(if is_plain(&brief) { format!("`{brief}`") } else { "a symbol".to_owned() })
            }
            Possibility::Data { brief, kind: "unspecified", .. } => Some(brief),
            Possibility::Data { brief, .. }
                if brief.chars().all(|it| it.is_alphanumeric() || " -()'#".contains(it)) =>
            {
                Some(with_article(&brief))
            }
            Possibility::Data { kind, .. } => Some(with_article(kind)),
        };
        let possibilities = self.summary(value);
        if Possibility::is_any_datum(&possibilities) {
            return Some("any datum".to_owned());
        }
        let mut words: Vec<String> = possibilities.into_iter().map(word).collect::<Option<_>>()?;
        words.dedup();
        if words.iter().any(|word| word.starts_with("a list")) {
            words.retain(|word| word != "`'()`");
        }
        (1..=MAX_NAMED_KINDS).contains(&words.len()).then(|| words.join(" or "))
    }
}

pub(crate) fn builtin_contract(builtin: &Builtin) -> Option<String> {
    let words = builtin.signature.split([' ', '(', ')', '[', ']']).filter(|word| !word.is_empty() && *word != "...");
    let needs = words.skip(1).enumerate().filter_map(|(index, name)| need(name, index, builtin.parameter(index)?));
    let kinds = match builtin.effect {
        Effect::Returns(ValueSource::Any(kinds)) => kinds,
        Effect::Tests { .. } | Effect::Same | Effect::Compares { .. } => Kinds::BOOLEAN,
        Effect::Arithmetic(_) => Kinds::NUMBER,
        Effect::Makes(kinds) => kinds - Kinds::VALUES,
        Effect::List | Effect::Returns(ValueSource::ListOf(_)) => Kinds::LIST,
        Effect::Returns(ValueSource::VectorOf(_) | ValueSource::Filled(_)) => Kinds::VECTOR,
        Effect::Returns(ValueSource::Count(_)) => Kinds::INTEGER,
        Effect::Stores { .. } | Effect::VectorSet => Kinds::UNSPECIFIED,
        _ => Kinds::empty(),
    };
    let result = if kinds == Kinds::UNSPECIFIED { Some("nothing of use".to_owned()) } else { phrase(kinds) };
    sentences(needs.collect(), result)
}

/// It can stand between backticks.
fn is_plain(name: &str) -> bool {
    name.len() <= 40 && name.chars().all(|it| it != '`' && !it.is_control() && !it.is_whitespace())
}

fn phrase(kinds: Kinds) -> Option<String> {
    let name = kinds.name();
    let word = |noun: &str| {
        if noun.starts_with(['#', '(']) { format!("`{}`", noun.replace("()", "'()")) } else { with_article(noun) }
    };
    let words: Vec<String> = name.split(" or ").map(word).collect();
    (!name.is_empty() && words.len() <= MAX_NAMED_KINDS).then(|| words.join(" or "))
}

fn need(name: &str, index: usize, kinds: Kinds) -> Option<String> {
    let name = if is_plain(name) { format!("`{name}`") } else { format!("argument {}", index + 1) };
    Some(format!("{name} to be {}", phrase(kinds)?))
}

fn sentences(needs: Vec<String>, result: Option<String>) -> Option<String> {
    let needs = needs.split_last().map(|(last, others)| match others {
        [] => format!("Needs {last}."),
        _ => format!("Needs {}, and {last}.", others.join(", ")),
    });
    let all: Vec<String> = needs.into_iter().chain(result.map(|result| format!("Returns {result}."))).collect();
    (!all.is_empty()).then(|| all.join(" "))
}
