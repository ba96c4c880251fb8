//! Cuts an input where a form must see what the earlier ones have done. Each part is expanded just before it runs.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, Forms, NodeId, SyntaxKind, TextRange, TextSize, parse, read};

use crate::execution::eval::ReadCode;
use crate::execution::{RunError, Source, Spot};
use crate::is_teaching_language;
use crate::worlds::{Evidence, evidence};

/// Forms that show another Scheme, unless they are the user's own.
const FOREIGN_IMPORTS: [&str; 4] = ["require", "require-extension", "provide", "use"];

pub(super) enum Kind {
    Forms,
    /// Of a file with this literal path.
    Load(String),
    /// `trace` or `untrace`, with the names that it is given.
    Tracing {
        word: &'static str,
        names: Vec<TextRange>,
    },
}

pub(super) struct InputPart {
    pub(super) kind: Kind,
    pub(super) range: TextRange,
}

pub(super) struct SplitInput {
    source: Arc<Source>,
    /// Without its first line, if only a file can start with that.
    text: String,
    /// Of the whole text, so that every part is taken for the same Scheme.
    evidence: Rc<Evidence>,
    /// From where on case is folded, or no longer.
    foldings: Vec<(TextSize, bool)>,
    pub(super) parts: Vec<InputPart>,
}

impl SplitInput {
    /// `is_own` says whether earlier inputs have defined a name.
    pub(super) fn read(
        source: Arc<Source>,
        folds_case: bool,
        is_own: &dyn Fn(&str) -> bool,
    ) -> Result<Self, Vec<RunError<Spot>>> {
        let error = |range, message| RunError::at(Some(Spot { source: Arc::clone(&source), range }), message);
        let text = without_first_line(&source.text).map_err(|message| vec![error(TextRange::default(), message)])?;
        let parsed = parse(&text);
        let errors = parsed.errors().iter().filter(|it| !it.foreign);
        let errors: Vec<_> = errors.map(|it| error(it.range, it.message.clone())).collect();
        if !errors.is_empty() {
            return Err(errors);
        }
        let (forms, spans) = read(&parsed);
        let mut foldings = vec![(TextSize::default(), folds_case)];
        if forms.has_flag("fold-case") || forms.has_flag("no-fold-case") {
            let tokens = parsed.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
            let flags = tokens.filter(|it| it.kind() == SyntaxKind::Flag && it.text().to_lowercase().ends_with("case"));
            foldings.extend(flags.map(|it| (it.text_range().end(), it.text().eq_ignore_ascii_case("#!fold-case"))));
        }
        let heads = || forms.top_level().iter().filter_map(|&form| head(&forms, form));
        let is_misleading = heads().any(|word| FOREIGN_IMPORTS.contains(&word) && is_own(word));
        let evidence = Rc::new(if is_misleading { Evidence::default() } else { evidence(&forms) });

        let loads = (0..forms.len() as u32).map(NodeId).filter(|&id| loaded_path(&forms, id).is_some());
        let mut loading = FxHashSet::default();
        for load in loads {
            _ = std::iter::successors(Some(load), |&id| spans.parent(id)).all(|id| loading.insert(id));
        }
        // The imports of a module are its own business.
        let is_module = heads().any(|word| word == "define-module");
        let mut cutter = Cutter { forms: &forms, range: &|id| spans.range(id), loading, is_module, parts: Vec::new() };
        cutter.cut(forms.top_level());
        Ok(Self { parts: cutter.parts, source, text, evidence, foldings })
    }

    pub(super) fn folds_case_at(&self, offset: TextSize) -> bool {
        self.foldings[self.foldings.partition_point(|&(start, _)| start <= offset) - 1].1
    }

    pub(super) fn spot(&self, range: TextRange) -> Spot {
        Spot { source: Arc::clone(&self.source), range }
    }

    pub(super) fn code(&self, range: TextRange) -> ReadCode {
        let code = ReadCode::part(&self.source, &self.text[range], range.start(), self.folds_case_at(range.start()));
        code.with_evidence(Rc::clone(&self.evidence))
    }
}

struct Cutter<'c> {
    forms: &'c Forms,
    range: &'c dyn Fn(NodeId) -> TextRange,
    /// Each `load` of a literal path, and the forms around it.
    loading: FxHashSet<NodeId>,
    is_module: bool,
    parts: Vec<InputPart>,
}

impl Cutter<'_> {
    fn cut(&mut self, sequence: &[NodeId]) {
        // Whether the last part can take more forms, and whether it has a definition that an import may replace.
        let (mut is_open, mut defines) = (false, false);
        for &form in sequence {
            let (word, range) = (head(self.forms, form).unwrap_or_default(), (self.range)(form));
            let is_definition = word.starts_with("define") && word != "define-library";
            let loads = self.loading.contains(&form) && !is_definition;
            if word == "begin" && loads {
                self.cut(&self.forms.items(form)[1..]);
                is_open = false;
                continue;
            }
            let kind = self.kind(form, word);
            let is_late_import = defines && !self.is_module && matches!(word, "import" | "use-modules");
            let is_plain = matches!(kind, Kind::Forms);
            match self.parts.last_mut().filter(|_| is_open && is_plain && !loads && !is_late_import) {
                Some(last) => (last.range, defines) = (last.range.cover(range), defines || is_definition),
                None => {
                    self.parts.push(InputPart { kind, range });
                    (is_open, defines) = (is_plain, is_definition);
                }
            }
        }
    }

    fn kind(&self, form: NodeId, word: &str) -> Kind {
        let operands = self.forms.items(form).get(1..).unwrap_or_default();
        let are_names = || operands.iter().all(|&it| self.forms.symbol(it).is_some());
        match ["trace", "untrace"].into_iter().find(|&own| own == word && are_names()) {
            Some(word) => Kind::Tracing { word, names: operands.iter().map(|&it| (self.range)(it)).collect() },
            None => loaded_path(self.forms, form).map_or(Kind::Forms, |path| Kind::Load(path.to_owned())),
        }
    }
}

fn head(forms: &Forms, form: NodeId) -> Option<&str> {
    forms.symbol(*forms.items(form).first()?).map(|word| word.as_str())
}

pub(in crate::execution) fn loaded_path(forms: &Forms, form: NodeId) -> Option<&str> {
    let &[_, path] = forms.items(form) else { return None };
    let Datum::String(path) = forms.get(path) else { return None };
    (head(forms, form) == Some("load")).then_some(path)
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
