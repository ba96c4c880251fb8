//! Stack inspection, from a warning to its fix, on the example of a host, a library and two plug-ins.

use serde_json::{Value, json};

use super::rename::rename;
use crate::support::{Client, Document, Folder, each, editing, find, items};

const FILES: [(&str, &str); 4] = [
    ("host.scm", include_str!("../../examples/permissions/host.scm")),
    ("storage.sld", include_str!("../../examples/permissions/storage.sld")),
    ("plug-ins/clock.sld", include_str!("../../examples/permissions/plug-ins/clock.sld")),
    ("plug-ins/snoop.sld", include_str!("../../examples/permissions/plug-ins/snoop.sld")),
];

fn actions_at(client: &mut Client, document: &Document, snippet: &str) -> Value {
    let start = find(&document.text, snippet).start;
    let mut params = document.over(start..start);
    params["context"] = json!({ "diagnostics": [], "only": ["quickfix"] });
    client.request("textDocument/codeAction", params)
}

/// The example, after the fix whose title starts so.
fn granted(title: &str) -> Folder {
    let mut client = Client::start(Folder::with(&FILES));
    let host = client.open("host.scm");
    let actions = actions_at(&mut client, &host, "(run-plug-in clock");
    let action = items(&actions).iter().find(|it| it["title"].as_str().unwrap().starts_with(title));
    let (uri, edits) =
        action.unwrap_or_else(|| panic!("{actions}"))["edit"]["changes"].as_object().unwrap().iter().next().unwrap();
    let (folder, name) = (Folder::with(&FILES), FILES.iter().find(|(name, _)| uri.ends_with(name)).unwrap().0);
    folder.write(name, client.document(&json!(uri)).edited(edits));
    folder
}

#[test]
fn the_missing_grant_is_a_warning_and_its_fix_lets_the_run_finish() {
    let before = Folder::with(&FILES);
    assert_eq!(before.findings("."), ["host.scm:10:26 permission-may-be-denied", "host.scm:15:1 call-always-fails"]);
    assert_ne!(before.run("run host.scm").code, Some(0));

    let after = granted("Grant disk in log!");
    assert_eq!(after.findings("."), ["host.scm:10:26 permission-may-be-denied"]);
    assert_eq!(after.run("run host.scm").stdout, "refused\n\"12:00\"\n");
}

#[test]
fn each_procedure_on_the_way_is_offered_and_gets_the_import_it_needs() {
    let mut client = Client::start(Folder::with(&FILES));
    let host = client.open("host.scm");
    let actions = actions_at(&mut client, &host, "(run-plug-in clock");
    let places: Vec<&str> = items(&actions)
        .iter()
        .filter_map(|it| it["title"].as_str()?.strip_prefix("Grant disk in ")?.split(',').next())
        .collect();
    assert_eq!(places, ["log!", "clock", "open-disk"]);
    assert!(items(&actions).iter().all(|action| action["isPreferred"] != true));
    assert_eq!(granted("Grant disk in clock").run("run host.scm").stdout, "refused\n\"12:00\"\n");
}

#[test]
fn a_denial_links_each_frame_and_each_grant_that_does_not_help() {
    let folder = Folder::with(&[("main.scm", include_str!("../cases/permissions/grants.scm"))]);
    let found = folder.run("check --format json").json();
    let denial = items(&found).iter().find(|it| it["code"] == "permission-denied").unwrap();
    let steps = each(&denial["related"], "message");
    for step in [
        "this principal denies `network`",
        "this grant cannot enable `network`: its principal lacks it",
        "this frame denies `network`",
        "this grant enables only `netwrok`",
    ] {
        assert!(steps.contains(&step), "{steps:?}");
    }
}

#[test]
fn a_permission_is_found_and_renamed_in_every_file() {
    let library = "(define-library (guard) (export check vouch) (import (scheme base) (schemeflow security))
      (begin (define (check disk) (test (disk net) disk #f))
             (define-syntax vouch (syntax-rules () ((_ e) (grant (disk) e))))))";
    let program = "(import (scheme base) (schemeflow security) (guard)) (frame (disk) (vouch (check 'disk)))";
    let mut client = Client::start(Folder::with(&[("guard.sld", library), ("main.scm", program)]));
    let main = client.open("main.scm");
    let mut params = main.at("disk");
    params["context"] = json!({ "includeDeclaration": true });
    assert_eq!(items(&client.request("textDocument/references", params)).len(), 3);
    let renamed = [library.replace("(disk", "(drive"), program.replace("(disk", "(drive")];
    assert_eq!(rename(&mut client, &main, "disk", "drive").unwrap(), renamed);
    assert!(rename(&mut client, &main, "disk", "net").unwrap_err().contains("one with the permission"));
}

#[test]
fn a_permission_is_not_renamed_where_that_could_change_more() {
    let refusal = |text: &str| {
        let (mut client, document) = editing(text);
        rename(&mut client, &document, "disk", "drive").unwrap_err()
    };
    let asks = "(test (disk) 1 2)";
    let quoting = "(define-syntax need (syntax-rules () ((_ p) (test (p) 'p #f)))) (need disk)";
    assert!(refusal(&format!("{asks} {quoting}")).contains("also used as data"));
    assert!(
        refusal(&format!("{asks} (define-syntax unused (syntax-rules () ((_) (grant (disk) 1))))"))
            .contains("not expanded")
    );
}

#[test]
fn a_list_of_permissions_completes_their_names() {
    let (mut client, document) = editing("(define (disturb) (test (disk net) 1 2))\n(frame (di) (disturb))");
    let offered = client.request("textDocument/completion", document.at_offset(find(&document.text, "di").end));
    assert_eq!(each(offered.get("items").unwrap_or(&offered), "label"), ["disk"]);
}
