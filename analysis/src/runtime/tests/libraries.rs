//! The soundness theorems on generated programs that are split into libraries, in every view of them.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;
use schemeflow_syntax::{Datum, Forms, NodeId, parse, read};

use super::coverage::Case;
use super::generator::{self, Language};
use super::observe::{Seen, observe};
use super::soundness::{Tally, engines, find_fault, seeds};
use super::{expanded, with_stack};
use crate::Settings;
use crate::checks::{AllOwn, flow_findings};
use crate::database::Db;
use crate::database::flow::{View, analysis, imports};
use crate::database::slices::{self, Question, Slice, SliceGoal};
use crate::database::testing::Fixture;
use crate::expand::{UnitId, Units};
use crate::facts::{Facts, Possibility, Procedure, Subject};
use crate::link::{ImportClosure, Linked, OneFile, SelectionLimits, expand_text};
use crate::solver::solve;
use crate::source_map::{FileId, Node, Origin};

const SLICES_A_PROJECT: usize = 12;

const STANDARD: &str = "(scheme case-lambda) (scheme char) (scheme file) (scheme lazy) (scheme process-context) (scheme read) (scheme write)";

/// The names that the forms of a line define.
fn defined(line: &str) -> Vec<String> {
    fn visit(forms: &Forms, id: NodeId, names: &mut Vec<String>) {
        let items =
            |id| if let Datum::List(items) | Datum::Dotted(items, _) = forms.get(id) { &items[..] } else { &[] };
        let word = |id| if let Datum::Symbol(word) = forms.get(id) { word.to_string() } else { String::new() };
        let name = |id| word(items(id).first().copied().unwrap_or(id));
        let &[head, target, ref rest @ ..] = items(id) else { return };
        match word(head).as_str() {
            "define" | "define-syntax" => names.push(name(target)),
            "define-record-type" => {
                names.extend([name(rest[0]), name(rest[1])]);
                names.extend(rest[2..].iter().flat_map(|&field| &items(field)[1..]).map(|&id| word(id)));
            }
            "principal" => rest.iter().for_each(|&inner| visit(forms, inner, names)),
            _ => {}
        }
    }
    let (forms, mut names) = (read(&parse(line)).0, Vec::new());
    forms.top_level().iter().for_each(|&form| visit(&forms, form, &mut names));
    names
}

/// A generated program whose forms are dealt out in order to some libraries, then to the program.
pub(super) fn project(seed: u64) -> String {
    let (language, base) =
        if seed.is_multiple_of(5) { (Language::ByNeed, "lazy") } else { (Language::Dialect, "base") };
    let mut random = Rng::with_seed(seed);
    let sizes: Vec<usize> = (0..random.usize(1..=4)).map(|_| random.usize(1..=3)).collect();
    dealt_out(&generator::forms(seed, language), base, &sizes)
}

/// Libraries of this many lines each, then a program of the rest. Each imports all before it, and exports a macro that
/// assigns each of its variables.
pub(super) fn dealt_out(whole: &str, base: &str, sizes: &[usize]) -> String {
    let mut lines: Vec<String> = whole.lines().map(str::to_owned).collect();
    let (mut text, mut imports) = (String::new(), format!("(schemeflow {base}) {STANDARD}"));
    for (number, &size) in sizes.iter().enumerate() {
        let own: Vec<String> = lines.drain(..size.min(lines.len() - 1)).collect();
        let (mut exports, mut macros) = (Vec::new(), String::new());
        for name in own.iter().flat_map(|line| defined(line)) {
            if lines.iter().any(|line| line.contains(&format!("(set! {name} "))) {
                lines
                    .iter_mut()
                    .for_each(|line| *line = line.replace(&format!("(set! {name} "), &format!("(set-{name}! ")));
                macros += &format!("(define-syntax set-{name}! (syntax-rules () ((_ value) (set! {name} value))))\n");
                exports.push(format!("set-{name}!"));
            }
            exports.push(name);
        }
        let (exports, body) = (exports.join(" "), own.join("\n"));
        text += &format!(
            "(define-library (part {number}) (export {exports}) (import {imports}) (begin\n{macros}{body}))\n"
        );
        imports += &format!(" (part {number})");
    }
    format!("{text}(import {imports})\n{}\n", lines.join("\n"))
}

fn origin(linked: &Linked, subject: Subject) -> Origin {
    match subject {
        Subject::Expr(expr) => linked.map.exprs[expr],
        Subject::Variable(variable) => linked.map.variables[variable],
    }
}

