//! What each name of an implementation means. A catalogue is read when a file first needs it.
//!
//! Its text has a `[module]` line, then lines that each start with what their names are: `syntax`, `value`, or a
//! number of arguments such as `2`, `1-3` or `0+`. With `1?`, they are predicates that only give booleans.
//!
//! Our definitions see each other. Those whose names start with `%`, and the primitives, are in no module.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{Forms, NodeId, parse, read};
use smol_str::SmolStr;

use super::{DECLARATIONS, Implementation, has_word, portable};
use crate::builtins::{
    Builtin, BuiltinId, Calls, ContainerPart, ControlBuiltin, Cost, Effect, Habits, Kinds, Leeway, Leniency, Mutates,
    Order, Purpose, ValueSource,
};

/// The most parameters that a row tells apart.
const PARAMETERS: [Kinds; 16] = [Kinds::ANY; 16];

/// The names of one implementation or standard.
pub(crate) struct Exports {
    /// What it exports, as [`Catalogue`] reads it.
    pub(super) names: &'static str,
    /// Names beyond R5RS's that mean what ours do.
    pub(super) shares: &'static str,
    /// Procedures that can reach every global.
    pub(crate) evaluators: &'static str,
    /// Procedures that keep no argument and call none, beside those that `names` lists as predicates.
    pub(super) inspectors: &'static [Inspectors],
    /// What some of its own procedures are for.
    pub(crate) purposes: &'static [(Purpose, &'static str)],
    pub(super) habits: Habits,
    /// What our definitions are built on, beside the builtins.
    pub(super) primitives: &'static [&'static [EffectOnly]],
    /// Our definitions. The first one of a name counts.
    pub(super) scheme: &'static [&'static str],
}

impl Exports {
    pub(super) const NONE: Self = Self {
        names: "",
        shares: "",
        evaluators: "",
        inspectors: &[],
        purposes: &[],
        habits: Habits::all(),
        primitives: &[],
        scheme: &[],
    };
}

pub(super) struct Inspectors {
    give: ValueSource,
    change: Mutates,
    names: &'static str,
}

impl Inspectors {
    pub(super) const fn giving(give: Kinds, names: &'static str) -> Self {
        Self::making(ValueSource::Any(give), names)
    }

    pub(super) const fn making(give: ValueSource, names: &'static str) -> Self {
        Self { give, change: Mutates::Nothing, names }
    }

    pub(super) const fn writing(give: Kinds, names: &'static str) -> Self {
        Self::giving(give, names).changing(Mutates::Within(Kinds::PORT))
    }

    pub(super) const fn changing(self, change: Mutates) -> Self {
        Self { change, ..self }
    }
}

/// A procedure that has an abstract effect and cannot be run.
pub(super) struct EffectOnly {
    pub(super) name: &'static str,
    /// How many arguments it takes, unless it takes any number.
    pub(super) count: Option<usize>,
    pub(super) effect: Effect,
}

impl EffectOnly {
    fn changed_kinds(&self) -> Kinds {
        if let Effect::Stores { part: ContainerPart::Field(kind, _), .. } = self.effect { kind } else { Kinds::empty() }
    }
}

fn changes_within(kinds: Kinds) -> Mutates {
    if kinds.is_empty() { Mutates::Nothing } else { Mutates::Within(kinds) }
}

pub(crate) struct Catalogue {
    /// Tells it from the others.
    pub(crate) number: usize,
    pub(crate) names: Vec<HostName>,
    modules: FxHashMap<&'static str, Range<usize>>,
    models: FxHashMap<BuiltinId, CatalogueForm>,
    /// The first row of each name that is a procedure, or a macro of ours.
    rows: FxHashMap<&'static str, usize>,
}

pub(crate) struct HostName {
    pub(crate) name: &'static str,
    pub(crate) meaning: HostMeaning,
    /// The least and the most arguments, if it is a procedure.
    arity: Option<(usize, Option<usize>)>,
}

