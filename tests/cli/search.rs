//! Which files are checked, and which file an import or an `include` gets.

use crate::support::{Folder, each};

const MISTAKE: &str = "(car 1 2)";

/// A library whose `f` takes this many arguments.
fn library(arity: usize) -> String {
    format!("(library (pick) (export f) (import (rnrs)) (define (f {}) 1))", ["a", "b", "c"][..arity].join(" "))
}

/// How many arguments the `f` takes that a program gets, going by the calls that are not reported.
fn chosen(start: &str, files: &[(&str, usize)]) -> Vec<usize> {
    let folder =
        Folder::with(&[("main.scm", &format!("{start}\n(lambda () (f))\n(lambda () (f 1))\n(lambda () (f 1 2))"))]);
    files.iter().for_each(|(name, arity)| folder.write(name, library(*arity)));
    let found = folder.findings("main.scm");
    (0..3).filter(|arity| !found.contains(&format!("main.scm:{}:12 wrong-arity", arity + 2))).collect()
}

#[test]
fn a_library_is_the_file_that_its_implementation_picks() {
    let (guile, chez) = ("(use-modules (pick))", "(import (chezscheme) (pick))");
    let twins = [("pick.sls", 0), ("pick.guile.sls", 1), ("pick.chezscheme.sls", 2)];
    assert_eq!(chosen(guile, &twins), [1]);
    assert_eq!(chosen(chez, &twins), [2]);
    assert_eq!(chosen("(import (scheme base) (pick))", &twins), [0, 1, 2]);
    assert_eq!(chosen(chez, &[("pick.sls", 0), ("pick.ss", 1)]), [1]);
    assert_eq!(chosen(guile, &[("pick.sld", 0), ("pick.scm", 1)]), [1]);
    let added = "(add-to-load-path (string-append (dirname (current-filename)) \"/vendor\")) (use-modules (pick))";
    assert_eq!(chosen(added, &[("pick.scm", 0), ("vendor/pick.scm", 1)]), [1]);
}

#[cfg(unix)]
#[test]
fn two_dots_after_a_linked_folder_follow_the_link() {
    let folder = Folder::with(&[
        ("app/main.scm", "(include \"lib/../shared.scm\")\n(f)"),
        ("app/shared.scm", "(define (f) 1)"),
        ("far/shared.scm", "(define (f x) 1)"),
        ("far/lib/empty.scm", ""),
    ]);
    std::os::unix::fs::symlink("../far/lib", folder.path("app/lib")).unwrap();
    assert_eq!(folder.findings("app/main.scm"), ["app/main.scm:2:1 wrong-arity"]);
}

#[test]
fn only_the_repository_s_own_ignore_files_hide_anything() {
    let folder = Folder::with(&[
        (".gitignore", "*"),
        ("repo/.git/HEAD", ""),
        ("repo/.gitignore", "made.scm"),
        ("repo/src/kept.scm", MISTAKE),
        ("repo/src/made.scm", MISTAKE),
        ("plain/kept.scm", MISTAKE),
    ]);
    for (named, kept) in [("repo", "repo/src"), ("repo/src", "repo/src"), ("plain", "plain")] {
        assert_eq!(folder.findings(named), [format!("{kept}/kept.scm:1:1 wrong-arity")]);
    }
}

#[test]
fn an_exclude_that_starts_at_the_root_stays_there() {
    let files =
        [("schemeflow.toml", "exclude = [\"./vendor\"]"), ("vendor/a.scm", MISTAKE), ("src/vendor/b.scm", MISTAKE)];
    assert_eq!(Folder::with(&files).findings("."), ["src/vendor/b.scm:1:1 wrong-arity"]);
}

#[test]
fn a_library_path_that_does_not_exist_is_named() {
    let folder = Folder::with(&[("schemeflow.toml", "library-paths = [\"lbi\"]"), ("a.scm", "1"), ("b.scm", "2")]);
    let notes = folder.run("check -L gone").stderr;
    assert_eq!(notes.matches("this library path is not a folder that exists").count(), 2, "{notes}");
    assert!(notes.contains("lbi: ") && notes.contains("gone: "), "{notes}");
}

#[test]
fn a_severity_for_dead_arms_covers_those_not_exercised_unless_they_have_their_own() {
    let folder = Folder::with(&[("a.scm", "(define (sign n) (if (< n 0) -1 1))\n(sign 5)")]);
    let stated = "[severities]\nunreachable-branch = \"error\"";
    let own = |level: &str| format!("not-exercised = \"{level}\"\n{stated}");
    for (config, severity) in [("", "hint"), (stated, "error"), (&own("hint"), "hint"), (&own("warning"), "error")] {
        folder.write("schemeflow.toml", config);
        assert_eq!(each(&folder.run("check --format json").json(), "severity"), [severity], "{config}");
    }
}

#[test]
fn the_nearest_ignore_file_of_the_strongest_kind_decides() {
    let folder = Folder::with(&[
        ("main/.git/info/exclude", "private.scm\nshared.scm"),
        ("main/.git/worktrees/tree/commondir", "../..\n"),
        ("tree/.git", "gitdir: ../main/.git/worktrees/tree\n"),
        ("tree/.gitignore", "\u{feff}*.gen.scm\r\n!shared.scm\r\n!.shown.scm\r\n[\r\nbuild/\r\n"),
        ("tree/.ignore", "never.gen.scm"),
        ("tree/a/.gitignore", "!*.gen.scm\nlocal.scm"),
    ]);
    let kept = [".shown.scm", "a/x.gen.scm", "b/local.scm", "shared.scm"];
    let left = [".hidden.scm", "a/local.scm", "a/never.gen.scm", "b/x.gen.scm", "build/x.scm", "private.scm"];
    kept.iter().chain(&left).for_each(|name| folder.write(&format!("tree/{name}"), MISTAKE));
    assert_eq!(folder.findings("tree"), kept.map(|name| format!("tree/{name}:1:1 wrong-arity")));
    assert_eq!(folder.findings("tree/a"), ["tree/a/x.gen.scm:1:1 wrong-arity"]);
}

#[cfg(unix)]
#[test]
fn no_file_that_is_read_unasked_makes_a_command_wait() {
    let names = ".gitignore src/.gitignore src/.ignore .git/info/exclude src/deep/.git src/Makefile src/host.c src/script \
        src/other.rkt src/lost.import.so src/lost.sld";
    for make in [&["mkfifo"][..], &["ln", "-s", "/dev/zero"]] {
        let folder = Folder::with(&[(".git/info/refs", ""), ("src/deep/a.scm", "(import (scheme base) (lost)) 1")]);
        folder.write("src/b.scm", MISTAKE);
        let create = |name: &str| {
            let status = std::process::Command::new(make[0]).args(&make[1..]).arg(folder.path(name)).status();
            assert!(status.unwrap().success());
        };
        names.split_whitespace().for_each(create);
        for named in [".", "src", "src/b.scm"] {
            assert!(folder.findings(named).contains(&"src/b.scm:1:1 wrong-arity".to_owned()), "{make:?} {named}");
        }
        let notes = folder.run("check").stderr;
        assert!(notes.contains("src/.gitignore: skipped: it is not a regular file"), "{notes}");
        assert_eq!(folder.run("fmt").code, Some(0));
        create("schemeflow.toml");
        let refusal = folder.run("check");
        assert!(refusal.code == Some(2) && refusal.stderr.contains("not a regular file"), "{refusal:?}");
    }
}
