//! Rename: what it changes, what it refuses, and what it asks about.

use serde_json::{Value, json};

use super::names::{MAIN, OTHER, SHAPES, SHAPES_BODY, project, references};
use crate::support::{Client, Document, Folder, editing, items, pulling, uri_of};

/// The new text of each file that changes, in order of name, or the reason for refusing.
pub(super) fn rename(
    client: &mut Client,
    document: &Document,
    snippet: &str,
    name: &str,
) -> Result<Vec<String>, String> {
    let mut params = document.at(snippet);
    params["newName"] = name.into();
    let id = client.ask("textDocument/rename", params);
    let reply = client.take(|message| message["id"] == id && message.get("method").is_none());
    let Some(changes) = reply["result"]["changes"].as_object() else {
        return Err(reply["error"]["message"].as_str().unwrap().to_owned());
    };
    let mut changes: Vec<_> = changes.iter().collect();
    changes.sort_by_key(|(uri, _)| *uri);
    Ok(changes.into_iter().map(|(uri, edits)| client.document(&json!(uri)).edited(edits)).collect())
}

fn renamed(text: &str, snippet: &str, name: &str) -> Result<String, String> {
    let (mut client, document) = editing(text);
    rename(&mut client, &document, snippet, name).map(|texts| texts.concat())
}

#[test]
fn rename_reaches_fragments_and_doubts_what_a_host_or_another_program_may_name() {
    let (loader, shapes) =
        (("all.scm", "(for-each load '(\"shapes\" \"use\"))"), ("shapes.scm", "(define (area r) r)"));
    let attempt = |files: &[(&str, &str)]| {
        let mut client = Client::start(Folder::with(files));
        let document = client.open("shapes.scm");
        rename(&mut client, &document, "area", "size")
    };
    assert_eq!(attempt(&[loader, shapes, ("use.scm", "(area 1)")]).unwrap(), ["(define (size r) r)", "(size 1)"]);
    assert!(attempt(&[loader, shapes, ("use.scm", "(area 1) (run 'area)")]).is_err());
    let hosted = [("shapes.scm", "(define (area r) (draw r))"), ("schemeflow.toml", "globals = [\"draw\"]")];
    assert!(attempt(&hosted).unwrap_err().contains("the host may use"));
}

#[test]
fn rename_follows_sequential_scopes() {
    let text = "(let* ((x 1) (x (+ x 1))) x)";
    assert_eq!(renamed(text, "x@3", "y").unwrap(), "(let* ((y 1) (x (+ y 1))) x)");
    assert_eq!(renamed(text, "x@4", "y").unwrap(), "(let* ((x 1) (y (+ x 1))) y)");
}

