//! Odd paths, URIs, roots and file kinds. Each is served, or skipped with a reason.

use serde_json::{Value, json};

use crate::support::{BINARY, Client, Folder, each, pulling, uri_of};

const PROGRAM: &str = "(define (tick) 1)\n(define (run act) (act))\n(run tick)\n";
const LIBRARY: &str = "(define-library (far) (export far) (import (scheme base)) (begin (define (far) 1)))";
const IMPORTER: &str = "(import (scheme base) (far))\n(far 1)";

#[test]
fn answers_use_the_clients_own_spelling_of_a_uri() {
    let mut client = Client::spawn();
    client.initialize(json!({ "processId": null, "rootUri": null, "workspaceFolders": null, "capabilities": {} }));
    for uri in [
        "file:///c%3A/work/a.scm",
        "file:///D:/work/a.scm",
        "file:///no/such/raw space/λ[1].scm",
        "file:///no/such/%c3%a9%20%5B1%5D.scm",
        "file://server/share/a.scm",
        "untitled:Untitled-1",
        "git:/a.scm?%7B%22ref%22%3A%22HEAD%22%7D",
    ] {
        let document = client.open_text(uri, PROGRAM);
        assert_eq!(client.receive("textDocument/publishDiagnostics")["uri"], uri);
        assert_eq!(each(&client.request("textDocument/implementation", document.at("act")), "uri"), [uri]);
    }
}

#[test]
fn two_spellings_name_one_document() {
    let mut client = Client::start(Folder::with(&[]));
    let mut document = client.open_text("file:///c%3A/work/a.scm", PROGRAM);
    document.uri = "file:///C:/work/a.scm".to_owned();
    let found = client.request("textDocument/implementation", document.at("act"));
    assert_eq!(each(&found, "uri"), ["file:///c%3A/work/a.scm"]);
}

#[test]
fn paths_with_spaces_accents_and_brackets_work() {
    let folder = Folder::with(&[("my é [1]/lib (old)/x.sld", LIBRARY), ("my é [1]/main file.scm", IMPORTER)]);
    let found = folder.run_with(&["check", "--format", "json", "my é [1]"], b"").json();
    assert_eq!(each(&found, "code"), ["wrong-arity"]);
    let mut client = Client::start_in(&folder.path("my é [1]"), pulling());
    let main = client.open("main file.scm");
    assert_eq!(client.places("textDocument/implementation", main.at("far@2")), ["(define (far) 1)"]);
    assert!(client.hover(&main, "far@2").contains("%5B1%5D/lib%20%28old%29/x.sld#L1"));
}

#[test]
fn an_ampersand_in_a_link_is_no_entity() {
    let mut client = Client::start(Folder::with(&[("a&amp;b.scm", PROGRAM)]));
    let document = client.open("a&amp;b.scm");
    assert!(client.hover(&document, "act").contains("a%26amp;b.scm#L1"));
}

#[test]
fn roots_see_each_other_and_can_come_and_go() {
    let (one, two) = (Folder::with(&[]), Folder::with(&[("x.sld", LIBRARY)]));
    let root = |uri: String| json!({ "uri": uri, "name": "root" });
    let roots =
        [root(uri_of(one.root())), root(uri_of(two.root())), root(uri_of(&one.path("gone"))), root("ssh://x/y".into())];
    let mut client = Client::spawn();
    client.initialize(json!({ "workspaceFolders": roots, "capabilities": pulling() }));
    let documents =
        [uri_of(&one.path("main.scm")), "untitled:a".to_owned()].map(|uri| client.open_text(&uri, IMPORTER));
    for (event, is_found) in [
        (Value::Null, true),
        (json!({ "added": [], "removed": [roots[1]] }), false),
        (json!({ "added": [roots[1]], "removed": [] }), true),
    ] {
        if !event.is_null() {
            client.notify("workspace/didChangeWorkspaceFolders", json!({ "event": event }));
        }
        for document in &documents {
            assert_eq!(client.findings(document).contains(&"wrong-arity (far 1)".to_owned()), is_found);
        }
    }
}

#[test]
fn a_home_folder_that_is_no_project_is_not_searched_to_its_depths() {
    for (marker, is_found) in [("notes.txt", false), ("schemeflow.toml", true), (".git/HEAD", true)] {
        let home = Folder::with(&[(marker, ""), ("a/b/c/d/e/x.sld", LIBRARY)]);
        let mut command = std::process::Command::new(BINARY);
        command.env(if cfg!(windows) { "USERPROFILE" } else { "HOME" }, home.root());
        let mut client = Client::spawn_as(command);
        client.initialize(json!({ "rootUri": uri_of(home.root()), "capabilities": pulling() }));
        let main = client.open_text(&uri_of(&home.path("main.scm")), IMPORTER);
        assert_eq!(client.findings(&main).contains(&"wrong-arity (far 1)".to_owned()), is_found, "{marker}");
    }
}

#[test]
fn a_file_deleted_while_open_is_served_until_it_is_closed() {
    let mut client = Client::start(Folder::with(&[("a.scm", PROGRAM)]));
    let document = client.open("a.scm");
    std::fs::remove_file(client.folder().path("a.scm")).unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": document.uri, "type": 3 }] }));
    assert!(client.hover(&document, "act").contains("tick"));
    client.close(&document);
    assert_eq!(client.hover(&document, "act"), "");
}

#[cfg(unix)]
#[test]
fn links_fifos_and_unreadable_files_are_skipped_with_a_reason() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("real/x.sld", LIBRARY), ("main.scm", IMPORTER), ("locked.scm", "1")]);
    for (target, link) in
        [("nowhere", "dead.scm"), ("self.scm", "self.scm"), ("..", "real/up"), ("main.scm", "alias.scm")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    assert!(std::process::Command::new("mkfifo").arg(folder.path("x.scm")).status().unwrap().success());
    folder.write("image.scm", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR");
    std::fs::set_permissions(folder.path("locked.scm"), PermissionsExt::from_mode(0o0)).unwrap();

    assert_eq!(folder.findings("."), ["main.scm:2:1 wrong-arity"]);
    let output = folder.run("check");
    let mut reasons = vec![
        "dead.scm: skipped: it is a link to nothing",
        "self.scm: skipped",
        "up: skipped: it links to a folder above it",
        "x.scm: skipped: it is not a regular file",
        "image.scm: skipped: it is not a text file",
    ];
    // The superuser can read anything.
    reasons.extend(std::fs::read(folder.path("locked.scm")).is_err().then_some("locked.scm: skipped: permission"));
    assert!(output.code == Some(0) && reasons.iter().all(|reason| output.stderr.contains(reason)), "{output:?}");
    assert_eq!(folder.run("check x.scm").code, Some(2));

    let mut client = Client::start(folder);
    let main = client.open("main.scm");
    assert_eq!(client.findings(&main), ["wrong-arity (far 1)"]);
    let includer = client.open_text(&uri_of(&client.folder().path("new.scm")), "(include \"x.scm\")");
    assert_eq!(each(&client.diagnostics(&includer), "code"), ["unresolved-import"]);
    client.take(|message| message["params"]["message"].as_str().is_some_and(|it| it.contains("dead.scm")));
}
