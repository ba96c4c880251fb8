//! An edit inside a definition expands that definition, and leaves the unit as a fresh start would make it.

use std::path::Path;

use rustc_hash::FxHashMap;
use schemeflow_syntax::{NodeId, parse, read};

use crate::FileId;
use crate::core::{ConstantId, ExprId, LambdaId, Permissions, QuotedId, RecordProcedureId, Relocation, VarId};
use crate::database::testing::Fixture;
use crate::database::units::UnitProvider;
use crate::expand::{BindingId, Placer, Renaming, Unit, UnitId, Units, expand};
use crate::source_map::Origin;

/// Writes a unit down in a way that does not depend on the order in which its ids were given out.
struct Transcript<'t> {
    unit: &'t Unit,
    placer: Placer<'t>,
    variables: FxHashMap<VarId, VarId>,
    lines: Vec<String>,
}

impl Transcript<'_> {
    fn origin(&self, origin: Origin) -> Origin {
        origin.map(|node| self.placer.node(node))
    }

    fn note(&mut self, line: String) -> u32 {
        self.lines.push(line);
        self.lines.len() as u32
    }
}

impl Relocation for Transcript<'_> {
    fn expr(&mut self, id: ExprId) -> ExprId {
        let Unit { program, map, builtin_references, staged, .. } = self.unit;
        let marks = (map.arms.get(&id), builtin_references.binary_search(&id).is_ok(), staged.explains(id));
        let expr = program.exprs[id].relocated(self);
        ExprId(self.note(format!("{expr:?} {:?} {marks:?}", self.origin(map.exprs[id]))))
    }

    fn variable(&mut self, id: VarId) -> VarId {
        let Unit { program, map, externals, kept_procedures, .. } = self.unit;
        self.variables.get(&id).copied().unwrap_or_else(|| {
            let about = (self.origin(map.variables[id]), externals.get(&id), kept_procedures.contains(&id));
            let number = VarId(self.note(format!("{} {about:?}", program.variables[id].name)));
            *self.variables.entry(id).or_insert(number)
        })
    }

    fn constant(&mut self, id: ConstantId) -> ConstantId {
        ConstantId(self.note(format!("{:?}", self.unit.program.constant(id))))
    }

    fn quoted(&mut self, id: QuotedId) -> QuotedId {
        let quoted = self.unit.program.quoted[id].relocated(self);
        QuotedId(self.note(format!("{quoted:?}")))
    }

    fn lambda(&mut self, id: LambdaId) -> LambdaId {
        let lambda = self.unit.program.lambdas[id].relocated(self);
        LambdaId(self.note(format!("{lambda:?} {:?}", self.origin(self.unit.map.lambdas[id]))))
    }

    fn record_procedure(&mut self, id: RecordProcedureId) -> RecordProcedureId {
        RecordProcedureId(self.note(format!("{:?}", self.unit.program.record_procedures[id])))
    }

    fn permissions(&mut self, set: Permissions) -> Permissions {
        set
    }
}

fn sorted(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = lines.collect();
    lines.sort_unstable();
    lines
}

fn transcript(unit: &Unit, units: &dyn Units) -> Vec<String> {
    let mut code =
        Transcript { unit, placer: Placer::new(unit, units), variables: FxHashMap::default(), lines: Vec::new() };
    code.exprs(&[&unit.program.forms[..], &unit.opening.forms].concat());
    code.variables(&[&unit.program.exports[..], &unit.opening.variables].concat());
    let names = unit.placed_names(units);
    let binding = |id: BindingId| {
        let binding = &names.bindings[id];
        format!("{} {:?} {:?} {:?}", binding.name, binding.kind, binding.site, binding.definition)
    };
    let marked = [&unit.map.guessed, &unit.map.replaceable.calls, &unit.map.replaceable.operands];
    let written_scopes =
        names.scopes.iter().filter(|(_, scope)| scope.form.is_some_and(|it| unit.files.contains(&it.file)));
    [
        code.lines,
        sorted(names.occurrences.iter().map(|it| format!("{:?} {:?} {}", it.node, it.role, binding(it.binding)))),
        sorted(names.uncertain.iter().map(|&(node, it)| format!("{node:?} may be {:?}", it.map(binding)))),
        sorted(written_scopes.map(|(_, it)| {
            format!("{:?} {:?} {:?}", it.form, it.after, Vec::from_iter(it.bindings.iter().copied().map(binding)))
        })),
        marked.into_iter().flat_map(|nodes| sorted(nodes.iter().map(|it| format!("{it:?}")))).collect(),
        unit.placed_problems(units).iter().map(|problem| format!("{problem:?}")).collect(),
        vec![format!("{:?} {:?} {:?}", names.transformed, names.permissions, unit.program.permissions)],
        vec![format!("{:?} {:?} {:?}", unit.imports, unit.unread_imports, unit.assigned_builtins)],
        vec![format!("{:?}", unit.exported.interface)],
    ]
    .concat()
}

