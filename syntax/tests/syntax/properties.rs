use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use schemeflow_syntax::{
    Datum, NodeId, Number, SyntaxKind, SyntaxNode, SyntaxToken, TextSize, apply, parse, parse_number, read, reindent,
    write_char, write_string, write_symbol,
};

use crate::layout::{TIDY, formatted};

const PUNCTUATION: &str =
    r#"( ( ( ) ) ) [ ] #( #u8( #s( ' ` ,@ #' . #; #| |# | " \ ; ;; #\ #! !# #{ }# #0= #0# #: #<<a #"#;
const WORDS: &str = "a let define do 1 1.5 #t #e #lang #!fold-case λ “ ” ‘ \u{a0} \u{feff} \0";
const BLANKS: [&str; 9] = [" ", " ", "  ", "\t", "\n", "\n", "\r\n", "\r", "\x0c"];

/// Text dense in the pieces that the lexer treats specially.
fn scheme_like() -> impl Strategy<Value = String> {
    let pieces: Vec<&str> = PUNCTUATION.split(' ').chain(WORDS.split(' ')).collect();
    let piece = prop_oneof![2 => prop::sample::select(pieces), 1 => prop::sample::select(&BLANKS[..])];
    prop::collection::vec(piece, 0..60).prop_map(|pieces| pieces.concat())
}

fn any_text() -> impl Strategy<Value = String> {
    prop_oneof![4 => scheme_like(), 1 => prop::collection::vec(any::<char>(), 0..20).prop_map(String::from_iter)]
}

fn tokens(text: &str) -> Vec<(SyntaxKind, String)> {
    let tokens = parse(text).syntax().descendants_with_tokens().filter_map(|element| element.into_token());
    tokens
        .filter(|token| token.kind() != SyntaxKind::Whitespace)
        .map(|token| (token.kind(), token.to_string()))
        .collect()
}

fn only_datum(text: &str) -> Option<Datum> {
    let parse = parse(text);
    let (forms, _) = read(&parse);
    (parse.errors().is_empty() && forms.len() == 1).then(|| forms.get(NodeId(0)).clone())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_tree_is_lossless(text in any_text()) {
        let parse = parse(&text);
        prop_assert_eq!(parse.syntax().to_string(), text.as_str());
        for error in parse.errors() {
            prop_assert!(text.get(std::ops::Range::<usize>::from(error.range)).is_some());
        }
    }

    #[test]
    fn the_tree_at_an_offset_has_what_the_whole_tree_has_there(text in any_text(), place in any::<prop::sample::Index>()) {
        let (parse, offset) = (parse(&text), TextSize::new(text.floor_char_boundary(place.index(text.len() + 1)) as u32));
        let surroundings = |root: SyntaxNode| {
            let left = root.token_at_offset(offset).left_biased().filter(|it| it.text_range().start() < offset);
            let last = std::iter::successors(left.clone(), SyntaxToken::prev_token).find(|it| !it.kind().is_trivia());
            let before = last.as_ref().and_then(SyntaxToken::prev_token);
            [left, root.token_at_offset(offset).right_biased(), last, before].map(|token| {
                let starts = token.iter().flat_map(|it| it.parent_ancestors().map(|it| (it.kind(), it.text_range().start())));
                format!("{token:?} {:?}", Vec::from_iter(starts))
            })
        };
        prop_assert_eq!(surroundings(parse.syntax_at(offset)), surroundings(parse.syntax()));
    }

    #[test]
    fn ids_are_dense_and_in_preorder(text in any_text()) {
        let (forms, spans) = read(&parse(&text));
        let mut pending: Vec<NodeId> = forms.top_level().iter().rev().copied().collect();
        let mut visited = 0;
        while let Some(id) = pending.pop() {
            prop_assert_eq!(id, NodeId(visited));
            visited += 1;
            let children = match forms.get(id) {
                Datum::List(items) | Datum::Vector(items) => items.to_vec(),
                Datum::Dotted(items, tail) => [items, &[*tail][..]].concat(),
                Datum::Reference(target) => {
                    prop_assert!(*target < id);
                    continue;
                }
                _ => continue,
            };
            prop_assert!(children.iter().all(|&child| spans.range(id).contains_range(spans.range(child))));
            pending.extend(children.iter().rev());
        }
        prop_assert_eq!(visited as usize, forms.len());
    }

    #[test]
    fn indenting_is_idempotent_and_keeps_every_token(text in any_text()) {
        let indented = apply(&text, &reindent(&parse(&text)));
        prop_assert_eq!(tokens(&indented), tokens(&text));
        prop_assert_eq!(read(&parse(&indented)).0, read(&parse(&text)).0);
        prop_assert_eq!(reindent(&parse(&indented)), []);
    }

    #[test]
    fn tidying_keeps_the_data(text in any_text()) {
        prop_assert_eq!(read(&parse(&formatted(&text, TIDY))).0, read(&parse(&text)).0);
    }

    #[test]
    fn written_atoms_read_back(text in any_text(), character in any::<char>(), real in any::<f64>()) {
        prop_assert_eq!(only_datum(&write_symbol(&text)), Some(Datum::Symbol(text.as_str().into())));
        prop_assert_eq!(only_datum(&write_string(&text)), Some(Datum::String(text.into())));
        prop_assert_eq!(only_datum(&write_char(character)), Some(Datum::Char(character)));
        prop_assert_eq!(parse_number(&Number::Real(real).to_string(), 10), Some(Number::Real(real)));
    }
}