#[derive(Clone, Copy)]
pub(crate) enum HostMeaning {
    /// What our own form or procedure with this name does.
    Standard(&'static str),
    Procedure(BuiltinId),
    /// A `syntax-rules` form of ours.
    Macro(CatalogueForm),
    /// Ours, if we have a form of the same name.
    Syntax,
    Value,
    Evaluator,
}

/// A form in one of our Scheme files.
pub(crate) type CatalogueForm = (&'static Forms, NodeId);

const DESCRIPTIONS: usize = Implementation::ALL.len() + 2;

static CATALOGUES: [OnceLock<Catalogue>; DESCRIPTIONS] = [const { OnceLock::new() }; DESCRIPTIONS];

fn description(number: usize) -> &'static Exports {
    match Implementation::ALL.get(number) {
        Some(implementation) => implementation.description().exports,
        None if number == DESCRIPTIONS - 2 => &portable::exports::SRFIS,
        None => &portable::exports::UNKNOWN,
    }
}

/// A Scheme that we cannot tell may have any habit.
pub(crate) fn habits_of(scheme: Option<Implementation>) -> Habits {
    match scheme {
        Some(Implementation::Schemeflow) => Habits::empty(),
        Some(scheme) => scheme.description().exports.habits,
        None => Habits::all(),
    }
}

/// Whether one of these implementations has a procedure of this name, and none has a macro. No catalogue is read.
pub(crate) fn is_procedure_somewhere(name: &str) -> bool {
    sort_somewhere(name) == Some(true)
}

pub(crate) fn is_name_somewhere(name: &str) -> bool {
    sort_somewhere(name).is_some()
}

/// Whether an implementation may have a name that its list lacks. The lists leave out its internals, and its constants
/// differ between systems.
pub(crate) fn may_be_unlisted(name: &str, own: Option<Implementation>) -> bool {
    name.starts_with(['$', '%'])
        || name.contains('#')
        || !name.is_ascii()
        || name.contains(|it: char| it.is_ascii_uppercase()) && !name.contains(|it: char| it.is_ascii_lowercase())
        || own.is_some_and(|own| has_word(own.description().unlisted, name))
}

fn sort_somewhere(name: &str) -> Option<bool> {
    static IS_PROCEDURE: OnceLock<FxHashMap<&str, bool>> = OnceLock::new();
    let index = IS_PROCEDURE.get_or_init(|| {
        let mut index = FxHashMap::default();
        for line in (0..DESCRIPTIONS).flat_map(|number| description(number).names.lines()) {
            let has_arity = line.starts_with(|first: char| first.is_ascii_digit());
            line.split(' ').skip(1).for_each(|name| *index.entry(name).or_insert(true) &= has_arity);
        }
        index
    });
    index.get(name).copied()
}

impl Catalogue {
    pub(crate) fn numbered(number: usize) -> &'static Self {
        CATALOGUES[number].get_or_init(|| Self::read(number))
    }

