//! Reads and expands an input, and adds it to the session unless it has a syntax error.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use schemeflow_syntax::{TextRange, parse, read};
use smol_str::SmolStr;

use super::history::{FormId, History, Written};
use super::image::Pending;
use super::script::{Input, Script};
use super::{Session, Source, Spot};
use crate::core::MAX_PERMISSIONS;
use crate::execution::RunError;
use crate::link::Linked;
use crate::{Code, FileId, Severity, is_teaching_language};

/// An input that has joined the program.
pub(super) struct Added {
    pub(super) pending: Vec<Pending>,
    pub(super) ranges: FxHashMap<FormId, TextRange>,
}

impl Session {
    pub(super) fn add(&mut self, source: &Arc<Source>) -> Result<Added, Vec<RunError<Spot>>> {
        let refusal = |range, message: String| RunError::at(Some(Spot { source: source.clone(), range }), message);
        let code = without_first_line(&source.text).map_err(|message| vec![refusal(TextRange::default(), message)])?;
        let parsed = parse(&code);
        let errors = parsed.errors().iter().filter(|error| !error.foreign);
        let errors: Vec<_> = errors.map(|error| refusal(error.range, error.message.clone())).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let (forms, spans) = read(&parsed);
        let folder = &source.path.as_deref().and_then(Path::parent).unwrap_or(&self.folder).to_owned();
        let number = |&node| {
            self.form_count += 1;
            Written { id: FormId(self.form_count), node, forms: &forms, spans: &spans, text: &code, folder }
        };
        let written: Vec<Written> = forms.top_level().iter().map(number).collect();
        let reads_files = written.iter().any(Written::reads_files);
        if reads_files {
            self.files_read.iter().for_each(|path| self.host.file_changed(path));
            self.host.names_changed();
        }
        let mut history = self.history.clone();
        written.iter().for_each(|form| history.make_way_for(form));
        let starts = written.iter().map(|form| (spans.range(form.node).start(), form.id)).collect();
        let input = Input { source, code: &code, forms: &forms, starts, folder };

        let mut script = self.expand(&history, &input);
        let (linked, files) = script.link();
        self.files_read.extend(files.iter().map(|&file| script.snapshot.path(file).to_owned()));
        let mut errors = self.errors(&script, &linked, if reads_files { &files } else { &[] });
        for form in &written {
            let missing = form.loaded_path().filter(|path| !script.finds(path));
            errors
                .extend(missing.map(|path| refusal(spans.range(form.node), format!("cannot find the file {path:?}"))));
        }
        let (file, macro_uses) = (script.file, script.macro_uses());
        let pending = errors.is_empty().then(|| {
            self.names = script.top_level_bindings().map(|binding| binding.name.clone()).collect();
            self.image.add(&script, &linked)
        });
        drop(script);
        self.host.set_buffer(file, None);
        let pending = pending.ok_or(errors)?;
        for form in &written {
            let head = forms.items(form.node).first();
            history.record(form, head.is_some_and(|&head| macro_uses.contains(&spans.range(head).start())));
        }
        self.history = history;
        Ok(Added { pending, ranges: written.iter().map(|form| (form.id, spans.range(form.node))).collect() })
    }

    /// Declares the variables that the input mentions, and then any that its macros do or that nothing defines yet.
    fn expand(&mut self, history: &History, input: &Input) -> Script {
        let declared = history.declarations.iter().flat_map(|declaration| &declaration.symbols);
        let variables: FxHashSet<SmolStr> =
            input.forms.symbols().chain(declared).filter(|name| history.variables.contains(*name)).cloned().collect();
        let script = Script::expand(&mut self.host, history, &Vec::from_iter(variables.clone()), input);
        let undefined = script.undefined_names();
        if undefined.is_empty() {
            return script;
        }
        drop(script);
        Script::expand(&mut self.host, history, &Vec::from_iter(variables.into_iter().chain(undefined)), input)
    }

    /// Why the input cannot run: its own syntax errors, and those of `files`.
    fn errors(&self, script: &Script, linked: &Linked, files: &[FileId]) -> Vec<RunError<Spot>> {
        let counts = |file: FileId| file == script.file || files.contains(&file);
        let of_reader = files.iter().flat_map(|&file| {
            let errors = script.snapshot.parse(file).errors().iter().filter(|error| !error.foreign);
            errors.map(move |error| RunError::at(script.spot_in(file, error.range), error.message.clone()))
        });
        let problems =
            linked.problems.iter().filter(|it| it.code == Code::SyntaxError && it.severity == Severity::Error);
        let of_expander = problems.filter(|it| counts(it.first.file));
        let of_expander =
            of_expander.filter_map(|it| Some(RunError::at(Some(script.spot(it.first)?), it.message.clone())));
        let known = &self.image.program.permissions;
        let permissions = known.len() + linked.program.permissions.iter().filter(|it| !known.contains(it)).count();
        let of_limits = [
            script.unit.is_lazy.then(|| "by-need code runs only as a file: use `schemeflow run`".to_owned()),
            (permissions > MAX_PERMISSIONS).then(|| format!("a session may name only {MAX_PERMISSIONS} permissions")),
        ];
        of_reader.chain(of_expander).chain(of_limits.into_iter().flatten().map(|it| RunError::at(None, it))).collect()
    }
}

/// The text with a `#lang` or `#!` line blanked, since only a file can start with one.
fn without_first_line(text: &str) -> Result<String, String> {
    let start = text.trim_start_matches('\u{feff}');
    let line = start.lines().next().filter(|line| ["#lang", "#!/", "#! "].iter().any(|it| line.starts_with(it)));
    let mut length = text.len() - start.len() + line.map_or(0, str::len);
    if let Some(language) = read(&parse(line.unwrap_or_default())).0.lang().filter(|_| !is_teaching_language(text)) {
        return Err(format!("`#lang {language}` needs Racket"));
    }
    // Guile's script header runs to a line of its own.
    if line.is_some_and(|line| line.starts_with("#!")) {
        length = text.find("\n!#").map_or(length, |end| end + "\n!#".len());
    }
    Ok(" ".repeat(length) + &text[length..])
}
