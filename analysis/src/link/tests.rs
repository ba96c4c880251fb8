use std::path::Path;
use std::sync::Arc;

use expect_test::{Expect, expect};
use rustc_hash::FxHashSet;
use schemeflow_syntax::{Spans, parse, read};

use super::{Linked, link_one_file};
use crate::builtins::BuiltinId;
use crate::core::{Expr, ExprId, LambdaId, MAX_DEPTH};
use crate::findings::Finding;
use crate::source_map::Origin;

/// Expands a program that is all in one file, `FileId(0)`.
pub(crate) fn expand_text(text: &str) -> (Linked, Spans) {
    let (forms, spans) = read(&parse(text));
    (link_one_file(Arc::new(forms), crate::staging::sealed_machine), spans)
}

/// Checks what the engines rely on: expressions form a forest of bounded depth, and variables have one definition.
fn assert_well_formed(expansion: &Linked) {
    let program = &expansion.program;
    let bodies = |lambda: LambdaId| program.lambdas[lambda].clauses.iter().map(|clause| clause.body);
    let implementations: FxHashSet<LambdaId> = program.implementations.values().copied().collect();
    let roots = program.forms.iter().copied().chain(implementations.into_iter().flat_map(bodies));
    let mut pending: Vec<_> = roots.map(|root| (root, 1)).collect();
    let (mut seen, mut defined) = (FxHashSet::default(), FxHashSet::default());
    while let Some((id, depth)) = pending.pop() {
        assert!(seen.insert(id) && depth <= MAX_DEPTH, "{id:?} at depth {depth}");
        match program.exprs[id] {
            Expr::Lambda(lambda) | Expr::Suspend(lambda) => {
                pending.extend(bodies(lambda).map(|body| (body, depth + 1)))
            }
            Expr::Define { variable, .. } => assert!(defined.insert(variable)),
            _ => {}
        }
        pending.extend(program.exprs[id].children().map(|child| (child, depth + 1)));
    }
    let is_orphan = |id: &ExprId| !seen.contains(id) && expansion.map.exprs[*id] != Origin::Prelude;
    assert_eq!(program.exprs.ids().find(is_orphan), None);
}

/// Each problem as `SEVERITY TEXT: MESSAGE`.
fn problems(text: &str) -> Vec<String> {
    let expand = || {
        let (expansion, spans) = expand_text(text);
        assert_well_formed(&expansion);
        let show = |problem: &Finding| {
            let source: String = text[spans.range(problem.first.id)].chars().take(40).collect();
            format!("{} {source}: {}", problem.severity.as_str(), problem.message)
        };
        expansion.problems.iter().map(show).collect()
    };
    let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, expand).unwrap().join().unwrap())
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    expected.assert_eq(&problems(text).iter().map(|problem| format!("{problem}\n")).collect::<String>());
}

#[track_caller]
fn assert_quiet(text: &str) {
    let found = problems(text);
    assert!(found.iter().all(|problem| problem.starts_with("hint")), "{text}: {found:?}");
}

#[test]
fn the_whole_prelude_is_understood() {
    let names = BuiltinId::all().map(|id| id.get().name).filter(|name| !name.starts_with('%')).collect::<Vec<_>>();
    let (expansion, _) =
        expand_text(&format!("(list {}) (guard (_) (parameterize ((1 2)) (delay (catch 1 2))))", names.join(" ")));
    assert_well_formed(&expansion);
    assert!(!expansion.program.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Opaque { .. })));
}

