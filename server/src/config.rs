//! `schemeflow.toml`, and the engine options that it shares with the command line and the editor.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use schemeflow_analysis::{Code, Engine, Implementation, Settings, Severity, StackMode, StoreMode};
use serde::{Deserialize, Serialize};

use crate::disk::follow;

pub(crate) const FILE_NAME: &str = "schemeflow.toml";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum EngineName {
    /// The solver, refined by the machine where that can be afforded
    Auto,
    /// The widened analysis alone: fast, and always finishes
    Solver,
    /// The abstract machine over the whole program, on fuel
    Machine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ImplementationName {
    Chez,
    Chicken,
    Gambit,
    Gauche,
    Guile,
    Mit,
    Racket,
    Schemeflow,
}

/// What an arm is reported as that is dead only for the data that the program's calls pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum NotExercised {
    Hint,
    Warning,
}

impl From<NotExercised> for Severity {
    fn from(level: NotExercised) -> Self {
        match level {
            NotExercised::Hint => Self::Hint,
            NotExercised::Warning => Self::Warning,
        }
    }
}

impl From<ImplementationName> for Implementation {
    fn from(name: ImplementationName) -> Self {
        match name {
            ImplementationName::Chez => Self::Chez,
            ImplementationName::Chicken => Self::Chicken,
            ImplementationName::Gambit => Self::Gambit,
            ImplementationName::Gauche => Self::Gauche,
            ImplementationName::Guile => Self::Guile,
            ImplementationName::Mit => Self::Mit,
            ImplementationName::Racket => Self::Racket,
            ImplementationName::Schemeflow => Self::Schemeflow,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ConfiguredStore {
    PerState,
    Global,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ConfiguredStack {
    Finite,
    Pushdown,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Args, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct MachineOptions {
    /// How many call sites the machine's addresses remember
    #[arg(long, value_name = "N")]
    k: Option<u8>,
    /// One store for each state, or one for all (which rules out garbage collection)
    #[arg(long)]
    store: Option<ConfiguredStore>,
    /// Turn abstract garbage collection off
    #[arg(long = "no-gc", action = clap::ArgAction::Set, num_args = 0, default_missing_value = "false")]
    gc: Option<bool>,
    /// Merge returns by procedure, or match each return to its call
    #[arg(long)]
    stack: Option<ConfiguredStack>,
    /// How much work the machine may do
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// In by-need code, make a thunk when its parameter is bound
    #[arg(long, action = clap::ArgAction::Set, num_args = 0, default_missing_value = "true")]
    postpone_thunks: Option<bool>,
}

/// One source's say on the engine. What it leaves out comes from the source below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Args)]
#[command(next_help_heading = "Engine")]
pub(crate) struct EngineOptions {
    /// Which analysis runs. Any option below implies the machine
    #[arg(long)]
    pub(crate) engine: Option<EngineName>,
    #[command(flatten)]
    pub(crate) machine: MachineOptions,
}

impl EngineOptions {
    /// Refuses a combination without meaning.
    pub(crate) fn validate(&self) -> Result<(), &'static str> {
        let but_fuel = MachineOptions { fuel: None, ..self.machine };
        match self.engine {
            Some(EngineName::Solver) if self.machine != MachineOptions::default() => {
                Err("the solver takes none of the machine's options")
            }
            Some(EngineName::Auto) if but_fuel != MachineOptions::default() => {
                Err("the engine `auto` takes only the fuel option; the others need the engine `machine`")
            }
            _ if self.machine.store == Some(ConfiguredStore::Global) && self.machine.gc == Some(true) => {
                Err("garbage collection needs a store for each state")
            }
            _ => Ok(()),
        }
    }

    fn chosen_engine(&self) -> Option<EngineName> {
        self.engine.or((self.machine != MachineOptions::default()).then_some(EngineName::Machine))
    }

    pub(crate) fn over(&self, below: &Self) -> Settings {
        let (above, under, default) = (self.machine, below.machine, Settings::default());
        let fuel = above.fuel.or(under.fuel);
        let is_global = above.store.or(under.store) == Some(ConfiguredStore::Global);
        match self.chosen_engine().or(below.chosen_engine()).unwrap_or(EngineName::Auto) {
            EngineName::Auto => Settings { fuel, ..default },
            EngineName::Solver => Settings { engine: Engine::Solver, ..default },
            EngineName::Machine => Settings {
                engine: Engine::Machine,
                k: above.k.or(under.k).unwrap_or(default.k),
                store: if is_global { StoreMode::Global } else { StoreMode::PerState },
                gc: !is_global && above.gc.or(under.gc).unwrap_or(default.gc),
                stack: match above.stack.or(under.stack) {
                    Some(ConfiguredStack::Finite) => StackMode::Finite,
                    Some(ConfiguredStack::Pushdown) => StackMode::Pushdown,
                    None => default.stack,
                },
                fuel,
                postpone_thunks: above.postpone_thunks.or(under.postpone_thunks).unwrap_or(default.postpone_thunks),
            },
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum ConfiguredSeverity {
    Error,
    Warning,
    Information,
    Hint,
    Off,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct WrittenConfig {
    library_paths: Vec<PathBuf>,
    exclude: Vec<String>,
    globals: Vec<String>,
    loaded_together: Vec<Vec<String>>,
    installed_libraries: Option<bool>,
    implementation: Option<ImplementationName>,
    not_exercised: Option<NotExercised>,
    engine: Option<EngineName>,
    machine: MachineOptions,
    severities: BTreeMap<String, ConfiguredSeverity>,
    indent: BTreeMap<String, usize>,
}

/// Sets of files, each given by patterns that start at the project's root.
#[derive(Clone, Debug, Default)]
pub(crate) struct FileSets {
    patterns: Vec<Vec<String>>,
    sets: Vec<GlobSet>,
}

impl PartialEq for FileSets {
    fn eq(&self, other: &Self) -> bool {
        self.patterns == other.patterns
    }
}

impl FileSets {
    pub(crate) fn new(patterns: &[Vec<String>]) -> Result<Self, String> {
        let set = |patterns: &Vec<String>| {
            let mut set = GlobSetBuilder::new();
            for pattern in patterns.iter().map(|pattern| pattern.trim_start_matches("./").trim_matches('/')) {
                // A folder stands for all that is under it.
                for pattern in [pattern, &format!("{pattern}/**")] {
                    set.add(GlobBuilder::new(pattern).literal_separator(true).build()?);
                }
            }
            set.build()
        };
        let sets = patterns.iter().map(set).collect::<Result<_, _>>();
        Ok(Self { patterns: patterns.to_vec(), sets: sets.map_err(|error| format!("in loaded-together: {error}"))? })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    /// The numbers of the sets that have a path.
    pub(crate) fn holding(&self, below_root: &Path) -> Vec<usize> {
        (0..self.sets.len()).filter(|&number| self.sets[number].is_match(below_root)).collect()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Config {
    /// The folder that holds the file.
    pub(crate) root: PathBuf,
    pub(crate) library_paths: Vec<PathBuf>,
    pub(crate) implementation: Option<Implementation>,
    pub(crate) globals: Vec<String>,
    pub(crate) loaded_together: FileSets,
    pub(crate) installed_libraries: Option<bool>,
    pub(crate) not_exercised: Option<NotExercised>,
    pub(crate) engine: EngineOptions,
    pub(crate) severities: Vec<(Code, Option<Severity>)>,
    pub(crate) indent: Vec<(String, usize)>,
    /// What is wrong with the file. It then sets nothing.
    pub(crate) problem: Option<String>,
    exclude: Option<Gitignore>,
}

impl Config {
    pub(crate) fn new(root: &Path, text: Result<&str, String>) -> Self {
        text.and_then(|text| Self::parse(root, text)).unwrap_or_else(|problem| Self {
            root: root.to_owned(),
            problem: Some(format!("{}: {}", root.join(FILE_NAME).display(), problem.trim_end())),
            ..Self::default()
        })
    }

    fn parse(root: &Path, text: &str) -> Result<Self, String> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let written: WrittenConfig =
            toml::from_str(&text).map_err(|error| format!("{error}{}", pasted(&text, &error)))?;
        let engine = EngineOptions { engine: written.engine, machine: written.machine };
        engine.validate()?;
        let mut exclude = GitignoreBuilder::new(root);
        for pattern in &written.exclude {
            let (negation, rest) = pattern.split_at(usize::from(pattern.starts_with('!')));
            let anchored = rest.strip_prefix("./").map(|rest| format!("{negation}/{rest}"));
            exclude.add_line(None, anchored.as_ref().unwrap_or(pattern)).map_err(|error| error.to_string())?;
        }
        Ok(Self {
            root: root.to_owned(),
            library_paths: written.library_paths.iter().map(|path| follow(&root.join(path))).collect(),
            globals: written.globals,
            installed_libraries: written.installed_libraries,
            loaded_together: FileSets::new(&written.loaded_together)?,
            implementation: written.implementation.map(Into::into),
            not_exercised: written.not_exercised,
            engine,
            severities: written.severities.iter().map(severity).collect::<Result<_, _>>()?,
            indent: written.indent.into_iter().collect(),
            problem: None,
            exclude: Some(exclude.build().map_err(|error| error.to_string())?),
        })
    }

    pub(crate) fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let matches = |patterns: &Gitignore| patterns.matched_path_or_any_parents(path, is_folder).is_ignore();
        path.starts_with(&self.root) && self.exclude.as_ref().is_some_and(matches)
    }
}

/// Names a character from a word processor on the line of an error, since it looks like the right one.
fn pasted(text: &str, error: &toml::de::Error) -> &'static str {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
    match text.lines().nth(before.matches('\n').count()).unwrap_or_default() {
        line if line.contains('\u{a0}') => "the line holds a no-break space; use a plain one",
        line if line.contains(['“', '”', '‘', '’']) => "the line holds curly quotes; use straight ones",
        _ => "",
    }
}

fn severity((name, level): (&String, &ConfiguredSeverity)) -> Result<(Code, Option<Severity>), String> {
    let code = Code::named(name).ok_or_else(|| {
        format!("unknown code `{name}` under [severities]; the codes are {}", Code::ALL.map(Code::as_str).join(", "))
    })?;
    let severity = match level {
        ConfiguredSeverity::Error => Some(Severity::Error),
        ConfiguredSeverity::Warning => Some(Severity::Warning),
        ConfiguredSeverity::Information => Some(Severity::Information),
        ConfiguredSeverity::Hint => Some(Severity::Hint),
        ConfiguredSeverity::Off => None,
    };
    Ok((code, severity))
}
