//! Many files: flow across them, unsaved buffers, and changes on disk.

use serde_json::{Value, json};

use crate::support::{Client, Folder, each, items, pulling, uri_of};

const LIBRARY: &str = "\
(define-library (shapes area)
  (export tile apply-to)
  (import (scheme base))
  (begin (define (tile side) (* side side))
         (define (apply-to f x) (f x))))
";
const MAIN: &str = "(import (scheme base) (scheme write) (shapes area))\n(define (half n) (/ n 2))\n(display (tile (apply-to half 4)))\n";

fn project() -> Folder {
    Folder::with(&[("lib/geometry.sld", LIBRARY), ("main.scm", MAIN)])
}

fn two_parameters() -> String {
    LIBRARY.replace("(tile side)", "(tile side other)")
}

fn announce(client: &mut Client, name: &str, kind: u32) {
    let uri = uri_of(&client.folder().path(name));
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": uri, "type": kind }] }));
}

/// Waits until the diagnostics pushed for a document have these codes.
fn wait_for_codes(client: &mut Client, uri: &str, codes: &[&str]) {
    let is_it = |params: &Value| params["uri"] == uri && each(&params["diagnostics"], "code") == codes;
    client.take(|message| message["method"] == "textDocument/publishDiagnostics" && is_it(&message["params"]));
}

#[test]
fn navigation_crosses_files_both_ways() {
    let mut client = Client::start(project());
    let (main, library) = (client.open("main.scm"), client.open("lib/geometry.sld"));
    assert_eq!(client.places("schemeflow/returns", main.at("(tile")), ["(* side side)"]);
    assert!(client.hover(&main, "tile").contains("geometry.sld#L4,10) of `geometry.sld`"));
    assert_eq!(client.places("schemeflow/returnsTo", library.at("(* side")), ["(tile (apply-to half 4))"]);

    let half = client.request("textDocument/prepareCallHierarchy", main.at("half"))[0].take();
    let apply_to = client.request("callHierarchy/incomingCalls", json!({ "item": half }))[0]["from"].take();
    assert_eq!([&apply_to["name"], &apply_to["uri"]], ["apply-to", &library.uri]);
    assert_eq!(client.request("callHierarchy/incomingCalls", json!({ "item": apply_to }))[0]["from"]["uri"], main.uri);
}

#[test]
fn an_unsaved_buffer_wins_until_it_is_closed() {
    let mut client = Client::start_with(project(), json!({}));
    let main = client.open("main.scm");
    wait_for_codes(&mut client, &main.uri, &[]);
    let mut library = client.open("lib/geometry.sld");
    client.edit(&mut library, 0..LIBRARY.len(), &two_parameters());
    wait_for_codes(&mut client, &main.uri, &["wrong-arity"]);
    client.close(&library);
    wait_for_codes(&mut client, &main.uri, &[]);
}

#[test]
fn a_client_that_pulls_is_told_when_another_file_changes_its_answers() {
    // The second is how Helix spells it.
    for group in ["diagnostics", "diagnostic"] {
        let mut capabilities = pulling();
        capabilities["workspace"] = json!({ group: { "refreshSupport": true } });
        let mut client = Client::start_with(project(), capabilities);
        let (main, mut library) = (client.open("main.scm"), client.open("lib/geometry.sld"));
        client.edit(&mut library, 0..LIBRARY.len(), &two_parameters());
        client.receive("workspace/diagnostic/refresh");
        assert_eq!(each(&client.diagnostics(&main), "code"), ["wrong-arity"]);
    }
}

#[test]
fn files_made_changed_and_deleted_on_disk_are_seen() {
    let mut client = Client::start(Folder::with(&[("main.scm", MAIN)]));
    let main = client.open("main.scm");
    assert!(client.hover(&main, "tile").contains("unknown"));

    client.folder().write("new/place.scm", LIBRARY);
    announce(&mut client, "new/place.scm", 1);
    assert!(client.hover(&main, "tile").contains("(tile side)"));

    client.folder().write("new/place.scm", two_parameters());
    announce(&mut client, "new/place.scm", 2);
    assert!(client.hover(&main, "tile").contains("(tile side other)"));

    std::fs::remove_dir_all(client.folder().path("new")).unwrap();
    announce(&mut client, "new/place.scm", 3);
    assert!(client.hover(&main, "tile").contains("unknown"));
}

#[test]
fn changes_on_disk_are_seen_without_the_clients_help() {
    let mut client = Client::start_with(project(), json!({}));
    let main = client.open("main.scm");
    wait_for_codes(&mut client, &main.uri, &[]);
    std::fs::remove_file(client.folder().path("lib/geometry.sld")).unwrap();
    client.folder().write("moved/deep/geometry.sld", two_parameters());
    wait_for_codes(&mut client, &main.uri, &["wrong-arity"]);
}

