//! Any text parses without loss, reads, and re-indents to the same data.
#![no_main]

use std::ops::Range;

use schemeflow_syntax::{TextSize, datum_end, folding_ranges, parse, read, reindent, reindent_line, selection_ranges};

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
    assert!(reindent_line(&parsed, middle).is_none_or(|edit| edit.range.start() <= middle));

    let mut indented = text.to_string();
    for edit in reindent(&parsed).iter().rev() {
        indented.replace_range(Range::<usize>::from(edit.range), &edit.new_text());
    }
    let reparsed = parse(&indented);
    assert_eq!(read(&reparsed).0, forms);
    assert_eq!(reindent(&reparsed), []);
});
