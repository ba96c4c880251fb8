//! Files as people save them give the findings of the clean file, at the same lines and columns.

use crate::support::{Client, Folder, each};

const CLEAN: &str = "; café\n(define (f x)\n  (list \"é\" (if x 'yes 'no)))\n(f #t)\n(list gone)\n";
const FINDINGS: [&str; 2] = ["a.scm:3:24 unreachable-branch", "a.scm:5:7 unbound-variable"];

fn saved(bytes: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(&[]);
    folder.write("a.scm", bytes);
    folder
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn encodings_line_ends_and_blanks_change_nothing() {
    let marked = format!("\u{feff}{CLEAN}");
    let variants: [(&str, Vec<u8>); 13] = [
        ("clean", CLEAN.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("Latin-1", latin1(CLEAN)),
        ("Windows-1252", latin1(&CLEAN.replace("café", "\u{93}caf\u{80}\u{94}"))),
        ("CRLF", CLEAN.replace('\n', "\r\n").into()),
        ("lone CR", CLEAN.replace('\n', "\r").into()),
        ("form feeds and tabs", CLEAN.replace("  (list", "\u{c}\t(list").into()),
        ("no final newline", CLEAN.trim_end().into()),
        ("emoji", CLEAN.replace("\"é\"", "\"😀\"").into()),
        ("upper case", CLEAN.replace("define", "DEFINE").replace("if", "IF").into()),
    ];
    for (name, bytes) in variants {
        let folder = saved(bytes);
        assert_eq!(folder.findings("a.scm"), FINDINGS, "{name}");
        let text = folder.run("check a.scm").stdout;
        assert!(text.contains("a.scm:3:24") && text.contains("5 | (list gone)\n"), "{name}: {text}");
    }
}

#[test]
fn a_byte_order_mark_counts_in_spans_but_not_in_columns() {
    let found = saved("\u{feff}gone").run("check --format json a.scm").json();
    assert_eq!([&found[0]["column"], &found[0]["span"][0]], [1, 3]);
    assert_eq!(saved("\u{feff}#!/usr/bin/env scheme\n1").findings("a.scm"), [""; 0]);
}

#[test]
fn a_guessed_encoding_is_named() {
    let said = saved(latin1(CLEAN)).run("check a.scm").stderr;
    assert!(said.contains("a.scm: line 1 is not UTF-8") && said.contains("Windows-1252"), "{said}");
}

#[test]
fn pasted_quotes_and_spaces_are_named() {
    for (text, cause) in [("(display “hello”)", "curly"), ("(display\u{a0}1)", "no-break space")] {
        let found = saved(text).run("check --format json a.scm").json();
        assert!(each(&found, "message").iter().any(|message| message.contains(cause)), "{found}");
    }
}

#[test]
fn the_editor_is_sent_to_the_right_place_in_a_file_it_has_not_opened() {
    let library = "\u{feff}#|😀|#(define (one) 1)\r\n";
    for bytes in [Vec::from(library), utf16(library, u16::to_le_bytes)] {
        let folder = saved(bytes);
        folder.write("main.scm", "(load \"a.scm\") (one)");
        let mut client = Client::start(folder);
        let main = client.open("main.scm");
        assert_eq!(client.request("textDocument/implementation", main.at("one"))[0]["range"]["start"]["character"], 6);
    }
}
