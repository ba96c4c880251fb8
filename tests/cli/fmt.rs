//! `schemeflow fmt`

use crate::support::Folder;

const RAGGED: &str = "; café\n(define (f x)  \n\t(list \"é\n   \" x\n1))";
const TIDY: &str = "; café\n(define (f x)\n  (list \"é\n   \" x\n        1))\n";

fn read(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

#[test]
fn check_lists_what_fmt_then_changes() {
    let folder = Folder::with(&[("a.scm", RAGGED), ("b.scm", TIDY)]);
    let listed = folder.run("fmt --check");
    assert_eq!((listed.code, listed.stdout.as_str(), read(&folder, "a.scm")), (Some(1), "a.scm\n", RAGGED.into()));
    assert_eq!((folder.run("fmt").code, read(&folder, "a.scm")), (Some(0), TIDY.into()));
    assert_eq!(folder.run("fmt --check").code, Some(0));
    assert_eq!(folder.root().read_dir().unwrap().count(), 2);
    assert_eq!(folder.run_with(&["fmt", "-"], RAGGED.as_bytes()).stdout, TIDY);
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let ways: [fn(&str) -> Vec<u8>; 7] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| [b"; \xe9\n", text.as_bytes()].concat(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace('é', "\u{2020}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for (index, saved) in ways.into_iter().enumerate() {
        let folder = Folder::with(&[]);
        folder.write("a.scm", saved(RAGGED));
        assert_eq!((folder.run("fmt a.scm").code, read(&folder, "a.scm")), (Some(0), saved(TIDY)), "{index}");
    }
}

#[test]
fn what_cannot_be_read_is_left_alone_and_named() {
    let unclosed = "(define (f)\n1\n(define (g)\n2)\n";
    let folder = Folder::with(&[("a.scm", unclosed), ("c.scm", RAGGED)]);
    folder.write("b.scm", b"\x89PNG\0\0\0\r\n \n");
    let output = folder.run("fmt");
    assert_eq!((output.code, read(&folder, "a.scm"), read(&folder, "c.scm")), (Some(2), unclosed.into(), TIDY.into()));
    assert!(output.stderr.contains("a.scm: left as it is: on line 1, this `(` is never closed"), "{output:?}");
    assert!(output.stderr.contains("b.scm: left as it is: it is not a text file"), "{output:?}");
}

#[cfg(unix)]
#[test]
fn a_link_stays_a_link_and_a_script_can_still_be_run() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real/a.scm", RAGGED)]);
    std::fs::set_permissions(folder.path("real/a.scm"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink(folder.path("real/a.scm"), folder.path("link.scm")).unwrap();
    assert_eq!((folder.run("fmt link.scm").code, read(&folder, "real/a.scm")), (Some(0), TIDY.into()));
    assert!(folder.path("link.scm").is_symlink());
    assert_eq!(folder.path("real/a.scm").metadata().unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_form_with_a_body_is_indented_as_one() {
    let library = "(define-module (m) #:export (repeat either timed))
(define-syntax repeat (syntax-rules () ((_ n e1 e2 ...) (do ((i 0 (+ i 1))) ((= i n)) e1 e2 ...))))
(define-syntax-rule (either a more ...) (or a more ...))
(define-macro (timed name unit . body) `(begin ,@body))\n";
    let main = "(use-modules ((m) #:prefix m:))
(m:repeat 3
  (m:either 1
            2))
(m:timed 'a 'b
  (while #f
    (locked 1
      (when 2
            3))))\n";
    let ragged: String =
        main.lines().map(|line| format!("{}{}\n", &" "[..usize::from(line.starts_with(' '))], line.trim())).collect();
    let settings = ("schemeflow.toml", "[indent]\nlocked = 1\nwhen = 2\n");
    let folder = Folder::with(&[("m.scm", library), ("main.scm", &ragged), settings]);
    folder.run("fmt main.scm");
    assert_eq!(String::from_utf8(read(&folder, "main.scm")).unwrap(), main);
}