/// Two programs that are linked from the same units have different ids, and the same origins.
fn is_same(one: Procedure, in_one: &Linked, other: Procedure, in_other: &Linked) -> bool {
    let (left, right) = (&in_one.map, &in_other.map);
    match (one, other) {
        (Procedure::Lambda(a), Procedure::Lambda(b)) => left.lambdas[a] == right.lambdas[b],
        (Procedure::Record(a), Procedure::Record(b)) => left.record_procedures[a] == right.record_procedures[b],
        (Procedure::Continuation(a), Procedure::Continuation(b)) => left.exprs[a] == right.exprs[b],
        _ => matches!(one, Procedure::Builtin(_)) && one == other,
    }
}

/// The first thing that the whole project's run did in some code, and that a view of that code denies.
fn fault_in_view(run: &Case, view: &Linked, facts: &Facts, is_shown: &dyn Fn(Node) -> bool) -> Option<String> {
    let mut copies: FxHashMap<Node, Vec<Subject>> = FxHashMap::default();
    let all = view.map.exprs.ids().map(Subject::Expr).chain(view.map.variables.ids().map(Subject::Variable));
    all.for_each(|subject| {
        origin(view, subject).site().into_iter().for_each(|site| copies.entry(site).or_default().push(subject))
    });
    let counterparts = |subject: Subject| -> Option<Vec<Subject>> {
        let own = origin(run.expansion, subject);
        let site = own.site().filter(|&site| is_shown(site) && !matches!(own, Origin::Derived(_)))?;
        Some(copies.get(&site).into_iter().flatten().copied().filter(|&copy| origin(view, copy) == own).collect())
    };
    let is_live = |subject: &Subject| matches!(*subject, Subject::Expr(expr) if facts.is_live(expr));
    let mut evaluated = run.observed.evaluated.iter().map(|&expr| Subject::Expr(expr));
    if let Some(dead) = evaluated.find(|&expr| counterparts(expr).is_some_and(|all| !all.iter().any(is_live))) {
        return Some(format!("liveness: {} ran", run.shown(dead)));
    }
    for (subject, seen) in &run.observed.values {
        let Some(possibilities) = counterparts(*subject).map(|all| facts.possibilities(&all)) else { continue };
        let covers = |possibility: &Possibility| match (possibility, seen) {
            (&Possibility::Procedure(possible), &Seen::Procedure(held)) => is_same(possible, view, held, run.expansion),
            _ => super::coverage::covers(possibility, seen),
        };
        if !possibilities.iter().any(covers) {
            return Some(format!("value: {} was {seen:?}, not among {possibilities:?}", run.shown(*subject)));
        }
    }
    None
}

fn false_finding(run: &Case, view: &Linked, facts: &Facts, is_shown: &dyn Fn(Node) -> bool) -> Option<String> {
    let findings = flow_findings(facts, &view.map, &AllOwn, &|_| None, &|| {});
    findings.into_iter().find(|it| is_shown(it.first) && run.is_false(it)).map(|it| format!("finding: {it:?}"))
}

/// Asks about some of the names that the run evaluated, each in a slice of its own.
fn fault_in_slices(run: &Case, random: &mut Rng) -> Option<String> {
    let fixture = Fixture::new(run.text);
    let (db, file) = (&fixture.snapshot().db, fixture.cursor.file);
    let name =
        |subject: Subject| if let Origin::Written(node) = origin(run.expansion, subject) { Some(node) } else { None };
    let mut nodes: Vec<Node> = run.observed.values.iter().filter_map(|(subject, _)| name(*subject)).collect();
    nodes.sort_unstable();
    nodes.dedup();
    random.shuffle(&mut nodes);
    nodes.into_iter().take(SLICES_A_PROJECT).find_map(|node| {
        let subjects = |slice: &Slice| {
            let all = slice
                .linked
                .map
                .exprs
                .ids()
                .map(Subject::Expr)
                .chain(slice.linked.map.variables.ids().map(Subject::Variable));
            all.filter(|&subject| origin(&slice.linked, subject) == Origin::Written(node)).collect()
        };
        let question = Question { is_about: &|other| other == node, files: &[file], subjects: &subjects };
        let project = crate::database::units::UnitProvider(db);
        let slices = [
            slices::within(db, db.file(file), imports(&project, db.file(file)), &question, SliceGoal::AllProcedures),
            slices::within(db, db.file(file), imports(&project, db.file(file)), &question, SliceGoal::Exactness),
            slices::among_callers(db, db.file(file), &question, SliceGoal::LikelyProcedures),
            slices::among_callers(db, db.file(file), &question, SliceGoal::AllProcedures),
        ];
        let fault = |slice: Slice| fault_in_view(run, &slice.linked, &slice.facts, &|other| other == node);
        slices.into_iter().flatten().find_map(fault).map(|fault| fault + "\nin a slice")
    })
}