#[test]
fn rename_reaches_code_that_expansion_drops() {
    let text = "(define (f) 1) (define-syntax unused (syntax-rules () ((_) (list (f) 'f))))
                (define-syntax ignore (syntax-rules () ((_ e) #f))) (ignore (f))";
    assert_eq!(renamed(text, "f", "g").unwrap(), text.replace("(f)", "(g)"));
}

#[test]
fn rename_goes_through_procedural_macros() {
    for (text, snippet, old) in [
        ("(define-macro (flip a b) `(list ,b ,a)) (let ((one 1)) (flip (let ((one 2)) 0) one))", "one@3", None),
        ("(define (helper x) x) (define-macro (m e) (helper e)) (m 1)", "helper", Some("helper")),
        (
            "(define-syntax m (lambda (use) (syntax-case use () ((_ part) #'(let ((t 1)) (list t part 'part)))))) (m 1)",
            "part",
            Some("part"),
        ),
        (
            "(define-syntax m (er-macro-transformer (lambda (form r c) `(,(r 'list) ,(cadr form))))) (let ((own 1)) (m own))",
            "own",
            Some("own"),
        ),
    ] {
        let expected =
            old.map_or(text.replace("(one 1)", "(new 1)").replace("one))", "new))"), |it| text.replace(it, "new"));
        assert_eq!(renamed(text, snippet, "new"), Ok(expected));
    }
}

#[test]
fn rename_refuses_a_name_that_a_transformer_works_with() {
    let getter = "(define-macro (getter name) `(define (,(symbol-append 'get- name)) 1))";
    let first = "(define-macro (first a b) (if (string<? (symbol->string a) (symbol->string b)) a b))";
    for (text, snippet, reason) in [
        (format!("{getter} (getter size) (get-size)"), "get-size", "computes the name"),
        (
            format!("{getter} (define size 1) (getter size) (get-size)"),
            "size",
            "`get-size` on line 1 of main.scm would lose",
        ),
        ("(define (hit) 1) (define-macro (m) (list (string->symbol \"hit\"))) (m)".into(), "hit", "computes the name"),
        (format!("{first} (lambda (apple pear) (first apple pear))"), "apple", "or looks at it"),
        ("(define-macro (m e) `(list ',e ,e)) (define speed 1) (m speed)".into(), "speed", "also used as data"),
        ("(define-macro (m e) `(let ((it 1)) (+ it ,e))) (m (- it))".into(), "it@3", "quoted in a transformer"),
        ("(define (helper) 1) (define-macro (m) '(helper)) (m)".into(), "helper", "quoted in a transformer"),
    ] {
        let refusal = renamed(&text, snippet, "zebra").expect_err(&text);
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

#[test]
fn rename_keeps_a_record_s_fields_apart_from_its_accessors() {
    let text = "(define-record-type p (make x) p? (x x)) (x (make 1))";
    assert_eq!(renamed(text, "x", "y").unwrap(), "(define-record-type p (make y) p? (y x)) (x (make 1))");
}

#[test]
fn rename_follows_exports_and_prefixes() {
    let mut client = project();
    let main = client.open("main.scm");
    let target = client.request("textDocument/prepareRename", main.at("s:area"));
    assert_eq!((main.slice(&target["range"]), &target["placeholder"]), ("area", &json!("area")));
    let expected = [MAIN, OTHER, SHAPES_BODY, SHAPES].map(|text| text.replace("area", "extent"));
    assert_eq!(rename(&mut client, &main, "s:area", "extent").unwrap(), expected);
    let expected = [MAIN, SHAPES].map(|text| text.replace("outline", "edge"));
    assert_eq!(rename(&mut client, &main, "s:outline", "s:edge").unwrap(), expected);
}

#[test]
fn rename_respects_standard_binding_forms_inside_an_unknown_macro() {
    let text = "(use-modules (ice-9 match)) (define x 1) (match x (_ (let* ((x x) (y x)) (lambda (x) (list x y)))))";
    let with = |inside| format!("(use-modules (ice-9 match)) {inside}");
    assert_eq!(
        renamed(text, "x", "z").unwrap(),
        with("(define z 1) (match z (_ (let* ((x z) (y x)) (lambda (x) (list x y)))))")
    );
    assert_eq!(
        renamed(text, "x@5", "z").unwrap(),
        with("(define x 1) (match x (_ (let* ((z x) (y z)) (lambda (x) (list x y)))))")
    );
}

#[test]
fn rename_crosses_guile_modules() {
    let module = "(define-module (tools) #:export (twice))\n(define (twice x) (* 2 x))";
    let user = "(use-modules (tools))\n(display (twice 1))";
    let mut client = Client::start(Folder::with(&[("tools.scm", module), ("user.scm", user)]));
    let document = client.open("tools.scm");
    assert_eq!(
        rename(&mut client, &document, "twice@2", "double").unwrap(),
        [module, user].map(|it| it.replace("twice", "double"))
    );
}

#[test]
fn rename_refuses_with_the_reason() {
    let refusal = |text, snippet, name| renamed(text, snippet, name).unwrap_err();
    assert!(
        refusal("(lambda (a)\n(lambda (b)\na))", "a", "b")
            .contains("line 3 of main.scm would be captured by the binding on line 2")
    );
    assert!(refusal("(lambda (a)\n(car a))", "a", "car").contains("would capture the `car` on line 2"));
    assert!(refusal("(lambda (a b) 1)", "a", "b").contains("bound twice"));
    assert!(refusal("(define a 1) (define b 2)", "a", "b").contains("cannot be renamed to `b`"));
    assert!(refusal("(car '(1))", "car", "head").contains("built in"));
    assert!(refusal("(define a 1)", "a", "two words").contains("not an identifier"));
    assert!(refusal("(define a 1)", "a", "12").contains("not an identifier"));
}

#[test]
fn rename_may_take_a_name_that_only_a_macro_binds() {
    let text = "(define-syntax m (syntax-rules () ((_ e) (let ((t 1)) (+ t e))))) (let ((a 2)) (m a))";
    assert_eq!(renamed(text, "a", "t").unwrap(), text.replace("(a 2)) (m a)", "(t 2)) (m t)"));
}

#[test]
fn data_that_spell_the_name_stay() {
    let untouched = [
        "(use-modules (ice-9 match)) (define (tag x) x) (match '(tag 1) (`(tag ,a) (tag a)))",
        "(define (tag x) x) (define-syntax unused (syntax-rules () ((_ k) (case k ((tag) `(tag . ,(tag 1)))))))",
    ];
    for text in untouched {
        let expected = text.replace("(tag x)", "(new x)").replace("(tag a)", "(new a)").replace(",(tag 1)", ",(new 1)");
        assert_eq!(renamed(text, "tag", "new").unwrap(), expected);
    }
}

#[test]
fn a_rename_that_would_change_the_program_is_refused_with_the_place() {
    let refusals = [
        ("(define-syntax get (syntax-rules () ((_ n m) (case m ((n) n)))))\n(define (f w) (get w 'w))", "w", "line 2"),
        ("(define old abs)\n(define (abs x) (old x))", "abs@2", "line 1 of main.scm may use it before"),
        ("(define old nowhere)\n(define (nowhere x) (old x))", "nowhere@2", "line 1 of main.scm may use it before"),
        ("(define (f) (and-map not '()))\n(f)\n(define (and-map a b) a)", "and-map", "may use it before"),
        (
            "(use-modules (far away))\n(define (add) 1)\n(pick x (add 1))",
            "add",
            "line 3 of main.scm is in a use of `pick`",
        ),
        ("(use-modules (far away))\n(define x 1)\n(define-shape <p> () (x #:init-value 0))", "x", "line 3"),
        ("(define (add) 1)\n(define-macro (m) (list 'add))\n(m)", "add", "line 2"),
        ("(define (add) 1)\n(eval '(add) (interaction-environment))", "add", "line 2 of main.scm is data"),
        ("(use-modules (ice-9 match)) (define add 1)\n(defined? 'add)", "add", "line 2"),
        ("(import (chicken base)) (define who 1)\n(display #<#END\nfor #{who}\nEND\n)", "who", "line 3"),
        ("#!/usr/bin/guile \\\n-e start -s\n!#\n(define (start args) args)", "start@2", "line 2"),
        ("(define (main args) args)", "main", "script runner"),
        ("(define (f) 1)\n(display (list f))", "f", "line 2 of main.scm may print"),
        ("(define-record-type p (make x) p? (x get))\n(write (make 1))", "x", "may print"),
    ];
    for (text, snippet, reason) in refusals {
        let answer = renamed(text, snippet, "new");
        assert!(answer.as_ref().is_err_and(|refusal| refusal.contains(reason)), "{answer:?} for {text}");
    }
}

#[test]
fn a_keyword_follows_its_parameter() {
    let text = "(define* (pad s #:key (width 4)) (list s width))\n(pad 1 #:width 9)";
    assert_eq!(renamed(text, "width", "size").unwrap(), text.replace("width", "size"));
    let refusal = renamed(&format!("{text}\n(apply pad '(1 #:width 2))"), "width", "size").unwrap_err();
    assert!(refusal.contains("`#:width` on line 3"), "{refusal}");
}

#[test]
fn derived_names_follow_a_record_s_type_and_fields() {
    let library =
        "(library (geo) (export make-point point-x point?) (import (rnrs)) (define-record-type point (fields x)))";
    let main = "(import (rnrs) (prefix (geo) g:)) (define x 5) (list x (g:point-x (g:make-point 1)))";
    let mut client = Client::start(Folder::with(&[("geo.sls", library), ("main.sps", main)]));
    let document = client.open("geo.sls");
    assert_eq!(
        rename(&mut client, &document, "point", "dot").unwrap(),
        [library, main].map(|it| it.replace("point", "dot"))
    );
    let expected = [library.replace("fields x", "fields y"), main.to_owned()].map(|it| it.replace("-x", "-y"));
    assert_eq!(rename(&mut client, &document, "x", "y").unwrap(), expected);
    let clash = "(import (rnrs)) (define-record-type point (fields x)) (define (point-y) 1) (point-y)";
    assert!(renamed(clash, "x", "y").is_err());
}

#[test]
fn a_private_name_is_renamed_where_another_module_reaches_in() {
    let (module, user) = ("(define-module (tools))\n(define (inner) 1)", "(display ((@@ (tools) inner)))");
    let user = format!("(use-modules (tools))\n{user}");
    let mut client = Client::start(Folder::with(&[("tools.scm", module), ("user.scm", &user)]));
    let document = client.open("tools.scm");
    assert_eq!(
        rename(&mut client, &document, "inner", "core").unwrap(),
        [module, &user].map(|it| it.replace("inner", "core"))
    );
}

#[test]
fn a_client_that_can_ask_gets_each_doubt_as_a_question() {
    let mut capabilities = pulling();
    capabilities["workspace"] = json!({ "workspaceEdit": { "documentChanges": true, "changeAnnotationSupport": {} } });
    let folder = Folder::with(&[("main.scm", "(use-modules (far away))\n(define (add) 1)\n(pick x (add 1))")]);
    let mut client = Client::start_with(folder, capabilities);
    let document = client.open("main.scm");
    let mut params = document.at("add");
    params["newName"] = "sum".into();
    let edit = client.request("textDocument/rename", params);
    assert_eq!(edit["documentChanges"][0]["textDocument"]["version"], 1);
    let [sure, unsure] = items(&edit["documentChanges"][0]["edits"]) else { panic!("{edit}") };
    let question = &edit["changeAnnotations"][unsure["annotationId"].as_str().unwrap()];
    assert!(sure["annotationId"].is_null() && question["needsConfirmation"] == true, "{edit}");
}

#[test]
fn a_doubt_about_the_definition_is_on_every_edit() {
    let mut capabilities = pulling();
    capabilities["workspace"] = json!({ "workspaceEdit": { "documentChanges": true, "changeAnnotationSupport": {} } });
    let mut client = Client::start_with(Folder::with(&[("main.scm", "(define (add) 1)\n(display add)")]), capabilities);
    let mut params = client.open("main.scm").at("add");
    params["newName"] = "sum".into();
    let edit = client.request("textDocument/rename", params);
    let [definition, usage] = items(&edit["documentChanges"][0]["edits"]) else { panic!("{edit}") };
    assert!(definition["annotationId"].is_string() && usage["annotationId"].is_string(), "{edit}");
}

const COMMON: &str = "(define-library (tools) (export twice) (import (scheme base)) (begin (define (twice x) x)))";
const APP: &str = "(import (scheme base) (tools))\n(twice 1)";

fn assert_reaches_the_app(client: &mut Client, library: &Document) {
    assert!(references(client, library, "twice").contains(&"main.scm:2 twice".to_owned()));
    assert_eq!(
        rename(client, library, "twice", "again").unwrap(),
        [APP, COMMON].map(|it| it.replace("twice", "again"))
    );
    let item = client.request("textDocument/prepareCallHierarchy", library.at("twice@2"))[0].take();
    assert_eq!(client.request("callHierarchy/incomingCalls", json!({ "item": item }))[0]["from"]["name"], "main.scm");
}

#[test]
fn a_library_s_users_are_found_in_other_folders() {
    let files = [("app/main.scm", APP), ("common/tools.sld", COMMON)];
    let start = |folder: &Folder, roots: &[&str]| {
        let roots: Vec<Value> =
            roots.iter().map(|name| json!({ "uri": uri_of(&folder.path(name)), "name": name })).collect();
        let mut client = Client::spawn();
        client.initialize(json!({ "workspaceFolders": roots, "capabilities": pulling() }));
        let library = client.open_text(&uri_of(&folder.path("common/tools.sld")), COMMON);
        (client, library)
    };
    let folder = Folder::with(&files);
    let (mut client, library) = start(&folder, &["app", "common"]);
    assert_reaches_the_app(&mut client, &library);

    folder.write("app/schemeflow.toml", "library-paths = [\"../common\"]");
    let (mut client, library) = start(&folder, &["app"]);
    assert_reaches_the_app(&mut client, &library);
    let (mut client, library) = start(&folder, &["common"]);
    client.open_text(&uri_of(&folder.path("app/main.scm")), APP);
    assert_reaches_the_app(&mut client, &library);
}

#[cfg(unix)]
#[test]
fn a_file_under_two_names_is_one_file() {
    let folder = Folder::with(&[("app/main.scm", APP), ("common/tools.sld", COMMON)]);
    std::os::unix::fs::symlink("../common/tools.sld", folder.path("app/tools.sld")).unwrap();
    let mut client = Client::start(folder);
    let (real, mut linked) = (client.open("common/tools.sld"), client.open("app/tools.sld"));
    assert_reaches_the_app(&mut client, &real);
    assert_reaches_the_app(&mut client, &linked);

    let main = client.open("app/main.scm");
    client.replace(&mut linked, "(twice x)", "(twice x y)");
    assert_eq!(client.findings(&main), ["wrong-arity (twice 1)"]);
    assert!(rename(&mut client, &real, "twice", "again").is_err(), "its text is not the one analysed");
    client.close(&linked);
    assert_eq!(client.findings(&main), [""; 0]);
}

#[test]
fn a_closed_file_is_read_again_before_it_is_edited() {
    let mut client = Client::start(Folder::with(&[("main.scm", APP), ("tools.sld", COMMON)]));
    let library = client.open("tools.sld");
    assert_eq!(rename(&mut client, &library, "twice", "again").unwrap().len(), 2);
    let changed = APP.replace("\n", "\n(define important 1)\n");
    client.folder().write("main.scm", &changed);
    client.folder().write("new.scm", APP);
    let expected = [&changed, APP, COMMON].map(|it| it.replace("twice", "again"));
    assert_eq!(rename(&mut client, &library, "twice", "again").unwrap(), expected);
}

fn renamed_in(files: &[(&str, &str)], snippet: &str, name: &str) -> Result<Vec<String>, String> {
    let mut client = Client::start(Folder::with(files));
    let document = client.open(files[0].0);
    rename(&mut client, &document, snippet, name)
}

fn assert_renames_everywhere(files: &[(&str, &str)], old: &str) {
    let mut sorted = files.to_vec();
    sorted.sort_unstable();
    let wanted: Vec<String> = sorted.iter().map(|(_, text)| text.replace(old, "fresh")).collect();
    assert_eq!(renamed_in(files, old, "fresh"), Ok(wanted));
}

#[test]
fn rename_reaches_a_library_s_twins() {
    let library = "(library (u) (export area) (import (rnrs)) (define (area r) r))";
    let main = ("main.sps", "(import (rnrs) (u)) (area 1)");
    assert_renames_everywhere(&[("u.sls", library), ("u.guile.sls", library), main], "area");
    assert_renames_everywhere(&[main, ("u.sls", library), ("u.guile.sls", library)], "area");
    let builtin = "(library (u) (export iota) (import (only (guile) iota)))";
    let refusal = renamed_in(&[("u.sls", &library.replace("area", "iota")), ("u.guile.sls", builtin)], "iota", "fresh");
    assert!(refusal.unwrap_err().contains("u.guile.sls"));
}

#[test]
fn rename_reaches_scripts_and_private_names() {
    let module = ("m.scm", "(define-module (m) #:export (area)) (define (area r) r)");
    assert_renames_everywhere(&[module, ("bin/run", "#!/usr/bin/env guile\n!#\n(use-modules (m)) (area 1)")], "area");
    let shell = "#!/bin/sh\nexec guile -L . -s \"$0\" \"$@\"\n!#\n(use-modules (m)) (area 1)";
    assert_renames_everywhere(&[module, ("run", shell)], "area");
    let loader = ("run", "#!/usr/bin/guile -s\n!#\n(load \"lib.scm\") (area 1)");
    assert_renames_everywhere(&[("lib.scm", "(define (area r) r)"), loader], "area");
    let spaced = ("run", "#! /usr/bin/env chibi-scheme\n(import (scheme base) (u)) (area 1)");
    let library = "(define-library (u) (export area) (import (scheme base)) (begin (define (area r) r)))";
    assert_renames_everywhere(&[("u.sld", library), spaced], "area");
    let unsure = renamed_in(&[module, ("tool", "#!@GUILE@ -s\n!#\n(use-modules (m)) (area 1)")], "area", "fresh");
    assert!(unsure.unwrap_err().contains("tool may use `area`, and was not read"));
    assert!(renamed_in(&[module, ("NEWS", "Changes\n(area 1) is new")], "area", "fresh").is_ok());
    let private = ("m.scm", "(define-module (m)) (define area 1)");
    assert_renames_everywhere(&[private, ("main.scm", "(write (@@ (m) area))")], "area");
}

#[test]
fn rename_follows_racket_s_provides() {
    let hiding = "#lang racket\n(provide (except-out (all-defined-out) area))\n(define (area r) r)";
    assert_renames_everywhere(&[("a.scm", hiding)], "area");
    let shapes = ("a.scm", "#lang racket\n(provide (struct-out point))\n(struct point (across))");
    let user = ("b.scm", "#lang racket\n(require (prefix-in s: \"a.scm\"))\n(s:point-across (s:point 1)) s:point?");
    assert_renames_everywhere(&[shapes, user], "point");
    assert_renames_everywhere(&[shapes, user], "across");
    let unclear =
        ("a.scm", "#lang racket\n(provide (except-out (combine-out area b) b))\n(define area 1) (define b 2)");
    let refusal = renamed_in(&[unclear, ("b.scm", "#lang racket\n(require \"a.scm\")\narea")], "area@2", "fresh");
    assert!(refusal.unwrap_err().contains("b.scm"));
}

#[test]
fn rename_names_a_file_that_it_cannot_read_or_edit_safely() {
    let module = ("m.scm", "(define-module (m) #:export (area)) (define (area r) r)");
    let large = format!("(use-modules (m)) (area 1){}", " ".repeat(schemeflow_analysis::MAX_FILE_BYTES));
    let refusal = renamed_in(&[module, ("large.scm", &large)], "area", "fresh").unwrap_err();
    assert!(refusal.contains("large.scm may use `area`, and was not read"), "{refusal}");

    let folder = Folder::with(&[module]);
    folder.write("old.scm", b"(use-modules (m)) (list \"\xe9\xe9\" (area 1))");
    let mut client = Client::start(folder);
    let document = client.open("m.scm");
    assert!(rename(&mut client, &document, "area", "fresh").unwrap_err().contains("old.scm is not in UTF-8"));
    client.open_text(&uri_of(&client.folder().path("old.scm")), "(use-modules (m)) (list \"éé\" (area 1))");
    let mut params = document.at("area");
    params["newName"] = "fresh".into();
    assert_eq!(client.request("textDocument/rename", params)["changes"].as_object().unwrap().len(), 2);
}
