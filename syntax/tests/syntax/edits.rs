//! Reading only the edited list gives what reading the whole text gives.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use schemeflow_syntax::{MAX_NESTING, Reading};

/// Whether the edit could be read by itself.
fn is_grafted(old: &str, new: &str) -> bool {
    let Some(grafted) = Reading::of(old).edited(new) else { return false };
    let all = |it: Reading| (it.forms, it.spans, it.parse.errors().to_vec(), format!("{:#?}", it.parse.syntax()));
    assert_eq!(all(grafted), all(Reading::of(new)), "from {old:?} to {new:?}");
    true
}

#[test]
fn an_edit_inside_a_list_is_read_by_itself() {
    let text = "#!r6rs #~a\n(library (a)\n  (define (f) '(1 . 2))\n  (define g '#0=(#0# #(x))))\n(h . #$y)";
    assert!(is_grafted(text, &text.replace("'(1 . 2)", "(let ((λ \"a\")) λ)")));
    assert!(is_grafted(text, &text.replace(" '(1 . 2)", "")));
    assert!(!is_grafted(text, &text.replace("(f)", "(f")));
}

#[test]
fn an_edit_that_reaches_beyond_its_list_is_not() {
    for (before, inserted) in [
        ("#!/bin/sh", "!# "),
        ("#<<END", "\nEND\n"),
        ("#>", "<#"),
        ("|a\\", "|b| "),
        ("#!fold-case", "Upper"),
        ("", "#!fold-case "),
        ("", "#0=a "),
        ("", ")("),
        (&"(".repeat(MAX_NESTING - 1), "(deep)"),
    ] {
        let closers = ")".repeat(before.matches('(').count());
        let text = |inside: &str| format!("{before}\n(x {inside}y){closers} Z");
        assert!(!is_grafted(&text(""), &text(inserted)), "{before} {inserted}");
    }
}

const ODD: &str =
    r#". ' #; #| |# | |a| " \ ; #\ #! !# #{ }# #} #0= #0# #<<a #> <# #/ / #~ #!eof #!fold-case #lang ( ) #s( #u8("#;

fn code() -> impl Strategy<Value = String> {
    let atom = prop_oneof![
        12 => prop::sample::select(vec!["a", "B", "1", "\"s\"", "λ", "#t", "\n", "\r\n"]),
        1 => prop::sample::select(Vec::from_iter(ODD.split(' '))),
    ];
    atom.prop_map(String::from).prop_recursive(3, 16, 4, |inner| {
        let opener = prop::sample::select(vec!["\n(", "\n  (", "\n(", "(", "#(", "'("]);
        (opener, prop::collection::vec(inner, 0..4)).prop_map(|(opener, items)| format!("{opener}{})", items.join(" ")))
    })
}

#[test]
fn random_edits_are_read_as_the_whole_text_is() {
    let (mut runner, parts) = (TestRunner::deterministic(), [(); 8].map(|()| code().boxed()));
    let mut grafted = 0;
    for _ in 0..10_000 {
        let [a, b, c, old, new, d, e, f] = parts.new_tree(&mut runner).unwrap().current();
        let text = |edited: &str| format!("{a} ({b}\n({c} {edited} {d}) {e}) {f}");
        grafted += usize::from(is_grafted(&text(&old), &text(&new)));
    }
    assert!(grafted > 2_000, "{grafted}");
}
