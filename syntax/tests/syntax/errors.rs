use schemeflow_syntax::{MAX_ERRORS, MAX_NESTING, folding_ranges, parse, read, reindent, selection_ranges};

use crate::written;

/// Checks that the only error is at `place` and mentions `cause`, and what is read in spite of it.
#[track_caller]
fn check(text: &str, place: &str, cause: &str, data: &str) {
    let parse = parse(text);
    let [error] = parse.errors() else { panic!("expected one error: {:?}", parse.errors()) };
    assert_eq!(&text[error.range], place);
    assert!(error.message.contains(cause), "{}", error.message);
    assert_eq!(written(text), data);
}

#[test]
fn an_unclosed_form_ends_at_the_next_parenthesis_in_column_zero() {
    check("(a (b\n  (c)\n(d)", "(", "2 closing parentheses", "!(a (b (c))) (d)");
    check("(a\r(d)", "(", "never closed", "!(a) (d)");
    check("(display (vec", "(", "never closed", "!(display (vec))");
}

#[test]
fn a_balanced_form_is_never_split() {
    assert_eq!(written("(a\n(b))"), "(a (b))");
    check("(a\n(b))\n(c\n(d\n(e))", "(", "never closed", "(a (b)) !(c) (d (e))");
}

#[test]
fn a_missing_quote_breaks_only_its_own_form() {
    check("(a \"b)\n(c \"d\")", "\"b)", "string is never closed", "!(a ?) (c \"d\")");
}

#[test]
fn misplaced_punctuation() {
    check("(a)) (b)", ")", "closes nothing", "(a) (b)");
    check("([a) b)", ")", "expected `]`", "!((a) b)");
    check("(a ')", "'", "followed by a datum", "!(a (quote))");
    check("(a #;)", "#;", "followed by a datum", "!(a)");
    check("(a .)", ".", "one datum", "!(a)");
    check("(a . b c)", ".", "only one datum", "!(a b c)");
    check("#(a . b)", ".", "a dot belongs", "!#(a ? b)");
    check("a #| b\nc", "#| b", "comment is never closed", "a");
}

#[test]
fn bad_atoms() {
    check("(#u8(256))", "256", "0 to 255", "!(?)");
    check("(#e1e999999999)", "#e1e999999999", "exponent", "!(?)");
    check("#0=(a) (#0#)", "#0#", "no earlier label", "(a) !(?)");
    check("(#0=#0#)", "#0#", "only itself", "!(?)");
}

#[test]
fn pasted_characters_are_named() {
    check("(a “b c”)", "“b c”", "curly quote", "!(a ?)");
    check("(a ‘b)", "‘", "curly quote", "!(a (quote b))");
    check("(a\u{a0}b)", "\u{a0}", "no-break space", "!(a b)");
    check("a\0b", "\0", "UTF-16", "a b");
}

#[test]
fn foreign_syntax_does_not_break_its_form() {
    check("(a #hash((b . c)))", "#hash(", "not standard", "(a ?)");
    check("(a #rx\"(\")", "#rx\"(\"", "not standard", "(a ?)");
    check("(#\\bogus)", "#\\bogus", "name of a character", "(?)");
    check("(\"\\d\")", "\\d", "string escape", "(\"\\\\d\")");
    let bars = parse("(a |)\n(b |)");
    assert!(bars.errors().iter().all(|error| error.foreign));
    assert_eq!(read(&bars).0.top_level().len(), 2);
}

#[test]
fn nesting_up_to_the_limit_is_accepted() {
    let nested = |depth: usize| format!("{}{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(parse(&nested(MAX_NESTING)).errors(), []);
    assert_eq!(parse(&nested(MAX_NESTING + 1)).errors().len(), 1);
}

#[test]
fn endless_nesting_is_cut_and_the_next_form_survives() {
    for (opener, closer) in [("(", ""), ("(", ")"), ("'", ""), ("#0=", ""), ("(a . ", ")"), ("'(", ")")] {
        let parse = parse(&format!("{}x{}\n(next)", opener.repeat(20_000), closer.repeat(20_000)));
        assert!(parse.errors().iter().any(|error| error.message.contains("nested deeper")), "{opener}");
        let (forms, spans) = read(&parse);
        assert_eq!(&parse.text()[spans.range(forms.top_level()[1])], "(next)");
        assert_eq!((folding_ranges(&parse), reindent(&parse)), (vec![], vec![]));
        assert!(selection_ranges(&parse, 10_000.into()).len() <= MAX_NESTING + 3);
    }
}

#[test]
fn errors_are_capped() {
    let parse = parse(&format!("{}{}", "#foreign ".repeat(1_000), ")".repeat(1_000)));
    assert_eq!(parse.errors().iter().filter(|error| !error.foreign).count(), MAX_ERRORS);
}