/// Gives how many definitions were copied, and how many expanded.
fn edit(fixture: &mut Fixture, file: FileId, text: &str) -> (usize, usize) {
    fixture.host.set_buffer(file, Some(text.into()));
    let (snapshot, mut counts) = (fixture.snapshot(), (0, 0));
    let project = UnitProvider(&snapshot.db);
    for id in snapshot.units_of(file) {
        let ours = transcript(&project.unit(id), &project);
        let fresh = transcript(&expand(id, &project, &Renaming::default(), &|| {}), &project);
        let difference = ours.iter().zip(&fresh).find(|(ours, fresh)| ours != fresh);
        assert!(ours == fresh, "{difference:#?}\nafter an edit to\n{text}");
        let (copied, expanded) = fixture.copied_and_expanded(id).unwrap_or_default();
        counts = (counts.0 + copied, counts.1 + expanded);
    }
    counts
}

/// Each changes what other definitions mean, or leaves something behind that a copy would lose.
const INTRUDERS: &[&str] = &[
    "(set! car cdr)",
    "(eval 'it (interaction-environment))",
    "(load \"other.scm\")",
    "(no-such-name 1)",
    "(map car '(a \"b\" #(c)))",
    "(lambda () 1)",
    "(grant (read) 1)",
    "(let () (define-record-type box (make-box) box?) make-box)",
    "(let-syntax ((one (syntax-rules () ((_) 1)))) (one))",
    "(let-syntax ((one (lambda (use) 1))) (one))",
    "(cond-expand (absent (ghost)) (else 1))",
    "ghost",
    "(set! ghost 1)",
    "(let ((plane 1)) (define-thing ghost) (palne plane))",
    "(lenght ghost)",
    "(if)",
    "",
];

fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    let (forms, spans) = read(&parse(text));
    let mut any = || spans.range(NodeId(random.u32(..forms.len() as u32)));
    let (place, other) = (any(), &text[any()]);
    let new = match random.u8(..6) {
        0 | 1 => format!("(let ((probe {})) probe)", &text[place]),
        2 if other.len() < 200 => other.to_owned(),
        3 => format!("(set! {} 1)", &text[place]),
        _ => INTRUDERS[random.usize(..INTRUDERS.len())].to_owned(),
    };
    format!("{}{new}{}", &text[..place.start().into()], &text[place.end().into()..])
}

/// Gives how many definitions were copied.
fn edit_at_random(fixture: &mut Fixture, name: &str, text: &str, edits: usize, random: &mut fastrand::Rng) -> usize {
    let (file, mut current, mut copied) = (fixture.file(name), text.to_owned(), 0);
    edit(fixture, file, text);
    for _ in (0..edits).filter(|_| read(&parse(text)).0.len() > 20) {
        // Going back makes two edits at once, and one that takes an intruder away.
        current = mutated(if random.bool() || current.len() < 100 { text } else { &current }, random);
        copied += edit(fixture, file, &current).0;
    }
    fixture.host.set_buffer(file, None);
    copied
}

fn with_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

