//! Libraries that are installed: what is learnt from them, and that they are left alone.

use serde_json::json;

use super::rename::rename;
use crate::support::{Client, Folder, each, items};

const STACK: &str = "(library (boxes :1) (export wrap unwrap) (import (rnrs))
  ;; Puts a value in a box.
  (define (wrap value) (vector value))
  (define (unwrap box) (vector-ref box 0))
  (define (never) (car 5)))";

const MAIN: &str = "(import (rnrs) (boxes :1))
(define (wash) 1)
(define job (unwrap (wrap wash)))
(job)
(define (later) (unwrap) (missing))";

fn akku() -> Client {
    Client::start(Folder::with(&[(".akku/lib/boxes/%3a1.sls", STACK), ("main.sps", MAIN)]))
}

#[test]
fn names_flow_and_documentation_come_from_an_installed_library() {
    let mut client = akku();
    let main = client.open("main.sps");
    assert_eq!(client.places("textDocument/definition", main.at("wrap wash")), ["wrap"]);
    assert!(client.hover(&main, "wrap wash").contains("Puts a value in a box."));
    let hover = client.hover(&main, "job)");
    assert!(hover.contains("wash") && !hover.contains("unknown"), "{hover}");
    let findings = client.findings(&main);
    assert!(findings.contains(&"wrong-arity (unwrap)".into()), "{findings:?}");
    assert!(findings.contains(&"unbound-variable missing".into()), "{findings:?}");
}

#[test]
fn an_installed_library_is_neither_reported_on_nor_edited() {
    let mut client = akku();
    let (main, library) = (client.open("main.sps"), client.open(".akku/lib/boxes/%3a1.sls"));
    assert_eq!(client.findings(&library), [""; 0]);
    for (document, snippet) in [(&main, "wrap wash"), (&library, "box 0")] {
        let refusal = rename(&mut client, document, snippet, "other").unwrap_err();
        assert!(refusal.contains("installed library"), "{refusal}");
    }
    assert!(client.folder().findings("").iter().all(|finding| finding.starts_with("main.sps")));
}

#[test]
fn a_setting_turns_installed_libraries_off() {
    let mut client = akku();
    let main = client.open("main.sps");
    client.configure(json!({ "installedLibraries": false }));
    assert!(client.hover(&main, "job)").contains("unknown"));
    client.folder().write("schemeflow.toml", "installed-libraries = false");
    let findings = client.folder().findings("");
    assert!(findings.contains(&"main.sps:1:16 unresolved-import".into()), "{findings:?}");
    assert!(findings.iter().all(|finding| !finding.contains("wrong-arity")), "{findings:?}");
}