#[test]
fn malformed_forms_say_what_was_expected() {
    check(
        "(import (scheme base))
         (if 1) (let ((a 1 2)) 1) (lambda (b b) b) (lambda (1) 1) (cond (else 1) (2)) (case 1 (2 3)) () (car . 1)
         (list (define c 1)) (lambda ()) (lambda () (define _d 1)) (list if) ,e (do ((_i 0)) 1) (define f 1 2)
         (define-record-type g (make-g h) g?)",
        expect![[r#"
            error (if 1): expected (if test then [otherwise])
            error (a 1 2): expected a binding, as in (name value)
            hint b: `b` is never used
            error b: `b` is bound twice here
            error 1: expected a name
            error (else 1): the `else` clause must be the last
            error 2: expected a list of data, as in ((a b) expression ...)
            error (): `()` is not an expression; the empty list is written '()
            error (car . 1): a call cannot have a dot in it
            error (define c 1): a definition cannot stand where a value is needed
            error (lambda ()): this form needs a body
            error (lambda () (define _d 1)): this body needs an expression after its definitions
            error if: `if` is syntax, not a variable
            error ,e: this is not inside a quasiquote
            error 1: expected the loop's end, as in (test result ...)
            error 2: a variable's definition takes one expression
            error h: `h` is not a field of this record
        "#]],
    );
}

#[test]
fn macros_report_at_the_use_or_the_rule() {
    check(
        "(define-syntax one (syntax-rules () ((_ a) (if a)) ((_ a b) (syntax-error \"too many:\" b)) ((_) missing)))
         (one 1) (one 1 two) (one) (one 1 2 3)
         (define-syntax zip (syntax-rules () ((_ (a ...) (b ...)) '((a b) ...)))) (zip (1) (2 3))
         (define-syntax shallow (syntax-rules () ((_ a ...) a)))
         (define-syntax deep (syntax-rules () ((_ a) (a ...))))
         (define-syntax twice (syntax-rules () ((_ a a) a)))",
        expect![[r#"
            error (one 1): expected (if test then [otherwise])
            error (one 1 two): too many: `two`
            warning (one): `missing` is not defined
            error (one 1 2 3): this use of `one` matches none of its rules
            error (zip (1) (2 3)): this use of `zip` repeats lists of different lengths together
            error a: `a` needs as many ellipses as in the pattern
            error a: an ellipsis follows this, but no pattern variable in it repeats
            error a: `a` is in this pattern twice
        "#]],
    );
}

#[test]
fn unbound_names_get_advice() {
    check(
        "(import (scheme base)) (define (f total) (display (+ totl total))) (f (sqr 2)) (case-lambda ((x) x))",
        expect![[r#"
            error display: `display` is not defined; import (scheme write)
            error totl: `totl` is not defined; did you mean `total`?
            error sqr: `sqr` is not defined
            error case-lambda: `case-lambda` is not defined; import (scheme case-lambda)
        "#]],
    );
    check(
        "(dispaly (missing 1)) (set! nowhere 1) (test \"name\" 1 1) (define-thing point) (make-point)",
        expect![[r#"
            warning dispaly: `dispaly` is not defined anywhere in sight; did you mean `display`?
            warning define-thing: `define-thing` is not defined
        "#]],
    );
    check(
        "(dispaly missing) (set! nowhere 1) (test \"name\" 1 1) (for i in '(1) (display i))",
        expect![[r#"
        warning dispaly: `dispaly` is not defined; did you mean `display`?
        warning missing: `missing` is not defined
        warning nowhere: `nowhere` is not defined
        warning test: `test` is not defined, except as the special form (test (permission ...) yes no)
        warning for: `for` is not defined
    "#]],
    );
}

#[test]
fn unused_names_are_hinted_unless_another_file_may_want_them() {
    check(
        "(define (top used unused _meant) (define inner 1) (let loop ((x used)) x))
         (define-syntax m (syntax-rules () ((_ n e) (begin (let ((n 1) (made 2)) 0) (let ((n 2)) e))))) (m copied copied)",
        expect![[r#"
            hint unused: `unused` is never used
            hint inner: `inner` is never used
            hint loop: `loop` is never used
        "#]],
    );
    check(
        "(define-library (a) (export public m) (import (scheme base))
           (begin (define public 1) (define private 2) (define helper 3) (define-record-type r (make-r) r?)
                  (define-syntax m (syntax-rules () ((_) helper)))))",
        expect![[r#"
            hint private: `private` is never used
        "#]],
    );
}

#[test]
fn nothing_is_unbound_where_unseen_code_might_define_it() {
    for text in [
        "(load \"missing.scm\") (helper 1)",
        "(define (setup name) (load name)) (helper 1)",
        "(eval '(define x 1) (interaction-environment)) x",
        "(import (scheme base) (elsewhere)) (helper 1)",
        "(require 'format) (slib:report 1)",
        "(define (f) (require 'format) (slib:report 1))",
        "#lang racket\n(struct point (x)) (define (f [x 1] #:key k) (for/list ([i x]) (point-x k)))",
        "(define-structure point x y) (point-x (make-point 1 2))",
        "(define-macro (def name) `(define ,(symbol-append name '-value) 1)) (def a) a-value",
        "(if (null? (command-line)) (define quiet #t)) quiet",
        "(cond-expand (chibi (define fast 1)) (else)) (lambda () fast)",
        "(catch #t (lambda () (hash-count 1)) (lambda (key . args) key))",
        "(define-record-type point #t point? x) (make-point 1)",
        "(define (f x #!optional y) (if (default-object? y) x y)) (define ((curried a) b) (f a b))",
        "(library (a) (export b) (import (rnrs)) (define-record-type p (fields x)) (define b (p-x (make-p 1))))",
    ] {
        assert_quiet(text);
    }
}

#[test]
fn a_form_being_typed_defines_its_name_and_hides_no_other_problem() {
    check(
        "(define (f\n(define-record-type p (make-p x\n(define-syntax m (syntax-rules\n(m (f (make-p 1)))\n(list missing)",
        expect![["warning missing: `missing` is not defined\n"]],
    );
}

#[test]
fn upper_case_is_folded_only_where_a_file_needs_it() {
    assert_quiet("(DEFINE (Square X) (* x X)) (DISPLAY (IF #t (square 2) (SQUARE 3)))");
    let (expansion, _) = expand_text("(define (IF c a b) (c a b)) (define x 1) (define X 2) (IF list x X)");
    let names: Vec<_> = expansion.program.variables.iter().map(|(_, variable)| variable.name.as_str()).collect();
    assert_eq!(names, ["IF", "c", "a", "b", "x", "X"]);
}

#[test]
fn a_builtin_is_the_first_value_of_its_redefinition_only_if_it_may_be_used() {
    let has_builtin = |text| expand_text(text).0.program.exprs.iter().any(|(_, expr)| matches!(expr, Expr::Builtin(_)));
    assert!(has_builtin("(define old car) (define (car x) x)"));
    assert!(has_builtin("(define (f) (g)) (define (g) car) (f) (define (car x) x)"));
    assert!(has_builtin("(define car (let ((old car)) old))"));
    assert!(!has_builtin("(define (f) car) (define n 1) (define (car x) (car x)) (f)"));
}

#[test]
fn each_limit_gives_one_error() {
    let rule =
        |rule: &str, usage: &str| format!("(define-syntax s (syntax-rules () {rule})) {usage} (define after 1) after");
    let texts = [
        rule("((_) (s))", "(s)"),
        rule("((_) (list (s) (s)))", "(s)"),
        rule("((_) (begin (s) (s)))", "(s)"),
        rule("((_) (let () (cond (1 (s)))))", "(s)"),
        rule("((_ x) (s (x x)))", "(s 1)"),
        rule("((_ x) (s (x)))", "(s 1)"),
        rule("((_ x ...) (s x ... x ...))", "(s 1)"),
        format!("(cond {})", "(#f 1) ".repeat(20_000)),
        format!("(let* ({}) 1)", "(_ 1) ".repeat(6_000)),
        format!("(list {})", "1 ".repeat(20_000)),
        format!("(frame ({}) 1)", (0..70).map(|n| format!("p{n} ")).collect::<String>()),
        "#0=(list #0#)".to_owned(),
    ];
    let found: String = texts.iter().map(|text| problems(text).join("\n") + "\n").collect();
    expect![[r#"
        error (s): this macro use does not finish expanding within the limit of 1000000 steps
        error (s): this macro use expands to code nested past the limit of 5000 levels
        error (s): this macro use does not finish expanding within the limit of 1000000 steps
        error (s): this macro use expands to code nested past the limit of 5000 levels
        error (s 1): this macro use does not finish expanding within the limit of 1000000 steps
        error (s 1): this macro use expands to code nested past the limit of 5000 levels
        error (s 1): this macro use does not finish expanding within the limit of 1000000 steps
        error (cond (#f 1) (#f 1) (#f 1) (#f 1) (#f 1): this is nested past the limit of 5000 levels, where a clause or a binding in a chain is one level, and a form such as `lambda` about ten
        error (let* ((_ 1) (_ 1) (_ 1) (_ 1) (_ 1) (_ : this is nested past the limit of 5000 levels, where a clause or a binding in a chain is one level, and a form such as `lambda` about ten
        error (list 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 1 : this call is past the limit of 10000 arguments
        error (p0 p1 p2 p3 p4 p5 p6 p7 p8 p9 p10 p11 p: this is past the limit of 62 permission names
        error #0#: a datum label makes this code circular or too large; only quoted data may be
    "#]].assert_eq(&found);
}

#[test]
fn deep_code_stays_within_the_core_s_depth() {
    for (open, close) in
        [("(let loop ((_ 1)) (define (_f) ", ") 1)"), ("(guard (_ (1 => ", ")) 1)"), ("`(1 2 3 . ,", ")")]
    {
        let chain = format!("(and {} {}1{})", "1 ".repeat(3_000), open.repeat(300), close.repeat(300));
        assert!(problems(&chain).iter().any(|problem| problem.contains("past the limit")));
    }
    assert_quiet(&format!("(cond {}) '#0=(a . #0#) (list #1=(+ 1 2) #1#)", "(#f 1) ".repeat(4_000)));
}

#[test]
fn a_match_that_is_too_large_says_so() {
    let text = format!("(use-modules (ice-9 match)) (match (read) {})", "((1 a) a) ".repeat(4_000));
    assert!(matches!(&problems(&text)[..], [only] if only.contains("more clauses")), "{:?}", problems(&text));
}

#[test]
fn every_prefix_of_a_program_expands() {
    let text = "(import (scheme base) (rename (only (scheme write) write) (write w)))
        (define-syntax m (syntax-rules (k) ((_ k (a b ...) ... . r) `(,a ... #(b ... ...) ,@'r))))
        (define-record-type p (mk x) p? (x px set-px!)) (define-values (a . b) (values 1 2))
        (define (f x . y) (do ((i 0 (+ i 1))) ((case i ((1) => w) (else #f))) (let*-values (((u) (m k (1 2)))) u)))
        (guard (e ((p? e) => px)) (parameterize () (let-syntax () (when a (set! b 1)))))";
    (0..=text.len()).for_each(|end| assert_well_formed(&expand_text(&text[..end]).0));
}

#[test]
fn every_form_and_procedure_that_we_define_for_an_implementation_expands() {
    let imports = [
        "(use-modules (ice-9 match) (ice-9 optargs) (ice-9 control) (srfi srfi-2) (srfi srfi-26) (srfi srfi-31) (srfi srfi-64))",
        "(import (chezscheme))",
        "(import (rnrs))",
        "(import (chicken base) matchable)",
        "#lang racket",
        "#lang eopl",
    ];
    let entries = |folder: &Path| folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let files =
        entries(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src/implementations"))).flat_map(|it| entries(&it));
    let sources = files.filter(|path| path.extension().is_some_and(|it| it == "scm"));
    let texts: Vec<String> = sources.map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let definitions = texts.iter().flat_map(|text| text.lines()).filter(|line| line.starts_with("(define"));
    let names = definitions.map(|line| line.split([' ', '(', ')']).filter(|word| !word.is_empty()).nth(1).unwrap());
    let uses: String = names
        .filter(|name| !name.starts_with("include"))
        .map(|name| format!("(lambda () ({name} () car) {name})\n"))
        .collect();
    for import in imports {
        let (linked, _) = expand_text(&format!("{import}\n{uses}"));
        assert_well_formed(&linked);
        let (program, map) = (&linked.program, &linked.map);
        let is_unknown = |&id: &ExprId| {
            map.exprs[id] == Origin::Prelude
                && matches!(&program.exprs[id], Expr::Opaque { reads, assigns } if reads.is_empty() && assigns.is_empty())
        };
        assert!(program.implementations.keys().any(|id| id.host().is_some()), "{import}");
        assert_eq!(program.exprs.ids().find(is_unknown), None, "{import}");
    }
}