    pub(crate) fn of(implementation: Implementation) -> &'static Self {
        Self::numbered(Implementation::ALL.iter().position(|&other| other == implementation).unwrap_or_default())
    }

    /// The procedures that a file has whose implementation we cannot tell.
    pub(crate) fn of_any() -> (&'static Self, Range<usize>) {
        let catalogue = Self::numbered(DESCRIPTIONS - 1);
        (catalogue, 0..catalogue.names.len())
    }

    pub(crate) fn is_guess(&self) -> bool {
        self.number == DESCRIPTIONS - 1
    }

    /// The catalogue that has a module, and where its names are. `own` is asked first.
    pub(crate) fn find(module: &str, own: Option<Implementation>) -> Option<(&'static Self, Range<usize>)> {
        let alias = own.and_then(|own| own.description().aliases.iter().find(|(alias, _)| *alias == module));
        let module = alias.map_or(module, |(_, name)| name);
        let first = module.split([' ', '/']).next().unwrap_or_default();
        let home = match first {
            "matchable" | "chibi" => Some(Self::of(Implementation::Chicken)),
            "srfi" => Some(Self::numbered(DESCRIPTIONS - 2)),
            _ => Implementation::showing(|description| has_word(description.libraries, first)).map(Self::of),
        };
        own.map(Self::of).into_iter().chain(home).find_map(|it| Some((it, it.modules.get(module)?.clone())))
    }

    /// Whether its modules have no further names there. The SRFIs are listed as Guile has them, and others add to them.
    pub(crate) fn is_whole_for(&self, own: Option<Implementation>) -> bool {
        match Implementation::ALL.get(self.number) {
            Some(owner) => owner.description().is_listed,
            None => own == Some(Implementation::Guile),
        }
    }

    /// Whether we say what some name of a module does. Its source would not fit that, as two kinds of table do not.
    pub(crate) fn describes(module: &str, own: Option<Implementation>) -> bool {
        let Some((catalogue, rows)) = Self::find(module, own) else { return false };
        catalogue.names[rows].iter().any(|entry| match entry.meaning {
            HostMeaning::Procedure(id) => match id.get().effect {
                Effect::Control(ControlBuiltin::Host) => false,
                Effect::Returns(ValueSource::Any(Kinds::BOOLEAN)) => entry.arity != Some((1, Some(1))),
                _ => true,
            },
            HostMeaning::Standard(_) | HostMeaning::Macro(_) => true,
            HostMeaning::Syntax => module.split(' ').next_back() == Some(entry.name),
            HostMeaning::Value | HostMeaning::Evaluator => false,
        })
    }

    /// The smallest of an implementation's modules that has a name. A standard library prefers those of R6RS.
    pub(crate) fn exporting(name: &str, own: Implementation, is_standard: bool) -> Option<&'static str> {
        let having = |catalogue: &'static Self| {
            let modules = catalogue.modules.iter();
            let having = modules.filter(|(_, rows)| catalogue.names[(*rows).clone()].iter().any(|it| it.name == name));
            having.map(|(&module, rows)| (rows.len(), module)).min().map(|(_, module)| module)
        };
        let srfis = || Some(Self::numbered(DESCRIPTIONS - 2)).filter(|it| !is_standard && it.is_whole_for(Some(own)));
        let standard = is_standard.then(|| having(Self::of(Implementation::R6rs))).flatten();
        standard.or_else(|| having(Self::of(own))).or_else(|| having(srfis()?))
    }

    #[cfg(test)]
    pub(crate) fn modules(&self) -> impl Iterator<Item = (&'static str, &[HostName])> {
        let sorted: std::collections::BTreeMap<_, _> = self.modules.iter().collect();
        sorted.into_iter().map(|(&module, names)| (module, &self.names[names.clone()]))
    }

    /// Our definition of a procedure that a catalogue gave, and that catalogue.
    pub(crate) fn model(builtin: BuiltinId) -> Option<(CatalogueForm, &'static Self)> {
        let catalogue = Self::numbered(builtin.host()?);
        Some((*catalogue.models.get(&builtin)?, catalogue))
    }

    /// Where the procedure or macro is that our definitions mean by this name.
    pub(crate) fn row(&self, name: &str) -> Option<usize> {
        self.rows.get(name).copied()
    }

    pub(crate) fn procedure(&self, name: &str) -> Option<BuiltinId> {
        if let HostMeaning::Procedure(id) = self.names[self.row(name)?].meaning { Some(id) } else { None }
    }

    /// Whether it has a procedure of this name that refuses this many arguments, and none that takes them.
    pub(crate) fn refuses(&self, name: &str, count: usize) -> bool {
        let mut arities = self.names.iter().filter(|entry| entry.name == name).map(|entry| entry.arity).peekable();
        let refuses = |(least, most): (usize, Option<usize>)| count < least || most.is_some_and(|most| count > most);
        arities.peek().is_some() && arities.all(|arity| arity.is_some_and(refuses))
    }

    fn read(number: usize) -> Self {
        let description = description(number);
        let mut reader = CatalogueReader {
            is_extensible: [&portable::exports::R6RS, &portable::exports::SRFIS]
                .into_iter()
                .any(|it| std::ptr::eq(it, description)),
            shares: description.shares.split_ascii_whitespace().collect(),
            evaluators: description.evaluators.split_ascii_whitespace().collect(),
            inspectors: description
                .inspectors
                .iter()
                .flat_map(|group| group.names.split_ascii_whitespace().map(move |name| (name, group)))
                .collect(),
            purposes: description.purposes,
            definitions: description.scheme.iter().rev().flat_map(|text| definitions(text)).collect(),
            primitives: description.primitives.iter().copied().flatten().map(|it| (it.name, it)).collect(),
            rows: Vec::new(),
            catalogue: Self {
                number,
                names: Vec::new(),
                modules: FxHashMap::default(),
                models: FxHashMap::default(),
                rows: FxHashMap::default(),
            },
        };
        let declarations: FxHashSet<&str> = DECLARATIONS.split_ascii_whitespace().collect();
        for section in description.names.split("\n[").filter(|section| !section.is_empty()) {
            let (module, lines) = section.trim_start_matches('[').split_once("]\n").expect("a module has a title");
            let first = reader.catalogue.names.len();
            for (sort, names) in lines.lines().filter_map(|line| line.split_once(' ')) {
                names
                    .split(' ')
                    .filter(|name| !declarations.contains(name))
                    .for_each(|name| reader.add(module, sort, name));
            }
            reader.catalogue.modules.insert(module, first..reader.catalogue.names.len());
        }
        let mut private: Vec<&str> = reader.definitions.keys().copied().filter(|name| name.starts_with('%')).collect();
        private.sort_unstable();
        private.into_iter().for_each(|name| reader.add("", "0+", name));
        description.primitives.iter().copied().flatten().for_each(|primitive| reader.add_primitive(primitive));
        BuiltinId::define_hosted(number, reader.rows);
        reader.catalogue
    }
}