/// The codes of the warnings in `app`, with a variable that names the folder `site`.
fn codes(variable: &str, library: (&str, &str), main: &str) -> Vec<String> {
    let folder = Folder::with(&[(&format!("site/{}", library.0), library.1), ("app/main.scm", main)]);
    let found = folder.run_knowing((variable, "site"), "check --format json --min-severity warning app").json();
    assert!(each(&found, "file").iter().all(|file| file.ends_with("main.scm")), "{found}");
    items(&found).iter().map(|it| it["code"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_implementation_s_variable_leads_to_its_libraries() {
    let uses = "(define (a) (area)) (define (b) (volume 1))";
    let guile = ("my/shapes.scm", "(define-module (my shapes) #:export (area)) (define (area r) r)");
    let chez = ("shapes.ss", "(library (shapes) (export area) (import (chezscheme)) (define (area r) r))");
    let snow =
        ("shapes.sld", "(define-library (shapes) (export area) (import (scheme base)) (begin (define (area r) r)))");
    for (variable, library, import) in [
        ("GUILE_LOAD_PATH", guile, "(use-modules (my shapes))"),
        ("CHEZSCHEMELIBDIRS", chez, "(import (chezscheme) (shapes))"),
        ("CHIBI_MODULE_PATH", snow, "(import (scheme base) (shapes))"),
    ] {
        let main = format!("{import} {uses} (list a b)");
        assert_eq!(codes(variable, library, &main), ["wrong-arity", "unbound-variable"], "{variable}");
        assert_eq!(codes("OTHER_PATH", library, &main), [""; 0], "{variable}");
    }
}

const EGG: &str = "(##sys#with-environment (lambda () (##sys#register-compiled-module 'my.shapes '#f (scheme#list)
  '((area . my.shapes#area)) (scheme#list (scheme#cons 'twice (syntax-rules ())) 'thrice) (scheme#list))))";
const EGG_USER: &str = "(module main () (import scheme (my shapes)) (area (twice (x) 1) (thrice y)) (volume 1))";

#[test]
fn an_import_file_gives_the_names_of_an_egg() {
    assert_eq!(codes("CHICKEN_REPOSITORY_PATH", ("my.shapes.import.scm", EGG), EGG_USER), ["unbound-variable"]);
}

#[cfg(unix)]
#[test]
fn an_installation_may_be_named_through_a_link() {
    let folder = Folder::with(&[("site/my.shapes.import.scm", EGG), ("app/main.scm", EGG_USER)]);
    std::os::unix::fs::symlink("site", folder.path("link")).unwrap();
    let found = folder.run_knowing(("CHICKEN_REPOSITORY_PATH", "link"), "check --format json app").json();
    assert_eq!(each(&found, "code"), ["unbound-variable"]);
}

#[test]
#[ignore = "needs CHICKEN's compiler"]
fn so_does_a_compiled_one() {
    let egg = "(module shapes (area twice) (import scheme)
      (define (area r) r) (define-syntax twice (syntax-rules () ((_ x) (begin x x)))))";
    let main = "(module main () (import scheme shapes) (twice (area 1)) (area (volume 1)))";
    let folder = Folder::with(&[("site/shapes.scm", egg), ("app/main.scm", main)]);
    for arguments in [["-t", "-J", "shapes.scm"], ["-s", "-O2", "shapes.import.scm"]] {
        let compiler = std::process::Command::new("csc").args(arguments).current_dir(folder.path("site")).status();
        assert!(compiler.unwrap().success());
    }
    std::fs::remove_file(folder.path("site/shapes.import.scm")).unwrap();
    let check = "check --format json --min-severity warning app";
    let found = folder.run_knowing(("CHICKEN_REPOSITORY_PATH", "site"), check).json();
    assert_eq!(each(&found, "message"), ["`volume` is not defined"]);
}

#[test]
fn a_project_on_the_load_path_is_still_the_user_s() {
    let folder = Folder::with(&[("src/a.scm", "(define-module (a)) (car 5)")]);
    let found = folder.run_knowing(("GUILE_LOAD_PATH", "src"), "check --format json .").json();
    assert_eq!(each(&found, "code"), ["wrong-type"]);
}

#[test]
fn an_installed_library_s_eval_and_private_state_stay_sound() {
    let library = "(define-module (lib) #:export (run mode))
      (define secret #f) (define (mode) secret) (define (run code) (primitive-eval code))";
    let main = |change: &str| format!("(use-modules (lib)) {change} (display (car (mode)))");
    let codes = |change| codes("GUILE_LOAD_PATH", ("lib.scm", library), &main(change));
    assert_eq!(codes(""), ["wrong-type"]);
    assert_eq!(codes("(set! (@@ (lib) secret) (read))"), [""; 0]);
    assert_eq!(codes("(run (read))"), [""; 0]);
}

#[test]
#[ignore = "needs Guile's modules"]
fn a_name_that_we_describe_leads_to_guile_s_source() {
    let text = "(use-modules (srfi srfi-1) (ice-9 q)) (enq! (make-q) (fold + 0 '(1)))";
    let mut client = Client::start(Folder::with(&[("main.scm", text)]));
    let main = client.open("main.scm");
    for name in ["fold", "enq!"] {
        assert_eq!(client.places("textDocument/definition", main.at(name)), [name]);
    }
}
