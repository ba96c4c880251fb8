//! The REPL on a terminal: line editing, history and completion.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use etcetera::BaseStrategy;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Context, Editor, Event, EventContext, EventHandler, Helper,
    Highlighter, Hinter, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use schemeflow_syntax::is_unfinished;

use super::Repl;
use crate::cli::tell;
use crate::printable::plain;

const MAX_HISTORY: usize = 1_000;

/// Keys that follow one another sooner than this were not typed.
const MAX_PASTED_GAP: Duration = Duration::from_millis(10);

#[derive(Clone, Default, Helper, Highlighter, Hinter)]
struct LineHelper {
    names: Arc<Mutex<BTreeSet<String>>>,
    last_key: Arc<Mutex<Option<Instant>>>,
}

fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl LineHelper {
    /// The word that the text ends in, and the names that start with it. There are none in a string or a comment.
    fn completions<'t>(&self, text: &'t str) -> (&'t str, Vec<String>) {
        let before = text.trim_end_matches(|it: char| !it.is_whitespace() && !"()[]'`,\";".contains(it));
        let word = &text[before.len()..];
        // Wherever a name can stand, an opener leaves the text unfinished until it is closed.
        let closed = |opener| format!("{before}{}{opener}", ")".repeat(before.len()));
        if word.is_empty() || before.ends_with('\'') || is_unfinished(&closed("")) || !is_unfinished(&closed("(")) {
            return (word, Vec::new());
        }
        let names = locked(&self.names);
        (word, names.range(word.to_owned()..).take_while(|name| name.starts_with(word)).cloned().collect())
    }
}

impl Completer for LineHelper {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        let (word, names) = self.completions(&line[..cursor]);
        Ok((cursor - word.len(), names))
    }
}

/// A terminal that does not mark a paste sends its tabs as keys, so a Tab that has nothing to complete is a tab.
impl ConditionalEventHandler for LineHelper {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let is_pasted = locked(&self.last_key).replace(Instant::now()).is_some_and(|it| it.elapsed() < MAX_PASTED_GAP);
        event.get(0).filter(|&&key| key == KeyEvent(KeyCode::Tab, Modifiers::NONE))?;
        let completes = match self.completions(&context.line()[..context.pos()]) {
            (_, names) if !is_pasted => !names.is_empty(),
            (word, names) => matches!(&names[..], [only] if only != word),
        };
        (!completes).then(|| Cmd::Insert(1, "\t".to_owned()))
    }
}

impl Validator for LineHelper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if is_unfinished(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

fn history_file() -> Option<PathBuf> {
    let folders = etcetera::choose_base_strategy().ok()?;
    let folder = folders.state_dir().unwrap_or_else(|| folders.data_dir()).join("schemeflow");
    std::fs::create_dir_all(&folder).ok()?;
    // Opening a FIFO would wait for a writer.
    Some(folder.join("history")).filter(|file| file.is_file() || !file.exists())
}

pub(super) fn converse(repl: &mut Repl, interrupt: &AtomicBool) -> rustyline::Result<ExitCode> {
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(MAX_HISTORY)?;
    let mut editor: Editor<LineHelper, FileHistory> = Editor::with_config(config.auto_add_history(true).build())?;
    let (scheme, history) = (LineHelper::default(), history_file());
    editor.set_helper(Some(scheme.clone()));
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(scheme.clone())));
    // A REPL works without its history, as on the first run or in a read-only home.
    _ = history.as_ref().map(|file| editor.load_history(file));
    println!("schemeflow {}. Ctrl-C stops an evaluation, and Ctrl-D leaves.", env!("CARGO_PKG_VERSION"));
    loop {
        repl.session.end_line();
        locked(&scheme.names).extend(repl.session.take_names());
        let text = match editor.readline(&format!("{}> ", plain(repl.library.as_deref().unwrap_or_default()))) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                tell("that input was dropped, since it is not UTF-8");
                continue;
            }
            Err(error) => return Err(error),
        };
        _ = history.as_ref().map(|file| editor.append_history(file));
        interrupt.store(false, Ordering::Relaxed);
        if let Some(status) = repl.evaluate(&text) {
            return Ok(status);
        }
    }
}
