//! Completion of the names in scope, of libraries and their names in an import, and of symbols in data.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize, write_symbol};
use smol_str::SmolStr;

use super::{NameKind, is_fuzzy_match};
use crate::database::units::UnitProvider;
use crate::expand::{Binding, BindingKind, Names, ScopeId, Sources, is_foreign_form, standard_libraries};
use crate::facts::builtin_contract;
use crate::ide::FilePosition;
use crate::source_map::Node;
use crate::{Implementation, Snapshot};

const IMPORTS: &[&str] = &["import", "use-modules"];
const IMPORT_MODIFIERS: &[&str] = &["only", "except", "prefix", "rename"];
const DECLARATIONS: &[&str] = &["import", "define-library", "export", "begin", "include"];

#[derive(Debug, PartialEq, Eq)]
pub struct Completions {
    /// What each item replaces: the whole word, also past the cursor. It lies on one line.
    pub range: TextRange,
    /// The nearest scope's names first.
    pub items: Vec<Completion>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub text: String,
    pub kind: NameKind,
    pub signature: Option<String>,
    /// Plain text.
    pub doc: Option<String>,
    /// Where to ask [`Snapshot::contract`] about a procedure of the program's.
    pub defined_at: Option<FilePosition>,
}

impl Completion {
    fn plain(text: String, kind: NameKind) -> Self {
        Self { label: text.clone(), text, kind, signature: None, doc: None, defined_at: None }
    }
}

/// The word at the cursor, perhaps empty. There is none in a comment, a string or a character.
fn word_at(left: Option<&SyntaxToken>, right: Option<&SyntaxToken>, offset: TextSize) -> Option<TextRange> {
    let is_word = |token: &&SyntaxToken| {
        matches!(token.kind(), SyntaxKind::Symbol | SyntaxKind::Dot) && !token.text().contains(['\r', '\n'])
    };
    if let Some(word) = left.filter(is_word) {
        return Some(word.text_range());
    }
    let is_boundary = left.is_none_or(|token| match token.kind() {
        SyntaxKind::Whitespace => true,
        SyntaxKind::Close | SyntaxKind::Prefix | SyntaxKind::BlockComment => token.text_range().end() == offset,
        kind => kind.is_open() && token.text_range().end() == offset,
    });
    is_boundary.then(|| right.filter(is_word).map_or(TextRange::empty(offset), SyntaxToken::text_range))
}

impl Snapshot {
    pub fn completions(&self, at: FilePosition) -> Option<Completions> {
        let tree = self.parse(at.file).syntax_at(at.offset);
        let tokens = tree.token_at_offset(at.offset);
        let left = tokens.clone().left_biased().filter(|token| token.text_range().start() < at.offset);
        let range = word_at(left.as_ref(), tokens.right_biased().as_ref(), at.offset)?;
        let lists = self.open_lists(at, left);
        if let Some(completions) = self.library_completions(at, &lists, range) {
            return Some(completions);
        }
        let typed = &self.text(at.file)[TextRange::new(range.start(), at.offset)];
        let listed = |mut words: Vec<SmolStr>, kind| {
            words.retain(|word| is_fuzzy_match(typed, word));
            words.sort_unstable();
            words.dedup();
            words.iter().map(|word| Completion::plain(write_symbol(word), kind)).collect::<Vec<_>>()
        };
        let before = tree.token_at_offset(range.start()).left_biased();
        if let Some(symbols) = self.quoted_symbols(at.file, &lists, before, range) {
            return Some(Completions { range, items: listed(symbols, NameKind::Symbol) });
        }
        let word = self.nodes_at(at).pop().filter(|&node| self.range(node).range == range);
        if let Some(permissions) = self.permission_completions(&lists, word) {
            return Some(Completions { range, items: listed(permissions, NameKind::Symbol) });
        }
        if let Some(exports) = self.importable_names(&lists, range) {
            return Some(Completions { range, items: listed(exports, NameKind::Variable) });
        }
        let names = self.names(self.unit_around(self.roots(at.file)[0], at.file, &lists));
        let innermost = self.scope_at(names, at, &lists);
        let variables = self.pattern_variables(&lists, range);
        let mut offered: FxHashSet<&str> = variables.iter().map(SmolStr::as_str).collect();
        let mut items = listed(variables.clone(), NameKind::Parameter);
        let is_plain = UnitProvider(&self.db)
            .world(at.file)
            .scheme
            .implementation
            .is_none_or(|it| it == Implementation::Schemeflow);
        for scope in std::iter::successors(Some(innermost), |&scope| names.scopes[scope].parent) {
            let first = items.len();
            // A later binding of a name replaces an earlier one.
            for &id in names.scopes[scope].bindings.iter().rev() {
                let binding = &names.bindings[id];
                let is_being_typed =
                    binding.site.is_some_and(|site| site.file == at.file && self.range(site).range == range);
                let is_guess = names.is_assumed(scope)
                    && match binding.kind {
                        BindingKind::Keyword(_) => is_plain && is_foreign_form(&binding.name),
                        kind => kind == BindingKind::Unknown,
                    };
                if is_being_typed
                    || is_guess
                    || !is_fuzzy_match(typed, &binding.name)
                    || !offered.insert(binding.name.as_str())
                {
                    continue;
                }
                let origin = &names.bindings[names.origin(id)];
                let about = self.describe(origin);
                let contract =
                    if let BindingKind::Builtin(id) = origin.kind { builtin_contract(id.get()) } else { None };
                let site = origin.site.filter(|_| origin.kind == BindingKind::Procedure);
                items.push(Completion {
                    signature: about.signature,
                    doc: about
                        .comment
                        .or(about.doc.map(|doc| contract.map_or(doc.to_owned(), |it| format!("{doc} {it}")))),
                    defined_at: site.map(|site| self.range(site).start()),
                    ..Completion::plain(
                        write_symbol(&binding.name),
                        NameKind::of(binding.kind).unwrap_or(NameKind::Variable),
                    )
                });
            }
            items[first..].sort_by(|a, b| a.label.cmp(&b.label));
        }
        if lists.len() == 1 || lists.get(1).is_some_and(|&outer| self.starts_with(outer, &["define-library"])) {
            let words = DECLARATIONS.iter().filter(|word| is_fuzzy_match(typed, word) && !offered.contains(*word));
            items.extend(words.map(|&word| Completion::plain(word.into(), NameKind::Keyword)));
        }
        Some(Completions { range, items })
    }

