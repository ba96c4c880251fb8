//! The properties of findings, on programs whose definitions are moved into libraries.

use fastrand::Rng;
use schemeflow_syntax::{parse, read};

use super::coverage::Case;
use super::libraries::dealt_out;
use super::observe::observe;
use super::soundness::seeds;
use super::{Run, clean_runs, mistakes, with_stack};
use crate::checks::{AllOwn, Ownership, Territory, flow_findings};
use crate::exact::Scouting;
use crate::facts::Facts;
use crate::findings::Finding;
use crate::link::expand_text;
use crate::machine::Stop;
use crate::solver::solve;
use crate::source_map::{FileId, Node};
use crate::{Code, Engine, Settings, Severity};

const PROGRAMS_PER_SEED: usize = 4;

/// `E` is an expression, `P` an earlier procedure, `S` a set of permissions and `D` what a denial does.
const INSPECTING: &[&str] = &[
    "(test S 'ok D)",
    "(test S E D)",
    "(frame S E)",
    "(frame S (P))",
    "(grant S E)",
    "(P)",
    "(P)",
    "(list E E)",
    "(begin E E)",
    "(if (eq? E 'ok) E E)",
    "(if (file-exists? \"data\") E E)",
    "(guard (e (#t 'caught)) E)",
    "(call (lambda () E))",
    "(sandbox P)",
    "(for-each sandbox (list P P))",
    "(force (delay E))",
    "(call/cc (lambda (k) (if (eq? E 'ok) (k 1) E)))",
    "(let loop ((n 2)) (when (> n 0) E (loop (- n 1))))",
];

/// A program in one text, after its libraries.
struct AfterLibraries {
    import: Node,
}

impl Territory for AfterLibraries {
    fn ownership(&self, node: Node) -> Ownership {
        if node < self.import { Ownership::Imported } else { Ownership::Own }
    }
}

/// What is said in the program, what would be if it owned the libraries, and its run. No finding is false of that run.
fn checked(text: &str, libraries: usize, engine: Engine) -> Option<(Vec<Finding>, Vec<Finding>, Run)> {
    let (expansion, spans) = expand_text(text);
    expansion.problems.iter().all(|it| it.severity > Severity::Warning).then_some(())?;
    let import = Node { file: FileId(0), id: read(&parse(text)).0.top_level()[libraries] };
    let facts =
        Facts::refined(solve(expansion.program.clone(), &|| {}), &Settings { engine, ..Settings::default() }, &|| {});
    facts.run_exactly(Scouting::of(&facts.solved().program, facts.layout(), &|| {}), &|| {});
    let said = |territory: &dyn Territory| {
        let mut findings = flow_findings(&facts, &expansion.map, territory, &|_| Some(import), &|| {});
        findings.retain(|finding| finding.severity <= Severity::Warning && !finding.code.is_faded());
        findings
    };
    let (own, all, (observed, run)) = (said(&AfterLibraries { import }), said(&AllOwn), observe(&expansion, false));
    let case = Case { text, expansion: &expansion, spans: &spans, observed: &observed };
    for finding in own.iter().chain(&all) {
        assert!(!case.is_false(finding), "{engine:?} says {finding:?} of\n{text}");
    }
    assert!(own.iter().all(|finding| finding.first >= import), "{own:?} in\n{text}");
    Some((own, all, run))
}

/// The procedures and record types go to two libraries.
fn with_definitions_moved(text: &str, random: &mut Rng) -> String {
    let is_moved = |line: &&str| {
        ["(define (", "(define-record-type", "(define shared", "(principal"].iter().any(|it| line.starts_with(it))
    };
    let (moved, kept): (Vec<&str>, Vec<&str>) = text.lines().partition(is_moved);
    let first = random.usize(..=moved.len());
    dealt_out(&[&moved[..], &kept, &["'end"]].concat().join("\n"), "base", &[first, moved.len() - first])
}

