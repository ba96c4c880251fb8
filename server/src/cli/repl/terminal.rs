//! The REPL on a terminal: line editing, history and completion.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use etcetera::BaseStrategy;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{CompletionType, Config, Context, Editor, Helper, Highlighter, Hinter};
use schemeflow_syntax::is_unfinished;

use super::Repl;

const MAX_HISTORY: usize = 1_000;

#[derive(Default, Helper, Highlighter, Hinter)]
struct Scheme {
    /// In order, each once.
    names: Vec<String>,
}

impl Completer for Scheme {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..cursor].trim_end_matches(|it: char| !it.is_whitespace() && !"()[]'`,\";".contains(it));
        let word = &line[before.len()..cursor];
        let is_name = !word.is_empty() && !before.ends_with(['\'', '"']);
        Ok((before.len(), self.names.iter().filter(|name| is_name && name.starts_with(word)).cloned().collect()))
    }
}

impl Validator for Scheme {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

fn history_file() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.data_dir()).join("schemeflow");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

pub(super) fn converse(repl: &mut Repl, interrupt: &AtomicBool) -> rustyline::Result<ExitCode> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(MAX_HISTORY)?;
    let mut editor: Editor<Scheme, FileHistory> = Editor::with_config(config.auto_add_history(true).build())?;
    let history = history_file();
    // A REPL works without its history, as on the first run or in a read-only home.
    _ = history.as_ref().map(|file| editor.load_history(file));
    println!("schemeflow {}. Ctrl-C stops an evaluation, and Ctrl-D leaves.", env!("CARGO_PKG_VERSION"));
    loop {
        repl.session.end_line();
        let mut names: Vec<String> = repl.session.names().map(str::to_owned).collect();
        names.sort_unstable();
        names.dedup();
        editor.set_helper(Some(Scheme { names }));
        let text = match editor.readline("> ") {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
            Err(error) => return Err(error),
        };
        _ = history.as_ref().map(|file| editor.append_history(file));
        interrupt.store(false, Ordering::Relaxed);
        if let Some(status) = repl.evaluate(&text) {
            return Ok(status);
        }
    }
}