/// The name that each form defines, and the form.
fn definitions(text: &str) -> impl Iterator<Item = (&'static str, CatalogueForm)> + use<> {
    let forms: &'static Forms = Box::leak(Box::new(read(&parse(text)).0));
    forms.top_level().iter().filter_map(move |&form| {
        let target = *forms.items(form).get(1)?;
        Some((forms.symbol(forms.items(target).first().copied().unwrap_or(target))?.as_str(), (forms, form)))
    })
}

struct CatalogueReader {
    /// It describes a standard, whose procedures an implementation may give more arguments.
    is_extensible: bool,
    shares: FxHashSet<&'static str>,
    evaluators: FxHashSet<&'static str>,
    inspectors: FxHashMap<&'static str, &'static Inspectors>,
    purposes: &'static [(Purpose, &'static str)],
    definitions: FxHashMap<&'static str, CatalogueForm>,
    primitives: FxHashMap<&'static str, &'static EffectOnly>,
    rows: Vec<Builtin>,
    catalogue: Catalogue,
}

impl CatalogueReader {
    fn add(&mut self, module: &str, sort: &str, name: &'static str) {
        let number = |text: &str| text.parse::<usize>().ok();
        let arity = match sort.split_once(['-', '+']) {
            Some((least, most)) => number(least).map(|least| (least, number(most))),
            None => number(sort.trim_end_matches('?')).map(|count| (count, Some(count))),
        };
        let is_standard =
            |builtin: &Builtin| builtin.libraries.iter().any(|own| *own == "scheme r5rs" || *own == module);
        let meaning = match (self.definitions.get(name), arity) {
            _ if self.evaluators.contains(name) => HostMeaning::Evaluator,
            _ if matches!(name, "eval" | "load") => HostMeaning::Standard(name),
            (Some(&definition), _) => self.defined(name, arity, definition),
            _ if self.shares.contains(name) || BuiltinId::named(name).is_some_and(|id| is_standard(id.get())) => {
                self.extended(name, arity).map_or(HostMeaning::Standard(name), HostMeaning::Procedure)
            }
            (_, Some(arity)) => HostMeaning::Procedure(self.unmodelled(name, arity, sort == "1?")),
            _ if sort == "syntax" => HostMeaning::Syntax,
            _ => HostMeaning::Value,
        };
        self.push(HostName { name, meaning, arity });
    }

    fn add_primitive(&mut self, primitive: &EffectOnly) {
        let EffectOnly { name, count, effect } = *primitive;
        let arity = (count.unwrap_or(0), count);
        let changes = changes_within(primitive.changed_kinds());
        let id = self.row(Builtin { effect, changes, calls: Calls::NOTHING, ..self.procedure(name, arity) });
        self.push(HostName { name, meaning: HostMeaning::Procedure(id), arity: Some(arity) });
    }

    fn push(&mut self, entry: HostName) {
        if matches!(entry.meaning, HostMeaning::Procedure(_) | HostMeaning::Macro(_)) {
            self.catalogue.rows.entry(entry.name).or_insert(self.catalogue.names.len());
        }
        self.catalogue.names.push(entry);
    }

    /// The row of a procedure that we define. It may do what anything that its definition names does.
    fn modelled(&self, unknown: Builtin, definition: CatalogueForm) -> Builtin {
        let (mut changed, mut calls) = (Kinds::empty(), Calls { handler: false, ..unknown.calls });
        let (mut pending, mut met) = (vec![definition], FxHashSet::default());
        while let Some((forms, node)) = pending.pop() {
            pending.extend(forms.items(node).iter().map(|&item| (forms, item)));
            let Some(name) = forms.symbol(node).map(SmolStr::as_str).filter(|&name| met.insert(name)) else { continue };
            if let Some(named) = BuiltinId::named(name).map(BuiltinId::get) {
                changed |= named.changed_kinds();
                calls.order = calls.order.max(named.calls.order);
                calls.handler |= named.calls.handler;
            } else if let Some(primitive) = self.primitives.get(name) {
                changed |= primitive.changed_kinds();
            } else {
                pending.extend(self.definitions.get(name));
            }
        }
        Builtin { effect: Effect::Prelude, changes: changes_within(changed), calls, leeway: Leeway::Fixed, ..unknown }
    }

