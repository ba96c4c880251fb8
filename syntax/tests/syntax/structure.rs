use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use schemeflow_syntax::Operation::{self, *};
use schemeflow_syntax::{Headers, SyntaxKind, TextRange, TextSize, apply, parse, restructure};

/// `$` marks the cursor, and a second one the other end of a selection.
fn after(operation: Operation, marked: &str) -> Option<String> {
    let start = marked.find('$').unwrap() as u32;
    let end = start.max((marked.rfind('$').unwrap() as u32).saturating_sub(1));
    let text = marked.replace('$', "");
    let result = restructure(&parse(&text), TextRange::new(start.into(), end.into()), operation, &Headers::default())?;
    let mut text = apply(&text, result.edit.as_slice());
    text.insert(result.selection.end().into(), '$');
    if !result.selection.is_empty() {
        text.insert(result.selection.start().into(), '$');
    }
    Some(text)
}

fn check(cases: &[(Operation, &str, &str)]) {
    for &(operation, before, expected) in cases {
        assert_eq!(after(operation, before).unwrap_or_default(), expected, "{operation:?} in {before}");
    }
}

#[test]
fn the_cursor_moves_by_form() {
    check(&[
        (Forward, "(a$ ; )\n #;b '(c \")\") d)", "(a ; )\n #;b '(c \")\")$ d)"),
        (Forward, "(a b$) c", "(a b)$ c"),
        (Backward, "(a `(b #\\() $c)", "(a $`(b #\\() c)"),
        (Down, "$a \"(\" #(b)", "a \"(\" #($b)"),
        (Up, "(a '(b $c))", "(a $'(b c))"),
        (Up, "a$", ""),
        (SelectForm, "(f (g 1)$ 2)", "(f $(g 1)$ 2)"),
        (SelectForm, "(f\n$\n2)", "$(f\n\n2)$"),
        (SelectTopLevel, "1 (f (g$ 1)) 2", "1 $(f (g 1))$ 2"),
        (SelectTopLevel, "(f)\n$\n(g)", "$(f)$\n\n(g)"),
    ]);
}

#[test]
fn parentheses_move() {
    check(&[
        (SlurpForward, "(a$) b c", "(a$ b) c"),
        (SlurpForward, "($) b", "($b)"),
        (SlurpForward, "((a$))\n; c\nb", "((a$)\n ; c\n b)"),
        (SlurpForward, "[a$]b", "[a$ b]"),
        (SlurpBackward, "a '(b$)", "'(a b$)"),
        (SlurpBackward, "f (a$\n   b)", "(f a$\n   b)"),
        (BarfForward, "(a ; c\n b$)", "(a$) ; c\nb"),
        (BarfForward, "($a)", "($) a"),
        (BarfBackward, "'($a b)", "a '($b)"),
        (BarfBackward, "($a)", "a ($)"),
        (Splice, "(f '(a$ b)c)", "(f a$ b c)"),
        (Wrap, "(f $a b)", "(f ($a) b)"),
        (Wrap, "(f $a\n   b$ c)", "(f ($a\n    b) c)"),
    ]);
}

#[test]
fn forms_go_and_comments_stay() {
    check(&[
        (Raise, "(g (if a ; why\n       $b\n       c))", "(g ; why\n $b)"),
        (Raise, "(list(f $a)b)", "(list $a b)"),
        (KillForward, "(f $(g \")\") ; c\n x)", "(f $ ; c\n x)"),
        (KillBackward, "(f 'a$)", "(f $)"),
        (KillForward, "(f$)", ""),
    ]);
}

#[test]
fn an_edit_that_would_break_the_text_is_refused() {
    check(&[
        (Splice, "(a$ . b)", ""),
        (SlurpForward, "(f (a$) b", ""),
        (SlurpForward, "(a$) #<<END\nb\nEND\n", ""),
        (SlurpForward, "#u8(1$) a", ""),
    ]);
}

#[test]
fn reindenting_takes_the_list_around_the_cursor() {
    check(&[
        (Reindent, "(define (f)\n$(g\n1))\n(h\n2)", "(define (f)\n  $(g\n   1))\n(h\n2)"),
        (Reindent, "(define (f)\n$\n1)", "(define (f)\n  $\n  1)"),
        (Reindent, "(let ((a 1)\n$", "(let ((a 1)\n      $"),
    ]);
}

