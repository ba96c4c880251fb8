//! In generated programs, every possible return of a call leads back to a call, and an empty answer has a reason.

use schemeflow_syntax::{Datum, NodeId, parse, read};

use super::soundness::seeds;
use super::{generator, libraries, with_stack};
use crate::database::testing::Fixture;
use crate::{FilePosition, FileRange};

/// How many lists of each program are asked about.
const MAX_LISTS: usize = 25;

/// Tail calls that end in a builtin, in a procedure that nothing calls, or in a loop of such.
const ENDINGS: &str = "
(define (leaf x) (if (pair? x) (car x) (when x 'none)))
(define (branch x) (leaf x))
(define (idle x) (let loop ((x x)) (if (vector? x) (loop 1) ((lambda () (cond (x 1)))))))
";
const USES: [&str; 4] = ["(map branch '(1 (2)))", "(for-each branch '(1))", "(force (delay (branch 1)))", ""];

#[test]
fn every_return_of_a_call_leads_back_to_a_call() {
    with_stack(|| {
        let mut followed = 0;
        for seed in seeds() {
            let text = match seed % 3 {
                0 => libraries::project(seed),
                _ => format!("{}{ENDINGS}{}", generator::program(seed), USES[seed as usize % USES.len()]),
            };
            let fixture = Fixture::files(&[("main.scm", &text)]);
            let (snapshot, file, (forms, spans)) = (fixture.snapshot(), fixture.file("main.scm"), read(&parse(&text)));
            let lists: Vec<NodeId> =
                (0..forms.len() as u32).map(NodeId).filter(|&id| matches!(forms.get(id), Datum::List(_))).collect();
            let shown = |place: &FileRange| &text[place.range];
            for &list in lists.iter().rev().step_by(lists.len().div_ceil(MAX_LISTS).max(1)) {
                let at = FilePosition { file, offset: spans.range(list).start() };
                let (call, returns) = (&text[spans.range(list)], snapshot.returns(at));
                assert_eq!(snapshot.why_no_returns(at).is_some(), returns.is_empty(), "{call} in\n{text}");
                for made in returns {
                    let sites = snapshot.returns_to(made.start());
                    assert!(!sites.is_empty(), "seed {seed}: {} is a return of {call} in\n{text}", shown(&made));
                    followed += 1;
                }
            }
        }
        assert!(followed >= seeds().count(), "only {followed} returns were followed");
    });
}
