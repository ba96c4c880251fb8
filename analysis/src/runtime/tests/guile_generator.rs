//! Random Guile projects with `match`, R6RS records, keyword arguments and modules. None of them fails.
//!
//! A definition's text marks each name from elsewhere as `{name}`, so that each module can reach it in its own way.

use fastrand::Rng;

const HOST_MODULES: &str = "(use-modules (ice-9 match) (rnrs records syntactic))";

const SHOW: &str = "(define (show x)
  (cond ((procedure? x) (show (x)))
        ((pair? x) (display \"(\") (show (car x)) (display \" . \") (show (cdr x)) (display \")\"))
        ((vector? x) (display \"#\") (show (vector->list x)))
        (else (write x))))";

#[derive(Clone)]
enum Data {
    Number(u8),
    Symbol(char),
    Procedure(usize),
    List(Vec<Data>),
    Pair(Box<[Data; 2]>),
    Vector(Vec<Data>),
}

#[derive(Clone)]
struct RecordType {
    name: String,
    arguments: usize,
    has_protocol: bool,
    /// With its ancestors'.
    getters: Vec<String>,
}

/// Where a name can be had.
struct Home {
    name: String,
    exporters: Vec<String>,
    /// The module that keeps it private, if one does.
    owner: Option<String>,
}

struct Generator {
    random: Rng,
    seed: u64,
    /// Each with the names that it defines.
    definitions: Vec<(Vec<String>, String)>,
    records: Vec<RecordType>,
    /// The expressions that the program shows.
    uses: Vec<String>,
    names: usize,
}

fn spaced(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(" ")
}

impl Data {
    fn expression(&self) -> String {
        match self {
            Self::Number(number) => number.to_string(),
            Self::Symbol(letter) => format!("'{letter}"),
            Self::Procedure(number) => format!("{{p{number}}}"),
            Self::List(items) => format!("(list {})", spaced(items.iter().map(Self::expression))),
            Self::Pair(parts) => format!("(cons {})", spaced(parts.iter().map(Self::expression))),
            Self::Vector(items) => format!("(vector {})", spaced(items.iter().map(Self::expression))),
        }
    }
}

impl Generator {
    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn data(&mut self, depth: usize) -> Data {
        let items = |this: &mut Self| (0..this.random.usize(0..4)).map(|_| this.data(depth - 1)).collect();
        match self.random.usize(0..if depth == 0 { 3 } else { 9 }) {
            0 => Data::Number(self.random.u8(0..3)),
            1 => Data::Symbol(self.random.char('a'..='c')),
            2 => Data::Procedure(self.random.usize(0..3)),
            3 => Data::Pair([self.data(depth - 1), self.data(depth - 1)].into()),
            4 => Data::Vector(items(self)),
            5 => Data::List(vec![self.data(depth - 1); self.random.usize(0..4)]),
            _ => Data::List(items(self)),
        }
    }

    fn value(&mut self) -> String {
        self.data(1).expression()
    }

    fn variable(&mut self, bound: &mut Vec<String>) -> String {
        bound.push(self.fresh("v"));
        bound[bound.len() - 1].clone()
    }

    /// One that often fits the data.
    fn pattern(&mut self, data: &Data, bound: &mut Vec<String>) -> String {
        let test = ["number?", "symbol?", "procedure?", "pair?"][self.random.usize(0..4)];
        match (self.random.usize(0..20), data) {
            (0, _) => "_".into(),
            (1..=3, _) => self.variable(bound),
            (4, _) => format!("(? {test} {})", self.variable(bound)),
            (5, _) => format!("(and {} {})", self.variable(bound), self.pattern(data, bound)),
            (6, _) => format!("(not {})", self.pattern(data, &mut Vec::new())),
            (7, _) => format!("(or (? {test} {0}) ({0} . _) #({0}))", self.variable(bound)),
            (8, _) => format!("(= list ({}))", self.pattern(data, bound)),
            (9, _) => {
                let other = self.data(1);
                self.pattern(&other, bound)
            }
            (_, Data::Number(_) | Data::Symbol(_)) => data.expression(),
            (_, Data::Procedure(_)) => self.variable(bound),
            (_, Data::Pair(parts)) => format!("({} . {})", self.pattern(&parts[0], bound), self.variable(bound)),
            (_, Data::Vector(items)) => format!("#({})", spaced(items.iter().map(|item| self.pattern(item, bound)))),
            (10 | 11, Data::List(items)) => {
                format!("`({})", spaced(items.iter().map(|item| format!(",{}", self.pattern(item, bound)))))
            }
            (12..=15, Data::List(items)) if !items.is_empty() => {
                let (repeated, last) =
                    (self.pattern(&items[0], bound), self.random.bool().then(|| self.variable(bound)));
                format!(
                    "({repeated} {} {})",
                    if last.is_none() && self.random.bool() { "..1" } else { "..." },
                    last.unwrap_or_default()
                )
            }
            (16, Data::List(items)) if items.len() == 2 && !matches!(items[0], Data::Vector(_)) => {
                format!("({0} {0})", self.variable(bound))
            }
            (_, Data::List(items)) => format!("({})", spaced(items.iter().map(|item| self.pattern(item, bound)))),
        }
    }

    fn matcher(&mut self) {
        let (name, samples): (_, Vec<_>) = (self.fresh("take"), (0..3).map(|_| self.data(2)).collect());
        let clauses = samples.iter().enumerate().map(|(index, sample)| {
            let mut bound = Vec::new();
            let pattern = self.pattern(sample, &mut bound);
            match bound.first().filter(|_| self.random.usize(0..4) == 0) {
                Some(first) => format!("({pattern} (=> next) (if (pair? {first}) (next) {first}))"),
                None => format!("({pattern} (list {index} {}))", bound.join(" ")),
            }
        });
        let clauses = spaced(clauses);
        let text = match self.random.bool() {
            true => format!("(define ({name} x) (match x {clauses} (_ 'none)))"),
            false => format!("(define {name} (match-lambda {clauses} (_ 'none)))"),
        };
        self.uses.extend(samples.iter().map(|sample| format!("({{{name}}} {})", sample.expression())));
        self.definitions.push((vec![name], text));
    }

    fn record(&mut self) {
        // Guile finds a parent by its name alone, among all the programs.
        let name = self.fresh(&format!("type{}-", self.seed));
        let parent = self.random.choice(self.records.clone()).filter(|_| self.random.usize(0..4) > 0);
        let fields: Vec<String> = (0..self.random.usize(1..3)).map(|_| self.fresh("field")).collect();
        let has_protocol = self.random.bool() || parent.as_ref().is_some_and(|parent| parent.has_protocol);
        let mut clauses = format!("(fields (mutable {}) {})", fields[0], fields[1..].join(" "));
        clauses.extend(parent.as_ref().map(|parent| format!(" (parent {{{}}})", parent.name)));
        let mut arguments = parent.as_ref().map_or(0, |parent| parent.arguments) + fields.len();
        if has_protocol {
            let mut some = |count: usize| {
                spaced((0..count).map(|_| if self.random.bool() { "given".into() } else { self.value() }))
            };
            let maker = parent.as_ref().map_or("new".into(), |parent| format!("(new {})", some(parent.arguments)));
            clauses += &format!(" (protocol (lambda (new) (lambda (given) ({maker} {}))))", some(fields.len()));
            arguments = 1;
        }
        let own: Vec<String> = fields.iter().map(|field| format!("{name}-{field}")).collect();
        let getters = [parent.map(|parent| parent.getters).unwrap_or_default(), own.clone()].concat();
        let (setter, values) = (format!("{}-set!", own[0]), spaced((0..arguments).map(|_| self.value())));
        let reads = spaced(getters.iter().map(|getter| format!("({{{getter}}} r)")));
        self.records.push(RecordType { name: name.clone(), arguments, has_protocol, getters });
        let (tests, new) = (spaced(self.records.iter().map(|other| format!("({{{}?}} r)", other.name))), self.value());
        self.uses.push(format!(
            "(let* ((r ({{make-{name}}} {values})) (before (list {reads}))) ({{{setter}}} r {new}) (list before {reads} {tests}))"
        ));
        let text = format!("(define-record-type {name} {clauses})");
        self.definitions.push(([vec![format!("make-{name}"), format!("{name}?"), setter, name], own].concat(), text));
    }

    fn optional(&mut self) {
        let name = self.fresh("options");
        let mut some = |stem: &str, least: usize| -> Vec<String> {
            (0..self.random.usize(least..3)).map(|_| self.fresh(stem)).collect()
        };
        let (required, optional, keys) = (some("r", 1), some("o", 0), some("k", 0));
        let mut section = |marker: &str, names: &[String]| {
            let with_default = |name: &String| match self.random.usize(0..3) {
                0 => name.clone(),
                1 => format!("({name} {})", required[0]),
                _ => format!("({name} {})", self.value()),
            };
            if names.is_empty() {
                String::new()
            } else {
                format!("{marker} {}", spaced(names.iter().map(with_default)))
            }
        };
        let sections = [section("#:optional", &optional), section("#:key", &keys)].join(" ");
        let rest = if keys.is_empty() && self.random.bool() { ". rest" } else { "" };
        let all = [&required[..], &optional, &keys].concat().join(" ");
        let text = format!(
            "(define* ({name} {} {sections} {rest}) (list {all} {}))",
            required.join(" "),
            rest.trim_start_matches('.')
        );
        for _ in 0..3 {
            let count = required.len() + self.random.usize(0..=optional.len() + rest.len().min(2));
            let mut arguments: Vec<String> = (0..count).map(|_| self.value()).collect();
            for _ in 0..self.random.usize(0..=keys.len() * 2) {
                arguments.push(format!("#:{} {}", keys[self.random.usize(0..keys.len())], self.value()));
            }
            self.uses.push(format!("({{{name}}} {})", arguments.join(" ")));
        }
        self.definitions.push((vec![name], text));
    }
}

fn generate(seed: u64) -> Generator {
    let procedure = |number| (vec![format!("p{number}")], format!("(define (p{number}) 'from-p{number})"));
    let definitions = (0..3).map(procedure).collect();
    let mut generator =
        Generator { random: Rng::with_seed(seed), seed, definitions, records: Vec::new(), uses: Vec::new(), names: 0 };
    for _ in 0..6 {
        [Generator::matcher, Generator::record, Generator::optional][generator.random.usize(0..3)](&mut generator);
    }
    generator
}

fn shown(uses: &[String]) -> String {
    uses.iter().fold(SHOW.to_owned(), |text, expression| format!("{text}\n(show {expression})"))
}

/// All in one file.
pub(super) fn program(seed: u64) -> String {
    let Generator { definitions, uses, .. } = generate(seed);
    let definitions: Vec<String> = definitions.into_iter().map(|(_, text)| text).collect();
    format!("{HOST_MODULES}\n{}\n{}\n", definitions.join("\n"), shown(&uses)).replace(['{', '}'], "")
}

/// The path and text of each module, then of the program.
pub(super) fn project(seed: u64) -> Vec<(String, String)> {
    let Generator { mut random, mut definitions, uses, .. } = generate(seed);
    let (mut files, mut homes) = (Vec::new(), Vec::<Home>::new());
    loop {
        let own: Vec<_> = definitions.drain(..random.usize(1..4).min(definitions.len())).collect();
        let module = format!("(project{seed} part{})", files.len());
        let mut body =
            if own.is_empty() { shown(&uses) } else { own.iter().map(|(_, text)| format!("{text}\n")).collect() };
        let (mut imports, mut passed_on) = (String::new(), Vec::new());
        for Home { name, exporters, owner } in &mut homes {
            if !body.contains(&format!("{{{name}}}")) {
                continue;
            }
            let from = random.choice(exporters.clone()).unwrap_or_default();
            let is_type = name.starts_with("type")
                && name.ends_with(|last: char| last.is_ascii_digit())
                && !name.contains("field");
            let (import, reference) = match (&owner, random.usize(0..if is_type { 2 } else { 5 })) {
                (Some(owner), _) => (String::new(), format!("(@@ {owner} {name})")),
                (_, 0) => (from, name.clone()),
                (_, 1) => {
                    passed_on.push(name.clone());
                    exporters.push(module.clone());
                    (format!("({from} #:select ({name}))"), name.clone())
                }
                (_, 2) => (format!("({from} #:select (({name} . my-{name})))"), format!("my-{name}")),
                (_, 3) => (format!("({from} #:prefix {name}:)"), format!("{name}:{name}")),
                _ => (String::new(), format!("(@ {from} {name})")),
            };
            imports += &format!(" {import}");
            body = body.replace(&format!("{{{name}}}"), &reference);
        }
        let body = format!("{HOST_MODULES}\n(use-modules{imports})\n{}", body.replace(['{', '}'], ""));
        if own.is_empty() {
            files.push((format!("project{seed}/main.scm"), body));
            return files;
        }
        let mut exports = Vec::new();
        for name in own.into_iter().flat_map(|(names, _)| names) {
            let is_private = !name.contains("type") && random.usize(0..5) == 0;
            exports.extend((!is_private).then(|| name.clone()));
            homes.push(Home { name, exporters: vec![module.clone()], owner: is_private.then(|| module.clone()) });
        }
        let text = format!(
            "(define-module {module} #:export ({}))\n{body}(re-export {})\n",
            exports.join(" "),
            passed_on.join(" ")
        );
        files.push((format!("project{seed}/part{}.scm", files.len()), text));
    }
}
