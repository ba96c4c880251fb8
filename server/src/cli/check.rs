//! `schemeflow check`

use std::path::PathBuf;

use annotate_snippets::Renderer;
use clap::{Args, ColorChoice, ValueEnum};
use rustc_hash::FxHashSet;
use schemeflow_analysis::{Diagnostic, Disk, FileRange, Severity};
use serde::Serialize;

use super::input::{AnalysisOptions, FilePlace, InputFile, Opened, Workspace};
use super::{COULD_NOT_RUN, CommandResult, FOUND_PROBLEMS, batch, print, print_json, sarif, snippet, tell};

#[derive(Args)]
pub(super) struct CheckArguments {
    /// Files and folders, or `-` for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// How to print the findings
    #[arg(long, default_value = "text")]
    format: CheckFormat,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// Print no finding below this level. The exit code stays the same
    #[arg(long, value_name = "LEVEL", default_value = "hint")]
    min_severity: MinSeverity,
    /// When to colour the text
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,
    #[command(flatten)]
    analysis: AnalysisOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum CheckFormat {
    Text,
    Json,
    Sarif,
}

#[derive(Clone, Copy, ValueEnum)]
enum MinSeverity {
    Error,
    Warning,
    Information,
    Hint,
}

impl From<MinSeverity> for Severity {
    fn from(level: MinSeverity) -> Self {
        match level {
            MinSeverity::Error => Self::Error,
            MinSeverity::Warning => Self::Warning,
            MinSeverity::Information => Self::Information,
            MinSeverity::Hint => Self::Hint,
        }
    }
}

#[derive(Serialize)]
pub(super) struct PlacedFinding {
    pub(super) code: &'static str,
    #[serde(serialize_with = "by_name")]
    pub(super) severity: Severity,
    pub(super) message: String,
    #[serde(flatten)]
    pub(super) place: FilePlace,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) related: Vec<Related>,
    #[serde(skip)]
    text: String,
}

#[derive(Serialize)]
pub(super) struct Related {
    pub(super) message: String,
    #[serde(flatten)]
    pub(super) place: FilePlace,
}

fn by_name<S: serde::Serializer>(severity: &Severity, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(severity.as_str())
}

enum CheckedFile {
    Done { findings: Vec<PlacedFinding>, note: Option<String>, unfollowed: usize },
    Unreadable(String),
}

pub(super) fn run(arguments: &CheckArguments) -> CommandResult {
    let workspace = Workspace::new(&arguments.analysis, &arguments.paths)?;
    let inputs = inputs(&workspace, &arguments.paths)?;
    let renderer = (arguments.format == CheckFormat::Text).then(|| renderer(arguments.color));
    let results = batch::each(&workspace, &inputs, &|snapshot, input| match workspace.open(snapshot, input) {
        Ok(opened) => check_one(&opened, renderer.as_ref(), inputs.len() > 1),
        Err(why) => CheckedFile::Unreadable(why),
    });
    workspace.guesses(&inputs).iter().for_each(|guess| tell(guess));

    let named: FxHashSet<&PathBuf> = arguments.paths.iter().collect();
    let (mut all, mut checked, mut all_unfollowed, mut has_failed) = (Vec::new(), 0, 0, false);
    for (input, result) in inputs.iter().zip(results) {
        let name = input.name.display();
        match result {
            Some(CheckedFile::Done { findings, note, unfollowed }) => {
                all_unfollowed += unfollowed;
                note.inspect(|note| tell(note));
                all.extend(findings);
                checked += 1;
            }
            Some(CheckedFile::Unreadable(why)) if !named.contains(&input.name) => {
                tell(&format!("{name}: skipped: {why}"))
            }
            Some(CheckedFile::Unreadable(why)) => {
                tell(&format!("{name}: {why}"));
                has_failed = true;
            }
            None => {
                tell(&format!("{name}: not checked, because of a bug in schemeflow"));
                has_failed = true;
            }
        }
    }
    let least_fatal = if arguments.deny_warnings { Severity::Warning } else { Severity::Error };
    let is_fatal = all.iter().any(|finding| finding.severity <= least_fatal);
    let hidden = all.extract_if(.., |finding| finding.severity > arguments.min_severity.into()).count();
    match arguments.format {
        CheckFormat::Text => print(|out| all.iter().try_for_each(|finding| writeln!(out, "{}\n", finding.text)))?,
        CheckFormat::Json => print_json(&all)?,
        CheckFormat::Sarif => print_json(&sarif::log(&all))?,
    };
    if inputs.is_empty() {
        let paths: Vec<String> = arguments.paths.iter().map(|path| path.display().to_string()).collect();
        tell(&format!("found no Scheme file in {}, so nothing was checked", paths.join(", ")));
    } else if arguments.format == CheckFormat::Text && (checked > 0 || !has_failed) {
        tell(&summary(&all, hidden, checked, all_unfollowed));
    }
    Ok(if has_failed {
        COULD_NOT_RUN
    } else if is_fatal {
        FOUND_PROBLEMS
    } else {
        0
    }
    .into())
}