const MACROS: &str = "(library (macros) (export swap! both pair-up) (import (rnrs))
  (define (hidden x) (list x x))
  (define (doubled form) (list #'list form form))
  (define-syntax swap! (syntax-rules () ((_ a b) (let ((t a)) (set! a b) (set! b (hidden t))))))
  (define-syntax both (lambda (use) (syntax-case use () ((_ e) (doubled #'e)))))
  (define-syntax pair-up
    (lambda (use) (syntax-case use () ((_ e ...) (with-syntax (((t ...) (generate-temporaries #'(e ...))))
      #'(let ((t e) ...) (list t ...))))))))";

const USER: &str = "(library (user) (export first second third fourth fifth) (import (rnrs) (macros))
  (define (quoted form) (list #'quote form))
  (define-syntax own (lambda (use) (syntax-case use () ((_ e) (quoted #'e)))))
  (define-syntax ignoring (syntax-rules () ((_ e) 'ignored)))
  (define (first a b) (swap! a b) (if (null? a) (map car b) (both b)))
  (define (second items) (let loop ((rest items) (spare 0)) (cond ((null? rest) '(end \"of\" 3)) (else (loop (cdr rest) 1)))))
  (define (idle) (define (inner) (idle)) (ignoring second))
  (define (third x) (own (x y)) (case x ((a b) (pair-up x 1)) (else (swap! x x))))
  (define fourth (lambda (job) (map job (pair-up 1 2)) (own job) (both (first 1 2))))
  (define fifth (list (assoc 1 '()) (car (second '())))))";

const PROGRAM: &str = "(define (length items) (if (null? items) 0 (+ 1 (size (cdr items)))))
(define (size items) (length items))
(define-record-type point (make-point x) point? (x point-x))
(define (read-it) (test (read) (point-x (make-point 1)) (fail)))
(define-syntax twice (syntax-rules () ((_ form) (begin form (define-syntax again (syntax-rules () ((_) 'form)))))))
(twice (define (copied) (car '(1))))
(define (later) (again) (for-each display (map size '((1) (2)))) (mystery size))
(include \"part.scm\")
(display (frame (read) (read-it)))
(when (later) (from-part 1))";

const MODULE: &str = "(define-module (module) #:use-module (not found) #:use-module (ice-9 match) #:export (one))
(define* (one a #:optional (b 2)) (match a ((x . y) (string-length x)) (_ (two b))))
(define (two b) (unknown-macro (b c) (three b)) (vector-ref b 0))
(define-public (three c) (cond-expand (guile (two c)) (else (ghost))))
(define (four) (primitive-eval '(define late 1)) (string-append \"a\" late))
(define five (let ((count 0)) (lambda () (set! count (+ count 1)) (string-length count))))";

const PART: &str = "(define (from-part n) (let* ((m (size n)) (k (* m m))) (list m k 'part)))
(define (also) (from-part '(1 2 3)))";

const PASSES: &str = "(library (passes) (export one two three four) (import (rnrs) (macros) (absent))
  (define-syntax define-who (syntax-rules () ((_ (name . formals) body ...)
    (define name (let ((who 'name)) (lambda formals body ...))))))
  (define-syntax define-fresh (lambda (use) (syntax-case use () ((_ name e ...)
    (with-syntax (((t ...) (generate-temporaries #'(e ...)))) #'(define name (let ((t e) ...) (list t ...))))))))
  (define-syntax define-keeping (syntax-rules () ((_ name kept e)
    (begin (define-syntax kept (syntax-rules () ((_) e))) (define name e)))))
  (define-syntax quietly (syntax-rules () ((_ form) form)))
  (define-who (one a b) (swap! a b) (case a ((one two) `(b ,b)) (else (both (kept)))))
  (define-fresh two (one 1 2) '(three) (pair-up 1 2))
  (define-pass three : L1 (e) -> L2 () (Expr (e) ((if ,x ,y) (one x y)) (else (four e))))
  (define-keeping five kept (list 1 (car two)))
  (quietly (define (four e) (let loop ((e e)) (if (pair? e) (loop (cdr e)) (three five)))))
  (define-fresh six (four 1) 2)
  (quietly (unknown-check (one 1 2) six)))";

const FILES: [(&str, &str); 6] = [
    ("user.sls", USER),
    ("macros.sls", MACROS),
    ("passes.sls", PASSES),
    ("main.scm", PROGRAM),
    ("module.scm", MODULE),
    ("part.scm", PART),
];

#[test]
fn an_edit_inside_a_procedure_expands_that_procedure() {
    let procedures: String =
        (0..50).map(|it| format!("(define (p{it} a b) (swap! a b) (both (p0 a {it})))\n")).collect();
    let text = format!("(import (rnrs) (macros))\n{procedures}(p0 1 2)");
    let mut fixture = Fixture::files(&[("main.sps", &text), ("macros.sls", MACROS)]);
    let file = fixture.cursor.file;
    assert_eq!(edit(&mut fixture, file, &text), (0, 51));
    let edited = text.replace("(p0 a 20)", "(p0 (car a) '(1 2))");
    assert_eq!(edit(&mut fixture, file, &edited), (50, 1));
    assert_eq!(edit(&mut fixture, file, &edited.replace("(car a)", "(cra a)")), (50, 1));
    assert_eq!(edit(&mut fixture, file, &text.replace("(p0 1 2)", "(p1 1)")), (49, 2));
    assert_eq!(edit(&mut fixture, file, &text.replace("(p0 a 20)", "(set! car a)")), (20, 31), "a wide influence");
    assert_eq!(edit(&mut fixture, file, &text.replace("(p20 a b)", "(renamed a b)")), (0, 51));
}

#[test]
fn definitions_with_unbound_names_and_opaque_macros_are_copied_too() {
    let opaque = "(library (opaque) (export peek) (import (rnrs) (absent)) (define-syntax peek (mystery)))";
    let text = "(import (rnrs) (opaque))
      (define (first) (peek 0))
      (define (edited) 1)
      (define (slips plane) (peek palne) (lenght palne) (set! ghost 1))
      (define (hosted) (define-thing thing) (host-macro (thing) plane))";
    let mut fixture = Fixture::files(&[("main.sps", text), ("opaque.sls", opaque)]);
    let file = fixture.cursor.file;
    edit(&mut fixture, file, text);
    // The first use of the macro makes the procedure that the others call.
    assert_eq!(edit(&mut fixture, file, &text.replace("(edited) 1", "(edited) (ghost 1 2)")), (2, 2));
}

#[test]
fn an_edit_inside_a_use_of_a_macro_at_top_level_expands_that_use() {
    let mut fixture = Fixture::files(&[("passes.sls", PASSES), ("macros.sls", MACROS)]);
    let file = fixture.cursor.file;
    let mut counts_after = |old: &str, new: &str| {
        edit(&mut fixture, file, PASSES);
        edit(&mut fixture, file, &PASSES.replace(old, new))
    };
    assert_eq!(counts_after("(swap! a b)", "(swap! b a)"), (5, 1));
    assert_eq!(counts_after("(one x y)", "(one y (ghost x))"), (5, 1), "an opaque use");
    assert_eq!(counts_after("(cdr e)", "(cddr e)"), (5, 1), "a form that is passed on");
    assert_eq!(counts_after("'(three)", "3 4"), (4, 2), "a later use gets other temporaries");
    assert_eq!(counts_after("(car two)", "(cdr two)"), (0, 6), "a use that defines a macro");
    assert_eq!(counts_after("define-pass three", "define-pass ghost"), (0, 6));
}

#[test]
fn an_edit_may_change_which_later_operators_are_judged() {
    let calls: String = (0..99).map(|it| format!("(unknown-{it}) ")).collect();
    let text = format!("(define (many) {calls} 1) (define (last) (lenght (car 5)))");
    let mut fixture = Fixture::files(&[("main.scm", &text)]);
    let file = fixture.cursor.file;
    edit(&mut fixture, file, &text);
    assert_eq!(edit(&mut fixture, file, &text.replace(" 1)", " 2)")), (1, 1));
    assert_eq!(edit(&mut fixture, file, &text.replace(" 1)", " (one-more))")), (0, 2));
}

#[test]
fn a_copied_use_of_a_macro_still_follows_its_helper() {
    let text = "(import (rnrs) (macros)) (define (one) (both 1)) (define (two) 2)";
    let mut fixture = Fixture::files(&[("main.sps", text), ("macros.sls", MACROS)]);
    let (file, edited) = (fixture.cursor.file, text.replace("(two) 2", "(two) 3"));
    edit(&mut fixture, file, text);
    assert_eq!(edit(&mut fixture, file, &edited), (1, 1));
    fixture.host.set_buffer(fixture.file("macros.sls"), Some(MACROS.replace("#'list form form", "#'car form").into()));
    assert_eq!(edit(&mut fixture, file, &edited), (0, 2));
    assert_eq!(fixture.copied_and_expanded(UnitId::top_level(file)), Some((0, 2)));
}

#[test]
fn random_edits_leave_each_unit_as_a_fresh_start_makes_it() {
    with_large_stack(|| {
        let (mut fixture, mut random) = (Fixture::files(&FILES), fastrand::Rng::with_seed(1));
        for (name, text) in FILES {
            assert!(edit_at_random(&mut fixture, name, text, 150, &mut random) > 0, "nothing of {name} was copied");
        }
    });
}

fn scheme_files(root: &Path, folder: &Path, found: &mut Vec<(String, String)>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_scheme = path.extension().is_some_and(|it| ["scm", "sld", "sls", "ss"].iter().any(|own| it == *own));
        match std::fs::read_to_string(&path) {
            Ok(text) if is_scheme => found.push((path.strip_prefix(root).unwrap().display().to_string(), text)),
            _ if path.is_dir() => scheme_files(root, &path, found),
            _ => {}
        }
    }
}

/// `EDITED_FOLDER` names another project, and `EDITED_FILES` how many of its files to take.
#[test]
#[ignore = "needs Guile's libraries"]
fn random_edits_to_real_code_leave_each_unit_as_a_fresh_start_makes_it() {
    with_large_stack(|| {
        let root = std::env::var("EDITED_FOLDER").unwrap_or("/usr/share/guile/3.0".into());
        let count = std::env::var("EDITED_FILES").map_or(25, |count| count.parse().unwrap());
        let (mut files, mut random) = (Vec::new(), fastrand::Rng::with_seed(1));
        scheme_files(root.as_ref(), root.as_ref(), &mut files);
        files.sort();
        let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
        let mut fixture = Fixture::files(&files);
        let chosen = random.choose_multiple(files.iter().filter(|(_, text)| text.len() < 30_000), count);
        let copied: usize =
            chosen.into_iter().map(|(name, text)| edit_at_random(&mut fixture, name, text, 6, &mut random)).sum();
        println!("{copied} definitions were copied");
        assert!(copied > count);
    });
}
