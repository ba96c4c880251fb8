//! Showing what macros expand to.

use serde_json::json;

use crate::support::{Client, Folder, editing, items};

const MACROS: &str = "(define-syntax swap!
  (syntax-rules () ((_ a b) (let ((tmp a)) (set! a b) (set! b tmp)))))
(define-syntax either
  (syntax-rules () ((_ a) a) ((_ a b ...) (let ((t a)) (if t t (either b ...))))))
(define-syntax show (syntax-rules () ((_ form) (begin (write 'form) (write form)))))
";

fn expanded(code: &str, word: &str, once: bool) -> Option<String> {
    let mut client = Client::start(Folder::with(&[("main.scm", &format!("{MACROS}{code}"))]));
    let document = client.open("main.scm");
    let mut params = document.at_offset(MACROS.len() + code.find(word).unwrap());
    params["once"] = json!(once);
    client.request("schemeflow/expandMacro", params)["text"].as_str().map(str::to_owned)
}

#[test]
fn the_innermost_use_expands_one_step_or_fully() {
    let code = "(list 0 (either 1 2 (car '(3))))";
    assert_eq!(expanded(code, "car", true).unwrap(), "(let ((t 1)) (if t t (either 2 (car '(3)))))");
    assert_eq!(
        expanded(code, "either", false).unwrap(),
        "(let ((t.1 1)) (if t.1 t.1 (let ((t.2 2)) (if t.2 t.2 (car '(3))))))"
    );
    assert_eq!(expanded(code, "0", false), None);
}

#[test]
fn a_macros_variable_is_told_from_the_users_and_quoted_code_stays() {
    let swapped = expanded("(define tmp 1) (define y 2) (swap! tmp y)", "swap!", false);
    assert_eq!(swapped.unwrap(), "(let ((tmp.1 tmp)) (set! tmp y) (set! y tmp.1))");
    let shown = expanded("(show (list (either 1)))", "show", false);
    assert_eq!(shown.unwrap(), "(begin (write '(list (either 1))) (write (list 1)))");
}

#[test]
fn an_expanded_file_runs_as_the_original_does() {
    let code = "(define tmp 1) (define t #f)\n(swap! tmp t)\n(show (list tmp (either tmp #f (either t \"λ\" #\\a) 'long-enough-to-break-the-line)))";
    let folder = Folder::with(&[("main.scm", &format!("{MACROS}{code}"))]);
    let expansion = folder.run("expand main.scm").stdout;
    folder.write("expanded.scm", expansion.strip_prefix(MACROS).unwrap());
    let [original, expanded] = ["run main.scm", "run expanded.scm"].map(|command| folder.run(command));
    assert!(original.stdout.ends_with("(#f 1)"), "{original:?}");
    assert_eq!(expanded.stdout, original.stdout);
    assert_eq!(folder.run("expand main.scm:7:3 --once").stdout, "(let ((tmp.1 tmp)) (set! tmp t) (set! t tmp.1))\n");
    assert_eq!(folder.run("expand main.scm:6:3").code, Some(1));
}

#[test]
fn a_librarys_macro_expands_in_its_importer() {
    let library = "(define-library (twice) (export twice) (import (scheme base))
      (begin (define-syntax twice (syntax-rules () ((_ form) (begin form form))))))";
    let folder =
        Folder::with(&[("twice.sld", library), ("main.scm", "(import (scheme base) (twice))\n(twice (newline))")]);
    assert_eq!(folder.run("expand main.scm:2:2").stdout, "(begin (newline) (newline))\n");
}

#[test]
fn a_local_that_would_hide_a_templates_name_is_numbered() {
    let outside = expanded("(let ((if list)) (either #f (if 1)))", "either", false);
    assert_eq!(outside.unwrap(), "(let ((t #f)) (if t t (if.0 1)))");
    let inside = expanded("(show (let ((if 1)) (either if 2)))", "show", false).unwrap();
    assert!(inside.contains("'(let ((if 1)) (either if 2))"), "{inside}");
    assert!(inside.contains("(let ((if.0 1)) (let ((t if.0)) (if t t 2)))"), "{inside}");
}

#[test]
fn an_expanded_file_keeps_what_each_name_means() {
    let programs = [
        "(define (f write) (show (write 1))) (f -)",
        "(define (size) 1) (define-syntax get (syntax-rules () ((_) (size))))
         (define (f) (define (size) 2) (list (get) (size) '(size))) (write (f))",
        "(define (f x) (let-syntax ((get (syntax-rules () ((_) x)))) (list (get) (let ((x 2)) (list x (get)))))) (write (f 1))",
        "(define n 1) (define-syntax next (syntax-rules () ((_ e) (let ((n (+ n 1))) (list n e '(n) `(n ,n))))))
         (write (let ((n 5)) (next n)))",
    ];
    for program in programs {
        let folder = Folder::with(&[("main.scm", &format!("{MACROS}{program}"))]);
        let original = folder.run("run main.scm");
        assert_eq!((original.code, original.stdout.is_empty()), (Some(0), false), "{program}");
        for flag in ["", " --once"] {
            let expansion = folder.run(&format!("expand main.scm{flag}")).stdout;
            folder.write("expanded.scm", &expansion);
            assert_eq!(folder.run("run expanded.scm").stdout, original.stdout, "{expansion}");
        }
    }
}

#[test]
fn a_file_with_transformers_runs_the_same_once_expanded() {
    for name in ["closures.mit.scm", "define-macro.guile.scm", "renaming.chicken.scm", "syntax-case.chez.sps"] {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cli/transformers").join(name);
        let folder = Folder::with(&[("main.scm", &std::fs::read_to_string(&path).unwrap())]);
        let expansion = folder.run("expand main.scm").stdout;
        folder.write("expanded.scm", &expansion);
        let printed = std::fs::read_to_string(path.with_extension("txt")).unwrap();
        assert_eq!(folder.run("run expanded.scm").stdout, printed.trim_end(), "{expansion}");
        assert!(folder.run("macros expanded.scm").stderr.contains("0 of 0 uses"), "{expansion}");
    }
}

#[test]
fn a_transformers_variable_is_told_from_the_users() {
    let code = "(define-syntax pair-up (rsc-macro-transformer (lambda (form env)
                  (let ((own (close-syntax 'value env))) `(let ((,own 1)) (cons ,own value))))))
                (let ((value 2)) (pair-up))";
    assert_eq!(expanded(code, "pair-up))", false).unwrap(), "(let ((value.1 1)) (cons value.1 value))");
    let code = "(define-syntax answer (lambda (use) #'42)) (list answer)";
    assert_eq!(expanded(code, "answer)", false).unwrap(), "42");
}

#[test]
fn each_name_that_one_use_computes_has_its_own_references() {
    let text = "(define-macro (define-flag name)
                  `(begin (define (,(symbol-append name '-on)) 1) (define (,(symbol-append name '-off)) 0)))
                (define-flag lamp)
                (list (lamp-on) (lamp-off) (lamp-on))";
    let (mut client, document) = editing(text);
    let mut params = document.at("lamp-on");
    params["context"] = json!({ "includeDeclaration": true });
    let found = client.request("textDocument/references", params);
    assert_eq!(items(&found).iter().map(|it| document.slice(&it["range"])).collect::<Vec<_>>(), ["lamp-on"; 2]);
}
