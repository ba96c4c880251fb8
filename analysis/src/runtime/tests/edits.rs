//! No rename, refactoring, formatting or quick fix changes what a generated program does, or loses a comment.

use std::collections::BTreeSet;

use fastrand::Rng;
use schemeflow_syntax::{
    Datum, Headers, NodeId, SyntaxKind, SyntaxToken, TextEdit, TextRange, TextSize, Tidiness, apply, comments, format,
    parse, read,
};

use super::soundness::seeds;
use super::{generator, guile_generator, libraries, run_watched, with_stack};
use crate::database::testing::Fixture;
use crate::machine::Stop;
use crate::{FileId, FilePosition, FileRange, RefactoringKind};

const RENAMES_PER_PROGRAM: usize = 5;
const PLACES_PER_PROGRAM: usize = 6;
const STEPS: usize = 200_000;

/// Code in which a name is more than a variable.
const HAZARDS: [&str; 11] = [
    "(define-syntax tell (syntax-rules () ((_ e) (begin (display 'e) e))))\n(define told 1) (tell told)",
    "(define-syntax pick (syntax-rules () ((_ n m) (case m ((n) n) (else 0)))))\n(let ((w 2)) (display (pick w 'w)))",
    "(define before abs)\n(define (abs n) (+ 1 (before n))) (display (abs -1))",
    "(define (shown) 1) (display shown) (define tag 2) (display `(tag ,tag))",
    "(define-syntax say (syntax-rules () ((_ e) (begin (write 'e) e)))) (say (if (pair? '(1)) 1 2))
     (define seen 1) (let () (if (pair? '(1)) (begin (define seen 2) seen) 0) (display seen))",
    "(define n 0) (define (next!) (set! n (+ n 1)) n) (let ((a (next!)) (b n)) (next!) (display (list a b n)))",
    "(let ((p (list 1)) (x 1)) (let ((y x) (h (car p))) (set-car! p 2) (let ((x 2)) (display (list y x h (eq? p p))))))",
    "(define (twice a b) (list b a a)) (define (two) (values 1 2))
     (display (twice (begin (display 1) 1) 2)) (call-with-values (lambda () (two)) (lambda all (display all)))",
    "(define (f v) (let ((c (car v)) (idle (display 0))) (if (pair? v) c 0))) (display (guard (e (#t 'failed)) (f 1)))",
    "(define y 5) (display (let* ((x 1) (y (+ x y)) (z (list x y))) z)) (display (let* ((a 1) (b a) (a (+ a b))) a))",
    "(display (letrec* ((step 1) (down (lambda (n) (if (= n 0) 'end (down (- n step)))))) (down 2)))
     (display (letrec ((ping (lambda (n) (if (= n 0) 'ping (pong (- n 1))))) (pong (lambda (n) (ping n)))) (ping 3)))",
];

/// The program's file comes last.
type Files = Vec<(String, String)>;

fn generated(seed: u64) -> Files {
    let text = match seed % 4 {
        0 => return guile_generator::project(seed),
        1 => libraries::project(seed),
        2 => generator::program(seed),
        _ => format!("{}\n{}", HAZARDS[seed as usize / 4 % HAZARDS.len()], generator::program(5 * seed + 1)),
    };
    vec![("main.scm".to_owned(), text)]
}

fn fixture(files: &Files) -> Fixture {
    Fixture::files(&files.iter().map(|(path, text)| (path.as_str(), text.as_str())).collect::<Vec<_>>())
}

/// What it prints and whether it finishes, unless it runs too long.
fn behaviour(files: &Files) -> Option<(String, bool)> {
    let fixture = fixture(files);
    let (linked, _) = fixture.snapshot().runnable(fixture.file(&files[files.len() - 1].0));
    let run = run_watched(&linked, false, STEPS, |_, _, _| {});
    Some((run.output, matches!(run.stop?, Stop::Finished(_))))
}

fn edited(files: &Files, fixture: &Fixture, edits: &[(FileId, TextEdit)]) -> Files {
    let own =
        |path: &str| edits.iter().filter(|it| it.0 == fixture.file(path)).map(|it| it.1.clone()).collect::<Vec<_>>();
    files.iter().map(|(path, text)| (path.clone(), apply(text, &own(path)))).collect()
}

/// The same files, with a numbered comment in some of the gaps.
fn commented(files: Files, random: &mut Rng) -> Files {
    let mut numbers = 0..;
    let mut comment = |text: &str| {
        let texts = tokens(text).map(|token| match (token.kind(), random.u8(..24), numbers.next().unwrap()) {
            (SyntaxKind::Whitespace, 0, number) => format!(" ; c{number} )\n{token}"),
            (SyntaxKind::Whitespace, 1, number) => format!("{token}#| c{number} |# "),
            (SyntaxKind::Whitespace, 2, number) => format!("{token}#;(c{number}) "),
            _ => token.to_string(),
        });
        texts.collect()
    };
    files.into_iter().map(|(path, text)| (path, comment(&text))).collect()
}

fn comments_of(files: &Files) -> BTreeSet<String> {
    let own = |text: &str| {
        let ranges = comments(&parse(text), TextRange::up_to(TextSize::of(text)));
        // An `allow` may be added to the end of one.
        let first_words = |range: TextRange| text[range].split_whitespace().take(2).collect::<String>();
        ranges.into_iter().map(first_words).collect::<Vec<_>>()
    };
    files.iter().flat_map(|(_, text)| own(text)).collect()
}

/// Tries each edit on each program that ends, and says how many there were for each.
fn check_edits(edits_of: impl Fn(&Files, &mut Rng) -> Vec<(String, Files)> + Sync) -> f64 {
    let (mut programs, mut edits) = (0, 0);
    with_stack(|| {
        for seed in seeds().filter(|seed| seed % 3 == 0) {
            let files = commented(generated(seed), &mut Rng::with_seed(seed));
            let Some(before) = behaviour(&files) else { continue };
            programs += 1;
            for (what, after) in edits_of(&files, &mut Rng::with_seed(seed)) {
                edits += 1;
                assert!(comments_of(&after).is_superset(&comments_of(&files)), "seed {seed}, {what}:\n{after:#?}");
                assert_eq!(behaviour(&after).as_ref(), Some(&before), "seed {seed}, {what}:\n{files:#?}\n{after:#?}");
            }
        }
    });
    f64::from(edits) / f64::from(programs)
}

#[test]
fn renames_keep_a_program_s_run() {
    let carried_out = check_edits(|files, random| {
        let (fixture, mut done) = (fixture(files), Vec::new());
        let snapshot = fixture.snapshot();
        for attempt in 0..RENAMES_PER_PROGRAM {
            let (path, text) = &files[random.usize(..files.len())];
            let (file, (forms, spans)) = (fixture.file(path), read(&parse(text)));
            let at = |id| FilePosition { file, offset: spans.range(id).start() };
            let mut names: Vec<NodeId> =
                (0..forms.len() as u32).map(NodeId).filter(|&id| matches!(forms.get(id), Datum::Symbol(_))).collect();
            // The hazards come first.
            names.truncate(if attempt < 2 { 30 } else { usize::MAX });
            random.shuffle(&mut names);
            let Some(&old) = names.iter().find(|&&id| snapshot.prepare_rename(at(id)).is_ok_and(|it| it.is_some()))
            else {
                continue;
            };
            let new = if random.bool() { "fresh" } else { &text[spans.range(names[names.len() - 1])] };
            let Some(all) = snapshot.rename(at(old), new).ok().filter(|all| all.iter().all(|it| it.doubt.is_none()))
            else {
                continue;
            };
            let edits: Vec<_> = all.into_iter().map(|it| (it.file, it.edit)).collect();
            done.push((format!("{} to {new}", &text[spans.range(old)]), edited(files, &fixture, &edits)));
        }
        done
    });
    assert!(carried_out > RENAMES_PER_PROGRAM as f64 / 2.0, "only {carried_out} renames for each program");
}

/// Tries a kind of refactoring on data at random places, and keeps those that are offered.
fn refactored(files: &Files, random: &mut Rng, kind: RefactoringKind) -> Vec<(String, Files)> {
    let (fixture, mut done) = (fixture(files), Vec::new());
    let snapshot = fixture.snapshot();
    for attempt in 0..PLACES_PER_PROGRAM {
        let (path, text) = &files[random.usize(..files.len())];
        let (file, (forms, spans)) = (fixture.file(path), read(&parse(text)));
        // The hazards come first.
        let mut ids: Vec<NodeId> =
            (0..forms.len() as u32).map(NodeId).take(if attempt < 3 { 60 } else { usize::MAX }).collect();
        random.shuffle(&mut ids);
        let offers = |id| (id, snapshot.refactorings(FileRange { file, range: spans.range(id) }, kind));
        let Some((id, offers)) = ids.into_iter().map(offers).find(|(_, offers)| !offers.is_empty()) else { continue };
        for (title, edit) in offers.into_iter().filter_map(|it| Some((it.title, it.edit.ok()?))) {
            done.push((format!("{title} at {:?}", spans.range(id)), edited(files, &fixture, &[(file, edit)])));
        }
    }
    done
}

#[test]
fn extracting_keeps_a_program_s_run() {
    let offered = check_edits(|files, random| refactored(files, random, RefactoringKind::Extract));
    assert!(offered > 2.0, "only {offered} extractions for each program");
}

#[test]
fn inlining_keeps_a_program_s_run() {
    let offered = check_edits(|files, random| refactored(files, random, RefactoringKind::Inline));
    assert!(offered > 0.5, "only {offered} inlinings for each program");
}

#[test]
fn quick_fixes_keep_a_program_s_run() {
    let offered = check_edits(|files, _| {
        let (fixture, mut done) = (fixture(files), Vec::new());
        let snapshot = fixture.snapshot();
        for file in files.iter().map(|(path, _)| fixture.file(path)) {
            let fixes = snapshot.diagnostics(file).iter().flat_map(|found| snapshot.quick_fixes(file, found));
            let (mends, silencers): (Vec<_>, Vec<_>) = fixes.partition(|fix| fix.is_preferred);
            for fix in
                mends.into_iter().chain(silencers.into_iter().filter(|fix| fix.title.starts_with("Allow")).take(1))
            {
                let edits: Vec<_> = fix.edits.into_iter().map(|edit| (fix.file, edit)).collect();
                done.push((fix.title, edited(files, &fixture, &edits)));
            }
        }
        done
    });
    assert!(offered > 0.5, "only {offered} fixes for each program");
}

/// Makes a slip at random places of the main file, and applies the fix whose title starts with `title`.
fn slipped_and_fixed(files: &Files, random: &mut Rng, mut slips: Vec<TextEdit>, title: &str) -> Vec<(String, Files)> {
    random.shuffle(&mut slips);
    let fixed = |slip: TextEdit| {
        let (mut broken, range) = (files.clone(), slip.range);
        let (path, text) = broken.last_mut()?;
        *text = apply(text, &[slip]);
        let (path, fixture) = (path.clone(), fixture(&broken));
        let (snapshot, file) = (fixture.snapshot(), fixture.file(&path));
        let mut fixes = snapshot.diagnostics(file).iter().flat_map(|found| snapshot.quick_fixes(file, found));
        let fix = fixes.find(|fix| fix.title.starts_with(title))?;
        let edits: Vec<_> = fix.edits.into_iter().map(|edit| (fix.file, edit)).collect();
        Some((format!("{} after a slip at {range:?}", fix.title), edited(&broken, &fixture, &edits)))
    };
    slips.into_iter().take(PLACES_PER_PROGRAM).filter_map(fixed).collect()
}

fn tokens(text: &str) -> impl Iterator<Item = SyntaxToken> + use<> {
    parse(text).syntax().descendants_with_tokens().filter_map(|element| element.into_token())
}

fn formatted(text: &str) -> String {
    let tidiness = Tidiness { trims_lines: true, adds_final_newline: true, trims_final_newlines: true };
    apply(text, &format(&parse(text), TextRange::up_to(TextSize::of(text)), tidiness, &Headers::default()))
}

#[test]
fn the_fix_for_a_let_gives_back_the_form_that_was_meant() {
    let offered = check_edits(|files, random| {
        let keywords =
            tokens(&files[files.len() - 1].1).filter(|it| ["let*", "letrec", "letrec*"].contains(&it.text()));
        let slips = keywords.map(|keyword| TextEdit { range: keyword.text_range(), text: "let".to_owned() });
        slipped_and_fixed(files, random, slips.collect(), "Change to let")
    });
    assert!(offered > 0.1, "only {offered} fixes for each program");
}

#[test]
fn a_missing_closer_goes_back_where_it_was() {
    let offered = check_edits(|files, random| {
        let mut files = files.clone();
        let (_, text) = files.last_mut().unwrap();
        let broken =
            tokens(text).map(|it| if it.text() == " " && random.bool() { "\n".to_owned() } else { it.to_string() });
        *text = formatted(&broken.collect::<String>());
        // Indentation says nothing of a closer in the middle of a line.
        let ends_line = |closer: &SyntaxToken| {
            let after = std::iter::successors(closer.next_token(), SyntaxToken::next_token);
            after.take_while(|it| it.kind().is_trivia()).any(|it| it.text().contains('\n'))
        };
        let closers = tokens(text).filter(|it| it.kind() == SyntaxKind::Close && ends_line(it));
        let slips = closers.map(|closer| TextEdit { range: closer.text_range(), text: String::new() }).collect();
        slipped_and_fixed(&files, random, slips, "Close the form")
    });
    assert!(offered > 3.0, "only {offered} fixes for each program");
}

#[test]
fn formatting_keeps_a_program_s_run() {
    let changed = check_edits(|files, random| {
        let mut redone = |text: &str| {
            let ragged = tokens(text).map(|token| match token.kind() {
                SyntaxKind::Whitespace if token.prev_token().is_some_and(|it| it.kind() == SyntaxKind::LineComment) => {
                    "\n".to_owned()
                }
                SyntaxKind::Whitespace => random.choice([" ", " ", " \n", "\n\t", " ; ( \r\n "]).unwrap().to_owned(),
                _ => token.to_string(),
            });
            formatted(&ragged.collect::<String>())
        };
        let after: Files = files.iter().map(|(path, text)| (path.clone(), redone(text))).collect();
        Vec::from_iter((after != *files).then(|| ("formatting".to_owned(), after)))
    });
    assert!(changed > 0.9);
}