const ATOMS: [&str; 9] = ["a", "if", "1", "#\\(", "#\\;", "|a )|", "\"( ; \\\"\"", "\"two\n   lines\"", "λ"];
const GAPS: [&str; 8] = [" ", " ", "\n", "\r\n  ", " ; ) \"\n", " #| ( \n |# ", " #;(x \"y\") ", "\n;; (\n"];
const BRACKETS: [(&str, &str); 5] = [("(", ")"), ("(", ")"), ("[", "]"), ("'(", ")"), (",@#(", ")")];

fn well_formed() -> impl Strategy<Value = String> {
    let spaced = |item: BoxedStrategy<String>| {
        let items = prop::collection::vec((item, prop::sample::select(&GAPS[..])), 0..4);
        items.prop_map(|items| items.into_iter().map(|(item, gap)| item + gap).collect::<String>())
    };
    let atom = prop::sample::select(&ATOMS[..]).prop_map(str::to_owned);
    let form = atom.prop_recursive(4, 30, 4, move |inner| {
        (spaced(inner), prop::sample::select(&BRACKETS[..]), any::<bool>()).prop_map(
            |(items, (open, close), is_tight)| {
                format!("{open}{}{close}", if is_tight { items.trim_end_matches(' ') } else { &items })
            },
        )
    });
    spaced(form.boxed())
}

/// The tokens of these kinds that are not within `gone`.
fn kept(text: &str, kinds: &[SyntaxKind], gone: Option<TextRange>) -> Vec<String> {
    let tokens = parse(text).syntax().descendants_with_tokens().filter_map(|element| element.into_token());
    let outside = tokens.filter(|token| gone.is_none_or(|gone| !gone.contains_range(token.text_range())));
    outside.filter(|token| kinds.contains(&token.kind())).map(|token| token.to_string()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1_500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn comments_and_strings_survive_every_edit(text in well_formed(), place in any::<prop::sample::Index>()) {
        use SyntaxKind::{BlockComment, Char, DatumCommentStart, LineComment, Number, String, Symbol};
        let at = TextRange::empty(TextSize::new(text.floor_char_boundary(place.index(text.len() + 1)) as u32));
        let before = parse(&text);
        let goes_to = |motion| restructure(&before, at, motion, &Headers::default()).map(|moved| moved.selection);
        let inside = goes_to(Up).is_some();
        for operation in [SlurpForward, SlurpBackward, BarfForward, BarfBackward, Splice, Wrap, Raise, KillForward, Reindent] {
            let Some(result) = restructure(&before, at, operation, &Headers::default()) else {
                prop_assert!(operation != Splice || !inside, "a list cannot be spliced");
                continue;
            };
            let edited = apply(&text, result.edit.as_slice());
            prop_assert!(parse(&edited).errors().is_empty(), "{:?} gave {}", operation, edited);
            prop_assert!(edited.is_char_boundary(result.selection.start().into()));
            let comments = [LineComment, BlockComment, DatumCommentStart];
            let all = [LineComment, BlockComment, DatumCommentStart, String, Symbol, Char, Number];
            let gone = goes_to(Forward).filter(|_| operation == KillForward).map(|end| {
                restructure(&before, end, Backward, &Headers::default()).unwrap().selection.cover(end)
            });
            let [mut old, mut new] = [(&text, gone), (&edited, None)]
                .map(|(text, gone)| kept(text, if operation == Raise { &comments } else { &all }, gone));
            if operation == Raise {
                old.sort();
                new.sort();
            }
            prop_assert_eq!(old, new, "{:?} gave {}", operation, edited);
        }
    }
}

#[test]
fn no_live_code_is_dropped_from_inside_a_datum_comment() {
    check(&[(Raise, "(a #;(b $c) d)", ""), (Raise, "(a #;b$ d)", ""), (KillForward, "(a #;(b $c) d)", "")]);
}

#[test]
fn tab_at_either_end_of_a_top_level_form_indents_it() {
    check(&[(Reindent, "$(f 1\n2)\n(g\n3)", "$(f 1\n   2)\n(g\n3)"), (Reindent, "(f 1\n2)$\n", "(f 1\n   2)$\n")]);
}