fn fault_in_views(text: &str, seed: u64) -> Option<String> {
    let (forms, spans) = read(&parse(text));
    let top_level = forms.top_level().to_vec();
    let (file, top) = (OneFile::new(Arc::new(forms), crate::staging::sealed_machine), UnitId::top_level(FileId(0)));
    let (whole, libraries) = (expand_text(text).0, file.unit(top).libraries.clone());
    let run = Case { text, expansion: &whole, spans: &spans, observed: &observe(&whole, false).0 };
    // The libraries come first, one to a form.
    let unit_of =
        |node: Node| libraries.get(top_level.partition_point(|&form| form <= node.id) - 1).copied().unwrap_or(top);
    let mut random = Rng::with_seed(seed);
    for &unit in libraries.iter().chain([&top]) {
        for budget in [random.usize(..80), usize::MAX] {
            let view = file.link(
                &ImportClosure::new(vec![unit], [unit].into_iter().collect(), &|it| file.outline(it))
                    .plan(SelectionLimits::of_size(budget), &|| {}),
            );
            let facts = Facts::refined(solve(view.program.clone(), &|| {}), &Settings::default(), &|| {});
            let is_shown = |node| unit_of(node) == unit;
            let fault = fault_in_view(&run, &view, &facts, &is_shown);
            if let Some(fault) = fault.or_else(|| false_finding(&run, &view, &facts, &is_shown)) {
                return Some(format!("{fault}\nin {unit:?} with {budget}"));
            }
        }
    }
    let fixture = Fixture::new(text);
    let db = &fixture.snapshot().db;
    let callers = analysis(db, db.file(fixture.cursor.file), View::Callers);
    let fault = fault_in_view(&run, callers.linked(db), callers.facts(db), &|_| true);
    fault.map(|fault| fault + "\namong the callers").or_else(|| fault_in_slices(&run, &mut random))
}

#[test]
fn every_view_of_a_project_covers_its_run() {
    with_stack(|| {
        for seed in seeds() {
            let text = project(seed);
            let whole = find_fault(&text, false, &engines(seed), &mut Tally::default()).map(|(_, fault)| fault);
            let fault = whole.or_else(|| fault_in_views(&text, seed));
            assert!(fault.is_none(), "seed {seed}: {}\n{text}", fault.unwrap_or_default());
        }
    });
}

#[test]
fn a_split_program_prints_what_the_whole_one_does() {
    with_stack(|| {
        let output = |text: &str| observe(&expanded(text), false).1.output;
        for seed in seeds().filter(|seed| seed % 5 != 0) {
            let whole = format!("(import (schemeflow base) {STANDARD})\n{}", generator::forms(seed, Language::Dialect));
            assert_eq!(output(&project(seed)), output(&whole), "seed {seed}");
        }
        let assigning = (0..200).filter(|&seed| project(seed).contains("(define-syntax set-")).count();
        assert!(assigning >= 20, "only {assigning} of 200 assign through an exported macro");
    });
}

#[test]
fn a_library_allows_for_other_importers_of_its_imports() {
    let text = "
        (define-library (flag) (export flag set-flag!) (import (scheme base))
          (begin (define on #t) (define (flag) on) (define (set-flag! value) (set! on value))))
        (define-library (user) (export pick) (import (scheme base) (flag))
          (begin (set-flag! #t) (define (pick) (if (flag) 'on 'off))))
        (import (scheme base) (flag) (user))
        (set-flag! #f) (pick)";
    assert_eq!(fault_in_views(text, 0), None);
}

#[test]
fn a_library_allows_for_an_importer_that_calls_its_continuation() {
    let text = "
        (define-library (once) (export saved first?) (import (scheme base))
          (begin (define saved #f) (define first? (if (call/cc (lambda (k) (set! saved k) #t)) 'yes 'no))))
        (import (scheme base) (once))
        (when (eq? first? 'yes) (saved #f))";
    assert_eq!(fault_in_views(text, 0), None);
}