    /// The lists that are open at the cursor, innermost first. An unclosed one reaches past its last item.
    fn open_lists(&self, at: FilePosition, left: Option<SyntaxToken>) -> Vec<Node> {
        let last = std::iter::successors(left, SyntaxToken::prev_token).find(|token| !token.kind().is_trivia());
        let Some(last) = last else { return Vec::new() };
        let ancestors = last.parent_ancestors().skip(usize::from(last.kind() == SyntaxKind::Close));
        let starts = ancestors.filter(|node| node.kind() == SyntaxKind::List).map(|list| list.text_range().start());
        let starts: FxHashSet<TextSize> = starts.collect();
        let spans = self.spans(at.file);
        let path = spans.path_at(last.text_range().start()).into_iter().rev();
        path.filter(|&id| starts.contains(&spans.range(id).start())).map(|id| Node { file: at.file, id }).collect()
    }

    /// The bindings in scope at a form, the nearest first.
    pub(in crate::ide) fn visible_at(&self, form: Node) -> impl Iterator<Item = &Binding> {
        let lists: Vec<Node> = std::iter::successors(self.parent(form), |&list| self.parent(list)).collect();
        let names = self.names(self.unit_around(self.roots(form.file)[0], form.file, &lists));
        let innermost = self.scope_at(names, self.range(form).start(), &lists);
        let scopes = std::iter::successors(Some(innermost), |&scope| names.scopes[scope].parent);
        scopes.flat_map(|scope| names.scopes[scope].bindings.iter().rev()).map(|&id| &names.bindings[id])
    }

    fn scope_at(&self, names: &Names, at: FilePosition, lists: &[Node]) -> ScopeId {
        let lists: FxHashSet<Node> = lists.iter().copied().collect();
        let has_started = |after: Node| {
            after.file != at.file || self.range(after).range.end() <= at.offset && !lists.contains(&after)
        };
        let around = names.scopes.iter().filter(|(_, scope)| {
            scope.form.is_some_and(|form| lists.contains(&form)) && scope.after.is_none_or(has_started)
        });
        around.max_by_key(|&(id, scope)| (scope.form, id)).map_or(Names::ROOT, |(id, _)| id)
    }

    fn library_completions(&self, at: FilePosition, lists: &[Node], word: TextRange) -> Option<Completions> {
        let &innermost = lists.first()?;
        let is_outside_name = self.starts_with(innermost, IMPORTS);
        let range = if is_outside_name {
            Some(word).filter(|_| self.head(innermost).is_some_and(|head| self.range(head).range != word))?
        } else {
            let is_modifier_of = |pair: &[Node]| {
                self.starts_with(pair[1], IMPORT_MODIFIERS) && self.items(pair[1]).get(1) == Some(&pair[0])
            };
            let depth = lists.windows(2).take_while(|pair| is_modifier_of(pair)).count();
            if self.starts_with(innermost, IMPORT_MODIFIERS) || !self.starts_with(*lists.get(depth + 1)?, IMPORTS) {
                return None;
            }
            let start = self.range(innermost).range.start() + TextSize::new(1);
            let last = self.items(innermost).last().map_or(word, |&part| self.range(part).range);
            let whole = TextRange::new(start, word.end().max(last.end()));
            if self.text(at.file)[whole].contains(['\r', '\n', '(']) {
                TextRange::new(start, word.end())
            } else {
                whole
            }
        };
        if self.text(at.file)[range].contains(['\r', '\n']) {
            return None;
        }
        let own = self.library_names(at.file).into_iter().map(|(name, _)| format!("({})", name.join(" ")));
        let mut labels: Vec<String> = own.chain(standard_libraries()).collect();
        labels.sort();
        labels.dedup();
        let items = labels.into_iter().map(|label| {
            let text = if is_outside_name { label.clone() } else { label[1..label.len() - 1].to_owned() };
            Completion { label, ..Completion::plain(text, NameKind::Library) }
        });
        Some(Completions { range, items: items.collect() })
    }
}