fn inspecting(template: &str, depth: u32, procedures: usize, random: &mut Rng) -> String {
    let fill = |letter: char| match letter {
        'S' => (*random.choice(&["()", "(a)", "(a)", "(b)", "(a b)"]).unwrap()).to_owned(),
        'D' => (*random.choice(&["(fail)", "(fail)", "(error \"denied\")", "'denied"]).unwrap()).to_owned(),
        'P' => format!("p{}", random.usize(..procedures)),
        'E' if depth == 0 => inspecting(random.choice(["'ok", "(P)", "(P)"]).unwrap(), 0, procedures, random),
        'E' => inspecting(random.choice(INSPECTING).unwrap(), depth - 1, procedures, random),
        _ => letter.to_string(),
    };
    template.chars().map(fill).collect()
}

fn program_with_permissions(random: &mut Rng) -> String {
    let start =
        "(define (call thunk) (thunk))\n(define (sandbox thunk) (frame S (thunk)))\n(define (p0) (test S 'ok D))\n";
    let (mut text, count) = (inspecting(start, 0, 1, random), random.usize(2..5));
    for index in 1..count {
        let definition = if random.u8(..4) == 0 { "(principal S (define (p@) E))\n" } else { "(define (p@) E)\n" };
        text += &inspecting(definition, random.u32(1..3), index, random).replace('@', &index.to_string());
    }
    text + &inspecting("(P)\nE\n(frame S E)\n", 1, count, random)
}

#[test]
fn a_failure_in_a_library_is_true_and_stands_in_the_program() {
    with_stack(|| {
        let (mut moved, mut whole, mut split) = (0, 0, 0);
        for seed in seeds() {
            let mut random = Rng::with_seed(seed);
            for engine in [Engine::Solver, Engine::Auto].repeat(PROGRAMS_PER_SEED / 2) {
                let text = with_definitions_moved(&mistakes::careless_program(&mut random), &mut random);
                let Some((own, all, run)) = checked(&text, 2, engine) else { continue };
                moved += own.iter().filter(|finding| finding.moved_from.is_some()).count();
                whole += usize::from(!run.finished() && !all.is_empty());
                split += usize::from(!run.finished() && !own.is_empty());
            }
        }
        println!("{moved} findings moved; {split} failing programs are warned of, and {whole} when they are whole");
        assert!(
            moved * 20 >= seeds().count() && split * 10 >= whole * 8,
            "{moved} moved, {split} of {whole} warned of"
        );
    });
}

#[test]
fn a_split_program_that_runs_cleanly_is_not_said_to_fail() {
    with_stack(|| {
        let mut tried = 0;
        for seed in seeds() {
            let mut random = Rng::with_seed(seed);
            for text in clean_runs::programs(&mut random) {
                let text = with_definitions_moved(&text, &mut random);
                let Some((own, _, run)) = checked(&text, 2, Engine::Auto) else { continue };
                assert!(!run.finished() || own.is_empty(), "seed {seed}: {own:?}\n{text}");
                tried += usize::from(run.finished());
            }
        }
        assert!(tried * 2 >= seeds().count(), "only {tried} programs ran");
    });
}

#[test]
fn a_call_that_is_said_to_be_denied_is() {
    with_stack(|| {
        let (mut stopped, mut warned) = (0, 0);
        for seed in seeds() {
            let mut random = Rng::with_seed(seed);
            for engine in [Engine::Solver, Engine::Auto].repeat(PROGRAMS_PER_SEED / 2) {
                let text = with_definitions_moved(&program_with_permissions(&mut random), &mut random);
                let (own, _, run) = checked(&text, 2, engine).unwrap_or_else(|| panic!("a problem in\n{text}"));
                if matches!(run.stop, Some(Stop::Failed)) && engine == Engine::Auto {
                    stopped += 1;
                    warned += usize::from(
                        own.iter().any(|it| matches!(it.code, Code::CallAlwaysFails | Code::PermissionDenied)),
                    );
                }
            }
        }
        println!("{warned} of {stopped} runs that end at (fail) are warned of");
        assert!(stopped * 5 >= seeds().count() && warned * 10 >= stopped * 8, "{warned} of {stopped} are warned of");
    });
}