/// Each file once, in the order given.
pub(super) fn inputs(workspace: &Workspace, paths: &[PathBuf]) -> Result<Vec<InputFile>, String> {
    let mut inputs = Vec::new();
    for name in paths {
        let input = workspace.input(name)?;
        if input.text.is_some() || !input.path.is_dir() {
            inputs.push(input);
            continue;
        }
        input.path.read_dir().map_err(|error| format!("{}: {error}", name.display()))?;
        let walk = workspace.disk.walk(&input.path);
        walk.skipped.iter().for_each(|skipped| tell(skipped));
        for path in walk.files.iter() {
            // The walk knows only the configuration of its root, and a folder below may have its own.
            let config = path.parent().and_then(|folder| workspace.disk.config(folder));
            if !config.is_some_and(|config| config.excludes(path, false)) {
                let below = path.strip_prefix(&input.path).unwrap_or(path);
                let name = name.strip_prefix(".").unwrap_or(name).join(below);
                inputs.push(InputFile { name, path: path.clone(), text: None });
            }
        }
    }
    let mut seen = FxHashSet::default();
    inputs.retain(|input| seen.insert(workspace.disk.name(&input.path)));
    inputs.iter().try_for_each(|input| workspace.validate(input))?;
    Ok(inputs)
}

fn renderer(color: ColorChoice) -> Renderer {
    let is_colored = match color {
        ColorChoice::Auto => {
            anstream::AutoStream::auto(std::io::stdout()).current_choice() != anstream::ColorChoice::Never
        }
        chosen => chosen == ColorChoice::Always,
    };
    if is_colored { Renderer::styled() } else { Renderer::plain() }
}

fn check_one(opened: &Opened, renderer: Option<&Renderer>, makes_room: bool) -> CheckedFile {
    let findings = opened.snapshot.diagnostics(opened.file).iter().map(|it| finding(opened, it, renderer)).collect();
    let (note, unfollowed) = (opened.analyse(), opened.snapshot.unfollowed(opened.file));
    if makes_room {
        opened.snapshot.release(opened.file);
    }
    CheckedFile::Done { findings, note, unfollowed }
}

fn finding(opened: &Opened, diagnostic: &Diagnostic, renderer: Option<&Renderer>) -> PlacedFinding {
    let related = |(at, message): &(FileRange, String)| Related { message: message.clone(), place: opened.place(*at) };
    PlacedFinding {
        code: diagnostic.code.as_str(),
        severity: diagnostic.severity,
        message: diagnostic.message.clone(),
        place: opened.place(FileRange { file: opened.file, range: diagnostic.range }),
        related: diagnostic.related.iter().map(related).collect(),
        text: renderer.map(|renderer| snippet::diagnostic(renderer, opened, diagnostic)).unwrap_or_default(),
    }
}

fn summary(findings: &[PlacedFinding], hidden: usize, files: usize, unfollowed: usize) -> String {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let nouns = [
        (Severity::Error, "error"),
        (Severity::Warning, "warning"),
        (Severity::Information, "note"),
        (Severity::Hint, "hint"),
    ];
    let counts = nouns.map(|(severity, noun)| (findings.iter().filter(|it| it.severity == severity).count(), noun));
    let parts: Vec<String> =
        counts.into_iter().filter(|(count, _)| *count > 0).map(|(count, noun)| counted(count, noun)).collect();
    let found = if parts.is_empty() { "nothing to report".to_owned() } else { parts.join(", ") };
    let blindness = match unfollowed {
        0 => String::new(),
        1 => "; 1 import or load could not be followed".to_owned(),
        count => format!("; {count} imports and loads could not be followed"),
    };
    let hidden = if hidden == 0 { String::new() } else { format!("; {} not shown", counted(hidden, "lesser finding")) };
    format!("{found} in {}{hidden}{blindness}", counted(files, "file"))
}
