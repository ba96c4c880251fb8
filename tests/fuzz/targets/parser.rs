//! Any text parses without loss, reads, formats to the same data, and takes structural edits.
#![no_main]

use std::ops::Range;

use schemeflow_syntax::Operation::{self, *};
use schemeflow_syntax::{
    Headers, TextRange, TextSize, Tidiness, apply, datum_end, folding_ranges, format, parse, read, reindent,
    reindent_line, restructure, selection_ranges,
};

const OPERATIONS: [Operation; 12] = [
    Down,
    SelectForm,
    SlurpForward,
    SlurpBackward,
    BarfForward,
    BarfBackward,
    Raise,
    Splice,
    Wrap,
    KillForward,
    KillBackward,
    Reindent,
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let parsed = parse(&text);
    assert_eq!(parsed.syntax().to_string(), text);
    assert!(parsed.errors().iter().all(|error| text.get(Range::<usize>::from(error.range)).is_some()));
    assert!(datum_end(&text).is_none_or(|end| text.is_char_boundary(end)));

    let (forms, spans) = read(&parsed);
    let middle = TextSize::new(text.floor_char_boundary(text.len() / 2) as u32);
    assert!(spans.path_at(middle).iter().all(|&id| spans.range(id).contains(middle)));
    assert!(selection_ranges(&parsed, middle).is_sorted_by(|inner, outer| outer.contains_range(*inner)));
    assert!(folding_ranges(&parsed).is_sorted_by_key(|fold| fold.range.start()));
    assert!(reindent_line(&parsed, middle, &Headers::default()).is_none_or(|edit| edit.range.start() <= middle));

    let reparsed = parse(&apply(&text, &reindent(&parsed)));
    assert_eq!(read(&reparsed).0, forms);
    assert_eq!(reindent(&reparsed), []);
    let tidiness = Tidiness { trims_lines: true, adds_final_newline: true, trims_final_newlines: true };
    let tidied = apply(&text, &format(&parsed, TextRange::up_to(TextSize::of(&*text)), tidiness, &Headers::default()));
    assert_eq!(read(&parse(&tidied)).0, forms);

    if let Some(result) =
        restructure(&parsed, TextRange::empty(middle), OPERATIONS[text.len() % OPERATIONS.len()], &Headers::default())
    {
        let edited = apply(&text, result.edit.as_slice());
        assert!(edited.get(Range::<usize>::from(result.selection)).is_some());
    }
});
