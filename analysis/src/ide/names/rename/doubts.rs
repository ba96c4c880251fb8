//! The places where a name may matter although no expansion shows it.

use rustc_hash::FxHashSet;
use schemeflow_syntax::{Datum, TextRange, TextSize, write_symbol};

use super::equivalence::RenameEffects;
use super::{PreparedRename, Replacement, Sought};
use crate::database::units::UnitProvider;
use crate::domain::Atom;
use crate::expand::{BindingKind, External, Keyword, Role, Sources, UnitId, Units};
use crate::ide::FileRange;
use crate::ide::flow::{Flow, written};
use crate::ide::source::distinct;
use crate::implementations::{FINDERS_BY_NAME, has_word};
use crate::source_map::Node;
use crate::{FileId, FileKind, Snapshot};

/// How the tokens start that hold code we do not read: interpolating strings, an unclosed one, and too deep a list.
const CODE_IN_TEXT: [&str; 5] = ["#<#", "#\"", "\"", "(", "["];

impl Snapshot {
    pub(super) fn is_quoted_by_transformer(&self, node: Node) -> bool {
        let around = std::iter::successors(self.parent(node), |&form| self.parent(form));
        let defines_macro = |head: Node| {
            matches!(self.kind_at(head), Some(BindingKind::Keyword(Keyword::DefineSyntax | Keyword::DefineMacro)))
        };
        let outside_quote = around.skip_while(|&form| !self.starts_with(form, &["quote", "quasiquote"]));
        outside_quote.filter_map(|form| self.head(form)).any(defines_macro)
    }

    pub(super) fn doubt_inside_unknown_form(&self, node: Node) -> String {
        if self.is_quoted_by_transformer(node) {
            let (name, line) = (self.source_of(node), self.line_of(node));
            return format!("the `{name}` {line} is quoted in a transformer, which may use it as code or as data");
        }
        let is_unknown = |&form: &Node| {
            let head = self.head(form).filter(|&head| head != node && self.symbol_at(head).is_some());
            head.filter(|&head| matches!(self.kind_at(head), None | Some(BindingKind::Unknown | BindingKind::Macro)))
        };
        let around = std::iter::successors(self.parent(node), |&form| self.parent(form));
        let form = around.filter_map(|form| is_unknown(&form)).last();
        let form = form.map_or("a form".to_owned(), |head| format!("a use of `{}`", self.source_of(head)));
        format!("the `{}` {} is in {form} that is not understood", self.source_of(node), self.line_of(node))
    }

    pub(super) fn doubt_names_in_data(&self, plan: &mut PreparedRename) {
        let mut found = Vec::new();
        for sought in &plan.sought {
            let has_evaluator = |home| self.units_of(home).into_iter().any(|unit| self.evaluates(unit));
            let home_evaluates = sought.wanted.homes().into_iter().any(has_evaluator);
            let is_shared = |file: FileId| UnitProvider(&self.db).world(self.roots(file)[0]).is_shared();
            let has_shared_home = sought.is_top_level && sought.wanted.homes().into_iter().any(is_shared);
            for &unit in &plan.change.units {
                if sought.is_top_level && unit.library.is_none() && is_shared(unit.file) {
                    found.extend(self.namesakes(unit, sought, has_shared_home));
                    found.extend(has_shared_home.then(|| self.data_that_spell(unit, sought)).into_iter().flatten());
                } else if has_shared_home {
                    found.extend(self.namesakes(unit, sought, false));
                }
                let sees = !sought.wanted.bindings(self.names(unit)).is_empty();
                let evaluates = sought.is_top_level && (home_evaluates || self.evaluates(unit));
                let is_findable = sought.is_top_level || sought.binding.kind == BindingKind::Field;
                if evaluates {
                    found.extend(self.namesakes(unit, sought, false));
                }
                if sees && evaluates
                    || is_findable && self.finds_by_name(unit) && (sees || self.imports_home(unit, sought))
                {
                    found.extend(self.data_that_spell(unit, sought));
                }
                if sees {
                    found.extend(
                        self.files_of(vec![unit]).into_iter().flat_map(|file| self.words_in_text(file, sought)),
                    );
                }
            }
        }
        let is_new = |it: &Replacement| {
            let start = FileRange { file: it.file, range: it.edit.range }.start();
            self.nodes_at(start).last().is_none_or(|node| !plan.change.renamed.contains_key(node))
        };
        found.retain(is_new);
        plan.others.extend(found);

        let Sought { binding, wanted, is_top_level, .. } = &plan.sought[0];
        let is_used = |&unit: &UnitId| wanted.occurrences(self.names(unit)).any(|it| it.role == Role::Use);
        if let Some(site) =
            binding.site.filter(|_| binding.name == "main" && *is_top_level && !plan.change.units.iter().any(is_used))
        {
            plan.doubts.insert(site, format!("nothing uses the `main` {}, so a script runner may", self.line_of(site)));
        }
        let is_hosted = |site: &Node| *is_top_level && UnitProvider(&self.db).world(site.file).kind == FileKind::Hosted;
        if let Some(site) = binding.site.filter(is_hosted) {
            plan.doubts.insert(site, format!("the host may use the `{}` {} by name", binding.name, self.line_of(site)));
        }
    }

    fn evaluates(&self, unit: UnitId) -> bool {
        UnitProvider(&self.db).unit(unit).externals.values().any(External::reaches_others)
    }

    fn finds_by_name(&self, unit: UnitId) -> bool {
        let names = self.names(unit);
        let used: FxHashSet<_> = names.occurrences.iter().map(|found| names.origin(found.binding)).collect();
        used.into_iter()
            .map(|id| &names.bindings[id])
            .any(|it| it.site.is_none() && has_word(FINDERS_BY_NAME, &it.name))
    }

