use super::is_global;
use crate::FileKind;
use crate::database::testing::Fixture;

#[test]
fn a_star_in_a_global_matches_anything() {
    let matches = |pattern: &str, name| is_global(&[pattern.to_owned()], name);
    assert!(matches("ly:*", "ly:pitch") && matches("*-hook", "save-hook") && matches("a*b*c", "abxbc"));
    assert!(
        matches("TRUE", "TRUE") && !matches("TRUE", "TRUER") && !matches("ab*ba", "aba") && !matches("a*c*d", "axd")
    );
}

#[test]
fn an_edit_in_one_file_changes_the_world_of_another() {
    let mut fixture = Fixture::files(&[("part.scm", "(display 1)"), ("main.scm", "")]);
    let (part, main) = (fixture.file("part.scm"), fixture.file("main.scm"));
    let edits = [
        ("(for-each load '(\"part\"))", FileKind::Fragment),
        ("(call-with-input-file \"part.scm\" read)", FileKind::Data),
        ("(display \"part.scm\")", FileKind::Program),
    ];
    for (text, kind) in edits {
        fixture.host.set_buffer(main, Some(text.into()));
        assert_eq!(fixture.snapshot().world(part).kind, kind, "{text}");
    }
}

#[test]
fn a_new_name_in_one_group_expands_no_other() {
    let files =
        [("a/one.scm", "(define (one) (two))"), ("a/two.scm", "(define (two) 2)"), ("b/main.scm", "(display 1)")];
    let mut fixture = Fixture::files(&files);
    let (one, main) = (fixture.file("a/one.scm"), fixture.file("b/main.scm"));
    fixture.host.set_buffer(main, Some("(display 1)".into()));
    fixture.snapshot().diagnostics(one);
    fixture.executed();
    fixture.host.set_buffer(main, Some("(write 1)".into()));
    fixture.snapshot().diagnostics(one);
    let executed = fixture.executed();
    assert!(executed.contains(&"decision".to_owned()) && !executed.contains(&"expansion".to_owned()), "{executed:?}");
}
