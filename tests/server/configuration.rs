//! `schemeflow.toml`, on the command line and in the editor.

use serde_json::json;

use crate::support::{Client, Folder, each, uri_of};

const DEAD_ARM: &str = "(define (f unused) (if #t 'live 'dead))\n(f 1)\n";

#[test]
fn severities_and_excludes_hold_from_any_folder_below() {
    let config = "exclude = [\"src/old\", \"*.gen.scm\"]\n[severities]\nunreachable-branch = \"error\"\nunused-variable = \"off\"\n";
    let folder = Folder::with(&[("schemeflow.toml", config)]);
    ["src/a.scm", "src/old/b.scm", "src/c.gen.scm"].into_iter().for_each(|name| folder.write(name, DEAD_ARM));
    let output = folder.run("check --format json src");
    assert_eq!((output.code, each(&output.json(), "severity")), (Some(1), vec!["error"]));
    assert_eq!(folder.findings("src/old/b.scm"), ["src/old/b.scm:1:33 unreachable-branch"]);

    let mut client = Client::start(folder);
    let document = client.open("src/a.scm");
    let found = client.diagnostics(&document);
    assert_eq!((each(&found, "code"), &found[0]["severity"]), (vec!["unreachable-branch"], &json!(1)));
}

#[test]
fn the_command_line_wins_over_the_files_engine() {
    let folder = Folder::with(&[("schemeflow.toml", "\u{feff}[machine]\r\nk = 1\r\n"), ("a.scm", DEAD_ARM)]);
    assert_eq!(folder.run("facts a.scm").json()["stats"]["engine"], "machine");
    assert_eq!(folder.run("facts --engine solver a.scm").json()["stats"]["engine"], "solver");
}

#[test]
fn libraries_are_found_on_configured_paths() {
    let library = "(define-library (far) (export far) (import (scheme base)) (begin (define (far) 1)))";
    let folder =
        Folder::with(&[("elsewhere/any-name.sld", library), ("app/main.scm", "(import (scheme base) (far))\n(far 1)")]);
    folder.write("app/schemeflow.toml", "");
    let wrong_arity = ["app/main.scm:2:1 wrong-arity"];
    assert_ne!(folder.findings("app"), wrong_arity);
    assert_eq!(folder.findings("-L elsewhere app"), wrong_arity);

    let mut client = Client::start_in(&folder.path("app"), crate::support::pulling());
    let document = client.open("main.scm");
    client.configure(json!({ "libraryPaths": ["../elsewhere"] }));
    assert_eq!(client.findings(&document), ["wrong-arity (far 1)"]);

    folder.write("app/schemeflow.toml", "library-paths = [\"../elsewhere\"]");
    assert_eq!(folder.findings("app"), wrong_arity);
}

#[test]
fn a_mistake_in_the_file_is_named() {
    for (config, cause) in [
        ("libary-paths = []", "libary-paths"),
        ("[severities]\nunreachable = \"off\"", "unknown code `unreachable`"),
        ("engine = \"solver\"\n[machine]\nk = 1", "solver"),
        ("[machine]\nstore = \"global\"\ngc = true", "garbage collection"),
        ("\nexclude = [", "line 2"),
        ("engine\u{a0}= \"auto\"", "no-break space"),
        ("engine = “auto”", "curly quotes"),
    ] {
        let output = Folder::with(&[("schemeflow.toml", config), ("a.scm", "")]).run("check a.scm");
        assert!(
            output.code == Some(2) && output.stderr.contains("schemeflow.toml") && output.stderr.contains(cause),
            "{output:?}"
        );
    }
}

#[test]
fn the_editor_carries_on_with_a_bad_file_and_takes_the_mended_one() {
    let mut client = Client::start(Folder::with(&[("schemeflow.toml", "oops"), ("a.scm", "(if #t 1 2)")]));
    let document = client.open("a.scm");
    assert!(client.receive("window/showMessage")["message"].as_str().unwrap().contains("schemeflow.toml"));
    assert_eq!(client.findings(&document), ["unreachable-branch 2"]);

    client.folder().write("schemeflow.toml", "severities.unreachable-branch = \"off\"");
    let uri = uri_of(&client.folder().path("schemeflow.toml"));
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": uri, "type": 2 }] }));
    assert_eq!(client.diagnostics(&document), json!([]));
}

#[test]
fn an_arm_that_is_only_not_exercised_is_a_hint_unless_a_setting_says_otherwise() {
    let program = "(define (withdraw amount) (if (< amount 100) 'done 'refused))\n(withdraw 5)\n";
    let folder = Folder::with(&[("a.scm", program), ("strict/a.scm", program)]);
    folder.write("strict/schemeflow.toml", "not-exercised = \"warning\"\n");
    assert_eq!(folder.run("check --deny-warnings a.scm").code, Some(0));
    assert_eq!(folder.run("check --deny-warnings strict").code, Some(1));

    let mut client = Client::start(folder);
    let document = client.open("a.scm");
    assert_eq!(client.diagnostics(&document)[0]["severity"], 4);
    client.configure(json!({ "notExercised": "warning" }));
    assert_eq!(client.diagnostics(&document)[0]["severity"], 2);
}

#[test]
fn the_status_names_the_world_and_the_editor_s_settings_change_it() {
    let folder = Folder::with(&[("a.scm", "(define (f x) x)"), ("b.scm", "(f) (paint 1)")]);
    let capabilities =
        json!({ "textDocument": { "diagnostic": {} }, "experimental": { "schemeflow": { "status": true } } });
    let mut client = Client::start_with(folder, capabilities);
    let document = client.open("b.scm");
    let world = |client: &mut Client, kind: &str| {
        let status = client
            .take(|message| message["params"]["world"]["kind"] == kind && message["params"]["state"] == "refined");
        status["params"]["world"].clone()
    };
    assert_eq!(world(&mut client, "program")["implementation"], "any Scheme");
    client.configure(json!({ "implementation": "gambit", "loadedTogether": [["*.scm"]] }));
    let joined = world(&mut client, "fragment");
    assert_eq!(
        (&joined["implementation"], &joined["kindReason"]),
        (&json!("Gambit"), &json!("`loaded-together` names it"))
    );
    client.configure(json!({ "globals": ["paint"], "loadedTogether": [["*.scm"]] }));
    world(&mut client, "hosted");
    assert_eq!(client.findings(&document), ["wrong-arity (f)"]);
}
