//! Random programs. They are loosely typed, so most run to their end.

use fastrand::Rng;

use super::productions::{GENERAL, HELPERS, MAKERS, REENTRANT, RISKY, USERS};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    /// R7RS whose output no implementation's choices change.
    Standard,
    /// That, and stack inspection.
    Inspecting,
    Dialect,
    ByNeed,
}

struct Generator {
    random: Rng,
    language: Language,
    /// Names and their types.
    scope: Vec<(String, String)>,
    names: usize,
    /// Each program keeps to a few productions and kinds of type, so that they meet each other often.
    general: Vec<&'static str>,
    constructors: Vec<u8>,
}

/// The top-level forms of a program, one to a line. It has no imports.
pub(super) fn forms(seed: u64, language: Language) -> String {
    let mut generator = Generator::new(seed, language);
    let depth = generator.pick(&[1, 1, 1, 1, 1, 2, 2, 2, 2, 3]);
    let mut text = String::new();
    for index in 0..generator.random.usize(1..=7 / depth) {
        let (name, kind) = (format!("g{index}"), generator.any_type(2));
        if index == 0 || generator.random.u8(..3) > 0 {
            let definition = format!("(define {name} {})", generator.expression(&kind, depth));
            let is_signed = generator.is_dialect() && generator.random.u8(..12) == 0;
            text +=
                &if is_signed { format!("(principal {} {definition})", generator.permissions()) } else { definition };
            generator.scope.push((name, kind));
        } else {
            text += &generator.expression("!", depth);
        }
        text += "\n";
    }
    text += &format!("(display {})\n", generator.expression("I", depth.max(2)));
    if text.contains("set! saved") {
        text += "(when (and saved (again?)) (saved 'again))\n";
    }
    for (mention, definition) in HELPERS {
        if text.contains(mention) {
            text = format!("{definition}\n{text}");
        }
    }
    text
}

/// One in five is by need.
pub(crate) fn program(seed: u64) -> String {
    match seed % 5 {
        0 => format!(
            "(import (schemeflow lazy) (scheme case-lambda) (scheme char) (scheme lazy) (scheme process-context) (scheme read) (scheme write))\n{}",
            forms(seed, Language::ByNeed)
        ),
        _ => forms(seed, Language::Dialect),
    }
}

/// The first type in the text, and the rest.
fn split_type(text: &str) -> (&str, &str) {
    let (mut length, mut missing) = (0, 1);
    while missing > 0 {
        missing = missing - 1 + part_count(text.as_bytes()[length].into());
        length += 1;
    }
    text.split_at(length)
}

fn part_count(constructor: char) -> usize {
    match constructor {
        '2' => 3,
        '1' | 'C' => 2,
        _ => usize::from("LWRPDHK0".contains(constructor)),
    }
}

fn constructor(kind: &str) -> char {
    kind.as_bytes()[0].into()
}

/// What `T`, `U`, `V` and `Z` stand for.
type Parts = [String; 4];

fn substituted(kind: &str, parts: &Parts) -> String {
    kind.chars().map(|letter| "TUVZ".find(letter).map_or(letter.to_string(), |index| parts[index].clone())).collect()
}

impl Generator {
    fn new(seed: u64, language: Language) -> Self {
        let (scope, general, constructors) = Default::default();
        let mut generator = Self { random: Rng::with_seed(seed), language, scope, names: 0, general, constructors };
        generator.general = (0..generator.random.usize(4..20)).map(|_| generator.production(GENERAL)).collect();
        if language == Language::Inspecting || generator.is_dialect() && generator.random.u8(..4) == 0 {
            generator.general.extend(GENERAL.iter().filter(|production| production.starts_with('^')));
        }
        if generator.is_dialect() && generator.random.u8(..4) == 0 {
            generator.general.extend(REENTRANT);
        }
        let all = if generator.is_dialect() { "IBSAAALLCCWRPDH0001112" } else { "IBSAAALLCCWRPD0001112" };
        generator.constructors = (0..generator.random.usize(2..8)).map(|_| generator.pick(all.as_bytes())).collect();
        generator
    }

