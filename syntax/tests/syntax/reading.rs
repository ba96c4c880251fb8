use schemeflow_syntax::{Datum, NodeId, datum_end, parse, read};

use crate::written;

#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(parse(text).errors(), []);
    assert_eq!(written(text), expected);
}

#[test]
fn lists_and_vectors() {
    check("(a [b c] #(1 #t) #u8(0 #xff) ())", "(a (b c) #(1 #t) #u8[0, 255] ())");
    check("(a . b) (a . (b . (c))) (a . ()) (a . (b . c)) (a . #(b))", "(a . b) (a b c) (a) (a b . c) (a . #(b))");
}

#[test]
fn abbreviations() {
    check("'a `(,b ,@c . ,d)", "(quote a) (quasiquote ((unquote b) (unquote-splicing c) unquote d))");
    check("#'a #`(#,b #,@c)", "(syntax a) (quasisyntax ((unsyntax b) (unsyntax-splicing c)))");
}

#[test]
fn comments() {
    check("a ; b\rc #| d #| e |# f |# g #;h #;#;(i) j k", "a c g k");
    check("(a . #;b c #;d) '#;a b", "(a . c) (quote b)");
    check("\u{feff}#!/usr/bin/env scheme\na", "a");
    check("#!/bin/sh\nexec guile -s \"$0\" (\n!#\na", "a");
}

#[test]
fn symbols() {
    check(r"|a b| || a|B c|d |\x41;\|| 1+ ... -> +.a a'b λ", r"|a b| || |aB cd| |A\|| 1+ ... -> +.a |a'b| λ");
    check("A #!fold-case B |C| #!no-fold-case D", "A b C D");
    check("#!fold-case Straße STRAẞE ΟΔΟΣ οδος ı |ß|", "strasse strasse οδοσ οδοσ ı ß");
}

#[test]
fn characters() {
    check(r"#\a #\( #\  #\x #\x41 #\SPACE #\λ #\nul #\101 #\;", r"#\a #\( #\space #\x #\A #\space #\λ #\null #\A #\;");
    check(r"(#\)#\()", r"(#\) #\()");
}

#[test]
fn strings() {
    check("\"a\\n\\x3bb;\\\"\\\\\" \"a\\  \r\n  b\" \"a\r\nb\"", r#""a\nλ\"\\" "ab" "a\nb""#);
    check(r#""\x41\u03bb\0""#, r#""Aλ\x0;""#);
}

#[test]
fn labels() {
    check("#0=(a . #0#)", "(a . @0)");
    check("(#1=a #2=#1# #2#)", "(a @1 @1)");
    check("(a . #0=(b #0#))", "(a . (b @2))");
}

#[test]
fn other_implementations() {
    check("#!r6rs #:key #{a b}# #nil #vu8(1) #f32(1.5) #!optional", "#:key |a b| ? #u8[1] ? #!optional");
    assert_eq!(read(&parse("#lang sicp\n(a)")).0.lang(), Some("sicp"));
}

#[test]
fn layout_does_not_change_the_forms() {
    assert_eq!(read(&parse("(a 'b)")).0, read(&parse(";; c\n[a #;(x y)\n  (quote b)]")).0);
    assert_ne!(read(&parse("(a b)")).0, read(&parse("(a b")).0);
}

#[test]
fn spans_lead_to_the_innermost_datum() {
    let text = "x (f 'y  z)";
    let (forms, spans) = read(&parse(text));
    let path = |offset: u32| spans.path_at(offset.into()).iter().map(|&id| &text[spans.range(id)]).collect::<Vec<_>>();
    assert_eq!(path(5), ["(f 'y  z)", "'y", "'"]);
    assert_eq!(path(8), ["(f 'y  z)"]);
    assert!(path(1).is_empty() && path(11).is_empty());
    assert_eq!(forms.get(NodeId(4)), &Datum::Symbol("quote".into()));
}

#[test]
fn datum_end_stops_after_the_first_datum() {
    for (first, rest) in [(" a", " b"), ("(a \")\" #;b)", "(("), ("#;(a) '#0=b", ")"), ("#\\(", "a")] {
        assert_eq!(datum_end(&format!("{first}{rest}")), Some(first.len()), "{first}");
    }
    for incomplete in ["", "; a", "(a", "'", "#;a", "\"a"] {
        assert_eq!(datum_end(incomplete), None, "{incomplete}");
    }
}