    /// A module can also be found by name, so any unit counts as importing one.
    fn imports_home(&self, unit: UnitId, sought: &Sought) -> bool {
        let is_module = |home: FileId| UnitProvider(&self.db).unit(UnitId::top_level(home)).is_module;
        let imported = self.files_of(self.with_imports(vec![unit]));
        sought.wanted.homes().into_iter().any(|home| imported.contains(&home) || is_module(home))
    }

    fn doubted(&self, place: FileRange, sought: &Sought, reason: &str) -> Replacement {
        let doubt = format!("the `{}` {} {reason}", sought.binding.name, self.line_at(place.start()));
        Replacement::new(place, write_symbol(&sought.name), Some(doubt))
    }

    /// The uses of the same name where nothing binds it, or also where the top level does. A loader that we cannot
    /// follow may put the two in one program.
    fn namesakes(&self, unit: UnitId, sought: &Sought, with_defined: bool) -> Vec<Replacement> {
        let names = self.names(unit);
        let found = names.occurrences.iter().filter(|found| {
            let binding = &names.bindings[found.binding];
            let is_unbound = (binding.kind, binding.site) == (BindingKind::Unknown, None);
            binding.name == sought.binding.name && (is_unbound || with_defined && names.is_top_level(found.binding))
        });
        found.map(|it| self.doubted(self.range(it.node), sought, "may mean it, through `load` or `eval`")).collect()
    }

    fn data_that_spell(&self, unit: UnitId, sought: &Sought) -> Vec<Replacement> {
        let tables = self.units_of(unit.file).into_iter().map(|unit| self.names(unit));
        let code: FxHashSet<Node> = tables.flat_map(|names| &names.occurrences).map(|found| found.node).collect();
        let (name, mut places) = (sought.binding.name.as_str(), Vec::new());
        for node in self.files_of(vec![unit]).into_iter().flat_map(|file| self.all_nodes(file)) {
            match self.datum(node) {
                Datum::Symbol(own) if own == name && !code.contains(&node) => places.push(self.range(node)),
                Datum::String(text) if **text == *name || text.starts_with('(') => {
                    places.extend(self.words(self.range(node), name));
                }
                _ => {}
            }
        }
        places
            .into_iter()
            .map(|place| self.doubted(place, sought, "is data that may be evaluated or looked up"))
            .collect()
    }

    /// In a script's header, and in tokens that hold code.
    fn words_in_text(&self, file: FileId, sought: &Sought) -> Vec<Replacement> {
        let outermost = |node: Node| std::iter::successors(Some(node), |&node| self.parent(node)).last();
        let holds_code = |&node: &Node| match self.datum(node) {
            Datum::Opaque => CODE_IN_TEXT.iter().any(|start| self.source_of(node).starts_with(start)),
            Datum::String(_) => self.parent(node).is_some_and(|form| self.starts_with(form, &["quasisyntax"])),
            _ => false,
        };
        let is_in_reach =
            |&node: &Node| sought.is_top_level || outermost(node) == sought.binding.site.and_then(outermost);
        let mut texts: Vec<FileRange> =
            self.all_nodes(file).filter(holds_code).filter(is_in_reach).map(|node| self.range(node)).collect();
        let text = self.text(file);
        if sought.is_top_level && (text.starts_with("#!/") || text.starts_with("#! ")) {
            let end = text.find("!#").or(text.find('\n')).unwrap_or(text.len());
            texts.push(FileRange { file, range: TextRange::up_to(TextSize::new(end as u32)) });
        }
        let words = texts.into_iter().flat_map(|text| self.words(text, &sought.binding.name));
        words.map(|place| self.doubted(place, sought, "is in text that may be run as code")).collect()
    }

    fn words(&self, within: FileRange, word: &str) -> Vec<FileRange> {
        let text = &self.text(within.file)[within.range];
        let is_edge = |c: Option<char>| c.is_none_or(|c| c.is_whitespace() || "()[]{}\"'`,#~|\\".contains(c));
        let whole = text.match_indices(word).map(|(at, _)| at).filter(|&at| {
            !word.is_empty()
                && is_edge(text[..at].chars().next_back())
                && is_edge(text[at + word.len()..].chars().next())
        });
        let range = |at: usize| TextRange::at(within.range.start() + TextSize::new(at as u32), TextSize::of(word));
        whole.map(|at| FileRange { file: within.file, range: range(at) }).collect()
    }

    /// Only this asks the flow analysis, and only when a procedure or a record type would print otherwise.
    pub(super) fn doubt_printed_names(&self, changes: &RenameEffects, from: FileId, plan: &mut PreparedRename) {
        let is_changed = !changes.lambdas.is_empty() || !changes.record_types.is_empty();
        let Some(site) = plan.sought[0].binding.site.filter(|_| is_changed) else { return };
        let printer = |flow: &Flow| {
            let call = flow.facts.printer_of(|atom| match atom {
                Atom::Closure(lambda, _) => {
                    written(flow.map.lambdas[lambda]).is_some_and(|it| changes.lambdas.contains(&it))
                }
                Atom::Object(object) => object
                    .shape
                    .record
                    .is_some_and(|it| changes.record_types.contains(&flow.program.record_types[it].name)),
                _ => false,
            });
            flow.map.exprs[call?].site()
        };
        let mut flows: Vec<Flow> =
            distinct([from, site.file]).into_iter().flat_map(|file| self.prompt_flows(file)).collect();
        if !changes.record_types.is_empty() {
            flows.extend(self.callers_flows(site.file));
        }
        if let Some(call) = flows.iter().find_map(printer) {
            plan.doubts.insert(site, format!("the call {} may print the name", self.line_of(call)));
        }
    }
}