    fn is_dialect(&self) -> bool {
        matches!(self.language, Language::Dialect | Language::ByNeed)
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())]
    }

    fn any_type(&mut self, depth: usize) -> String {
        let constructors = if depth == 0 { b"IBSAAA".to_vec() } else { self.constructors.clone() };
        let constructor = char::from(self.pick(&constructors));
        (0..part_count(constructor)).fold(constructor.to_string(), |kind, _| kind + &self.any_type(depth - 1))
    }

    /// The parts of a type, and random types for the letters that it leaves over.
    fn parts(&mut self, kind: &str, target: &str) -> Parts {
        let mut rest = kind;
        std::array::from_fn(|index| match index {
            3 => target.to_owned(),
            _ if rest.is_empty() => self.any_type(1),
            _ => {
                let part;
                (part, rest) = split_type(rest);
                part.to_owned()
            }
        })
    }

    fn permissions(&mut self) -> &'static str {
        self.pick(&["()", "(p)", "(p)", "(q)", "(p q)", "(q r)"])
    }

    fn allows(&self, production: &str) -> bool {
        self.is_dialect()
            || !production.starts_with('~') && (!production.starts_with('^') || self.language == Language::Inspecting)
    }

    fn production(&mut self, choices: &[&'static str]) -> &'static str {
        let allowed: Vec<&str> = choices.iter().copied().filter(|choice| self.allows(choice)).collect();
        self.pick(&allowed)
    }

    fn variable(&mut self, fits: impl Fn(&str) -> bool) -> Option<(String, String)> {
        let fitting: Vec<_> = self.scope.iter().filter(|(_, kind)| fits(kind)).cloned().collect();
        // The innermost variables are the likeliest.
        (!fitting.is_empty())
            .then(|| fitting[self.random.usize(..fitting.len()).max(self.random.usize(..fitting.len()))].clone())
    }

    fn expression(&mut self, kind: &str, depth: usize) -> String {
        let roll = self.random.u8(..100);
        if kind == "!"
            && roll < 35
            && let Some((name, kind)) = self.variable(|kind| !kind.contains('K'))
        {
            return format!("(set! {name} {})", self.expression(&kind, depth.saturating_sub(1)));
        }
        if roll < if depth == 0 { 75 } else { 10 }
            && let Some((name, _)) = self.variable(|own| own == kind)
        {
            return name;
        }
        match roll {
            _ if depth == 0 => self.leaf(kind),
            0..45 if let Some(variable) = self.variable(|_| true) => self.use_of(variable, kind, depth),
            0..80 => {
                let choices = if roll == 79 && self.is_dialect() { RISKY.to_vec() } else { self.general.clone() };
                let production = self.pick(&choices);
                // A statement's value is unspecified, so nothing may hold it.
                let parts = self.parts(if kind == "!" { "I" } else { kind }, kind);
                self.fill(production, &parts, "", depth - 1)
            }
            _ => self.made(kind, depth - 1, usize::MAX),
        }
    }

    fn leaf(&mut self, kind: &str) -> String {
        let constants: &[&str] = match kind {
            "I" => &["0", "1", "2", "-1", "5"],
            "B" => &["#t", "#f"],
            "S" => &["'a", "'b", "'c", "'d"],
            "A" => &[
                "0",
                "1",
                "#f",
                "#f",
                "#t",
                "'a",
                "'()",
                "\"s\"",
                "1.0",
                "#\\c",
                "(lambda () 1)",
                "(cons 1 2)",
                "list",
            ],
            _ => return self.made(kind, 0, 1),
        };
        self.pick(constants).to_owned()
    }

    /// By one of the first `choices` of its makers.
    fn made(&mut self, kind: &str, depth: usize, choices: usize) -> String {
        let (_, makers) = MAKERS.iter().find(|(own, _)| *own == constructor(kind)).unwrap();
        let (production, parts) = (self.production(&makers[..makers.len().min(choices)]), self.parts(&kind[1..], kind));
        self.fill(production, &parts, "", depth)
    }

    fn use_of(&mut self, (name, own): (String, String), kind: &str, depth: usize) -> String {
        let (_, users) = USERS.iter().find(|(used, _)| *used == constructor(&own)).unwrap();
        let allowed: Vec<_> = users.iter().filter(|(_, user)| self.allows(user)).collect();
        let (&(result, user), parts) = (self.pick(&allowed), self.parts(&own[1..], kind));
        let production = match substituted(result, &parts) {
            found if found == kind => user.to_owned(),
            found if found == "!" => format!("(begin {} {{Z}})", user.trim_start_matches('~')),
            _ => format!("(let (($r {})) {{Z r:{result}}})", user.trim_start_matches('~')),
        };
        self.fill(&production, &parts, &name, depth - 1)
    }

    fn fill(&mut self, production: &str, parts: &Parts, used: &str, depth: usize) -> String {
        self.names += 1;
        let (number, mut text, mut rest) = (self.names, String::new(), production.trim_start_matches(['~', '^']));
        while let Some(next) = rest.chars().next() {
            let mut length = 1;
            match next {
                '%' => text += self.permissions(),
                '@' if !text.ends_with(',') => text += used,
                '$' => {
                    length = rest[1..].find(|letter: char| !letter.is_alphabetic()).unwrap() + 1;
                    text += &format!("{}{number}", &rest[1..length]);
                }
                '{' => {
                    length = rest.find('}').unwrap() + 1;
                    let (mut words, outer) = (rest[1..length - 1].split(' '), self.scope.len());
                    let kind = substituted(words.next().unwrap(), parts);
                    for (name, kind) in words.filter_map(|word| word.split_once(':')) {
                        let name = if name.len() == 1 { format!("{name}{number}") } else { name.to_owned() };
                        self.scope.push((name, substituted(kind, parts)));
                    }
                    text += &self.expression(&kind, depth);
                    self.scope.truncate(outer);
                }
                _ => text.push(next),
            }
            rest = &rest[length..];
        }
        text
    }
}