    fn defined(
        &mut self,
        name: &'static str,
        arity: Option<(usize, Option<usize>)>,
        definition: CatalogueForm,
    ) -> HostMeaning {
        let (forms, form) = definition;
        let &[definer, target, value, ..] = forms.items(form) else { unreachable!("{name} is defined with a value") };
        let other = forms.symbol(value).map(SmolStr::as_str).filter(|_| forms.symbol(target).is_some());
        match (forms.symbol(definer).map(SmolStr::as_str), other) {
            (Some("define-syntax"), Some(keyword)) => HostMeaning::Standard(keyword),
            (Some("define-syntax"), None) => HostMeaning::Macro((forms, value)),
            (_, Some(builtin)) => {
                let original = BuiltinId::named(builtin).expect("another name is given only to a builtin");
                let signature = original.get().signature.replacen(builtin, name, 1).leak();
                HostMeaning::Procedure(self.row(Builtin {
                    name,
                    signature,
                    original: Some(original),
                    ..*original.get()
                }))
            }
            (_, None) => {
                let id = self.row(self.modelled(self.procedure(name, arity.unwrap_or((0, None))), definition));
                self.catalogue.models.insert(id, definition);
                HostMeaning::Procedure(id)
            }
        }
    }

    /// Its own row for one of our procedures, if it takes further arguments that cannot end up in the result.
    fn extended(&mut self, name: &str, arity: Option<(usize, Option<usize>)>) -> Option<BuiltinId> {
        let (original, most) = (BuiltinId::named(name)?, arity?.1?);
        let ours = original.get();
        (most > ours.parameters.len() && !ours.accepts(most) && !ours.effect.moves_values()).then(|| {
            let parameters = (0..most).map(|index| ours.parameter(index).unwrap_or(Kinds::ANY)).collect::<Vec<_>>();
            self.row(Builtin { parameters: parameters.leak(), original: Some(original), ..*ours })
        })
    }

    fn unmodelled(&mut self, name: &'static str, arity: (usize, Option<usize>), is_predicate: bool) -> BuiltinId {
        const PREDICATES: &Inspectors = &Inspectors::giving(Kinds::BOOLEAN, "");
        let unknown = self.procedure(name, arity);
        self.row(match self.inspectors.get(name).copied().or(is_predicate.then_some(PREDICATES)) {
            Some(group) => {
                Builtin { effect: Effect::Returns(group.give), changes: group.change, calls: Calls::NOTHING, ..unknown }
            }
            None => unknown,
        })
    }

    /// The row of a procedure of which we know only how many arguments it takes.
    fn procedure(&self, name: &'static str, (required, most): (usize, Option<usize>)) -> Builtin {
        let required = required.min(PARAMETERS.len());
        let most = most.filter(|&most| most <= PARAMETERS.len());
        let letters =
            |range: Range<usize>| range.map(|index| format!(" {}", char::from(b'a' + index as u8))).collect::<String>();
        let further = match most {
            Some(most) if most == required => String::new(),
            Some(most) => format!(" [{}]", letters(required..most).trim_start()),
            None => " more ...".to_owned(),
        };
        Builtin {
            name,
            libraries: &[],
            signature: format!("({name}{}{further})", letters(0..required)).leak(),
            doc: "A procedure of this implementation.",
            parameters: &PARAMETERS[..most.unwrap_or(required)],
            required,
            rest: (most.is_none() || self.is_extensible).then_some(Kinds::ANY),
            heeded: usize::MAX,
            effect: Effect::Control(ControlBuiltin::Host),
            returns_from: &[],
            is_total: false,
            leniency: Leniency::Always,
            changes: Mutates::World,
            calls: Calls { argument: None, order: Some(Order::Stated), handler: true },
            leeway: Leeway::Open,
            cost: Cost::Constant,
            purpose: self.purposes.iter().find(|(_, names)| has_word(names, name)).map_or(Purpose::Other, |it| it.0),
            original: None,
        }
    }

    fn row(&mut self, row: Builtin) -> BuiltinId {
        self.rows.push(row);
        BuiltinId::hosted(self.catalogue.number, self.rows.len() - 1)
    }
}
