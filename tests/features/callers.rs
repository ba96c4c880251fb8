//! What a library shows of the project's callers. Hover and navigation also have annotated cases.

use serde_json::{Value, json};

use crate::support::{Client, Folder, each, items};

const LIBRARY: &str = "(define-library (twice) (export twice) (import (scheme base))
  (begin (define (twice f x) (f (f x)))))
";

fn program(name: &str) -> String {
    format!("(import (scheme base) (twice))\n(define ({name} n) (+ n 1))\n(twice {name} 1)\n")
}

fn project() -> Folder {
    Folder::with(&[("twice.sld", LIBRARY), ("main.scm", &program("inc"))])
}

#[test]
fn every_flow_feature_sees_the_callers() {
    let mut client = Client::start(project());
    let library = client.open("twice.sld");
    let signatures = client.request("textDocument/signatureHelp", library.at("x@2"));
    assert_eq!(each(&signatures["signatures"], "label"), ["(inc n)"]);
    let hints = client.request("textDocument/inlayHint", library.over(0..LIBRARY.len()));
    assert!(items(&hints).len() == 2 && hints.to_string().contains("inc"), "{hints}");
    let steps = client.request("schemeflow/explain", library.at("f@2"))[0]["steps"].take();
    assert!(steps[0]["location"]["uri"].as_str().unwrap().ends_with("main.scm"), "{steps}");
    let inc = client.request("textDocument/prepareCallHierarchy", library.at("f@2"))[0].take();
    assert_eq!(inc["name"], "inc");
    let twice = client.request("textDocument/prepareCallHierarchy", library.at("twice@3"))[0].take();
    assert_eq!(client.request("callHierarchy/outgoingCalls", json!({ "item": twice }))[0]["to"], inc);
}

#[test]
fn editing_a_caller_updates_the_library() {
    let mut client = Client::start(project());
    let (library, mut main) = (client.open("twice.sld"), client.open("main.scm"));
    assert!(client.hover(&library, "f@2").contains("(inc n)"));
    client.replace(&mut main, "(twice inc 1)", "(twice - 1)");
    let hover = client.hover(&library, "f@2");
    assert!(hover.contains("(- ") && !hover.contains("inc"), "{hover}");
    client.replace(&mut main, "(twice)", "");
    assert!(client.hover(&library, "f@2").contains("unknown"));
}

#[test]
fn no_importer_is_left_out_and_other_programs_stay_apart() {
    let folder = project();
    (0..40).for_each(|number| folder.write(&format!("t/{number}.scm"), program(&format!("step{number}"))));
    folder
        .write("same.sld", "(define-library (same) (export same) (import (scheme base)) (begin (define (same x) x)))");
    folder.write("t/0.scm", program("step0").replace("(twice)", "(twice) (same)").replace("step0 1", "(same step0) 1"));
    folder.write("apart.scm", "(import (scheme base) (same)) (same (lambda (other) other))");
    let mut client = Client::start(folder);
    let library = client.open("twice.sld");
    let lambdas = client.places("textDocument/implementation", library.at("f@2"));
    assert!(lambdas.len() == 41 && lambdas.iter().all(|it| !it.contains("other")), "{lambdas:?}");
}

#[test]
fn facts_and_explain_include_callers_only_when_asked() {
    let folder = project();
    let of_f = |facts: Value| facts["references"][0]["values"].clone();
    assert_eq!(of_f(folder.run("facts twice.sld").json()), json!([{ "kind": "unknown" }]));
    let passed = json!([{ "kind": "procedure", "name": "inc", "span": [31, 55], "file": "main.scm" }]);
    assert_eq!(of_f(folder.run("facts --callers twice.sld").json()), passed);
    assert_eq!(each(&folder.run("explain --format json twice.sld:2:31").json(), "label"), ["unknown"]);
    assert_eq!(each(&folder.run("explain --format json --callers twice.sld:2:31").json(), "label"), ["(inc n)"]);
}

#[test]
fn a_library_s_findings_allow_for_other_importers_of_its_imports() {
    let flag = "(define-library (flag) (export flag set-flag! never) (import (scheme base))
      (begin (define on #t) (define (flag) on) (define (set-flag! value) (set! on value)) (define (never) #f)))";
    let user = "(define-library (user) (export pick) (import (scheme base) (flag))
      (begin (set-flag! #t) (define (pick) (if (flag) 1 (if (never) 2 3)))))";
    let folder = Folder::with(&[("flag.sld", flag), ("user.sld", user)]);
    assert_eq!(folder.findings("."), ["user.sld:2:69 unreachable-branch"]);
}

#[test]
fn a_rename_minds_an_importer_that_never_uses_the_name() {
    let folder = project();
    folder.write("other.scm", "(import (scheme base) (twice))\n(square 2)\n");
    let mut client = Client::start(folder);
    let mut params = client.open("twice.sld").at("twice@3");
    params["newName"] = "square".into();
    assert_eq!(client.try_request("textDocument/rename", params), Err(-32803));
}