#[test]
fn a_library_that_was_never_saved_is_found() {
    let mut client = Client::start(Folder::with(&[("main.scm", MAIN)]));
    let main = client.open("main.scm");
    client.open_text(&uri_of(&client.folder().path("draft.sld")), &two_parameters());
    assert_eq!(each(&client.diagnostics(&main), "code"), ["wrong-arity"]);
}

#[test]
fn an_included_file_is_analysed_in_its_includers_context() {
    let library = "(define-library (app) (export start) (import (scheme base))\n(begin (define (ready) #t))\n(include \"../parts/start.scm\"))";
    let part = "(define (start) (if (ready) 'go 'wait))";
    let folder = Folder::with(&[("lib/app.sld", library), ("parts/start.scm", part)]);
    assert_eq!(folder.findings("parts/start.scm"), ["parts/start.scm:1:33 unreachable-branch"]);
    assert_eq!(folder.findings("."), ["parts/start.scm:1:33 unreachable-branch"]);
    let mut client = Client::start(folder);
    let part = client.open("parts/start.scm");
    assert_eq!(client.places("schemeflow/returns", part.at("(ready")), ["#t"]);
}

#[test]
fn another_implementations_reader_syntax_is_an_error_only_in_our_files() {
    let body = "(list #<stream> 1)";
    let folder = Folder::with(&[("guile.scm", &format!("(define-module (m))\n{body}"))]);
    assert_eq!(folder.findings("guile.scm"), [""; 0]);
    folder.write("ours.scm", format!("(import (scheme base))\n{body}"));
    assert_eq!(folder.findings("ours.scm")[0], "ours.scm:2:7 syntax-error");
}

#[test]
fn indexing_reports_progress() {
    let mut client = Client::start_with(project(), json!({ "window": { "workDoneProgress": true } }));
    let token = client.receive("window/workDoneProgress/create")["token"].take();
    let mut kinds = Vec::new();
    while kinds.last() != Some(&json!("end")) {
        let mut progress = client.receive("$/progress");
        assert_eq!(progress["token"], token);
        kinds.push(progress["value"]["kind"].take());
    }
    assert_eq!(items(&json!(kinds))[0], "begin");
}

#[test]
fn a_nested_ignore_file_is_watched() {
    let folder = project();
    folder.write("lib/.gitignore", "# none\n");
    let mut client = Client::start_with(folder, json!({}));
    let main = client.open("main.scm");
    wait_for_codes(&mut client, &main.uri, &[]);
    let names =
        |client: &mut Client| each(&client.request("workspace/symbol", json!({ "query": "tile" })), "name").len();
    assert_eq!(names(&mut client), 1);
    client.folder().write("lib/.gitignore", "*.sld\n");
    let mut params = main.at("half");
    params["context"] = json!({ "includeDeclaration": true });
    client.request("textDocument/references", params);
    assert_eq!(names(&mut client), 0);
}

#[test]
fn typing_in_a_library_fails_no_request_about_its_importer() {
    let body: String = (0..600).map(|n| format!("(define (step-{n} x) (tile (apply-to half x)))\n")).collect();
    let mut client =
        Client::start(Folder::with(&[("lib/geometry.sld", LIBRARY), ("main.scm", &format!("{MAIN}{body}"))]));
    let (main, mut library) = (client.open("main.scm"), client.open("lib/geometry.sld"));
    let mut asked = Vec::new();
    for (turn, method) in ["textDocument/hover", "textDocument/implementation"].iter().cycle().take(40).enumerate() {
        asked.extend([client.ask(method, main.at("half")), client.ask("textDocument/diagnostic", main.params())]);
        std::thread::sleep(std::time::Duration::from_millis(turn as u64 % 8 * 3));
        client.replace(&mut library, "side)", " side)");
        client.replace(&mut library, "(* side", "(* side 1");
    }
    assert!(asked.iter().all(|id| client.answer(id).is_ok()));
}

#[cfg(unix)]
#[test]
fn a_link_that_is_turned_to_another_file_is_followed() {
    let folder =
        Folder::with(&[("main.scm", MAIN), (".store/old.sld", LIBRARY), (".store/new.sld", &two_parameters())]);
    folder.write("shapes/README", "");
    let link = folder.path("shapes/area.sld");
    std::os::unix::fs::symlink("../.store/old.sld", &link).unwrap();
    let mut client = Client::start_with(folder, json!({}));
    let main = client.open("main.scm");
    assert!(client.hover(&main, "tile").contains("(tile side)"));
    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink("../.store/new.sld", &link).unwrap();
    wait_for_codes(&mut client, &main.uri, &["wrong-arity"]);
}
