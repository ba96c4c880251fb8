"""The small mistakes that can be made in a program's code, and the same program with its definitions in a module."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from datum import Datum, read_all

LOOKALIKES = [
    ("car", "cdr"), ("cadr", "cddr"), ("cons", "list"), ("null?", "pair?"), ("length", "vector-length"),
]  # fmt: skip
MISTAKEN_FOR = dict(LOOKALIKES) | {second: first for first, second in LOOKALIKES}
MISTAKEN_FOR |= {"append": "cons", "map": "for-each", "vector-ref": "list-ref", "eq?": "=", "equal?": "="}

# The forms whose items are expressions from this index on.
CODE_FROM = dict.fromkeys(["if", "when", "unless", "and", "or", "begin", "delay", "delay-force", "cons-stream"], 1)
CODE_FROM |= dict.fromkeys(["define", "define-values", "lambda", "named-lambda", "set!"], 2)
BINDING_FORMS = {"let", "let*", "letrec", "letrec*", "let-values", "let*-values", "fluid-let", "parameterize", "do"}
CLAUSE_FORMS = {"cond", "case", "case-lambda", "guard"}
NOT_CODE = re.compile(r"define-.*|.*-syntax|(quasi)?quote|import|export|include.*|use-modules|cond-expand|declare")


@dataclass(frozen=True)
class Slip:
    kind: str
    start: int
    end: int
    replacement: str

    def made_in(self, text: str) -> str:
        return text[: self.start] + self.replacement + text[self.end :]


def inner_expressions(form: Datum) -> list[Datum]:
    """The expressions directly inside a special form."""
    rest = form.items[1:]
    if form.head in CODE_FROM:
        return form.items[CODE_FROM[form.head] :]
    if form.head in BINDING_FORMS and rest:
        bindings, *body = rest[1:] if rest[1:] and rest[0].text[0] not in "([" else rest
        if form.head == "do" and body:
            body = body[0].items + body[1:]
        return [value for binding in bindings.items for value in binding.items[1:]] + body
    if form.head == "guard" and rest:
        return [item for clause in rest[0].items[1:] for item in clause.items] + rest[1:]
    if form.head == "cond":
        return [item for clause in rest for item in clause.items]
    key, clauses = (rest[:1], rest[1:]) if form.head == "case" else ([], rest)
    return key + [item for clause in clauses for item in clause.items[1:]]


def slips_in_call(call: Datum, text: str) -> Iterator[Slip]:
    procedure, arguments = call.items[0], call.items[1:]
    yield Slip("extra parentheses", call.start, call.end, f"({call.text})")
    if procedure.text in MISTAKEN_FOR:
        yield Slip("one procedure for another", procedure.start, procedure.end, MISTAKEN_FOR[procedure.text])
    if arguments:
        yield Slip("missing argument", arguments[-1].start, arguments[-1].end, "")
    match arguments:
        case []:
            yield Slip("forgotten call", call.start, call.end, procedure.text)
        case [only] if not procedure.items:
            yield Slip("forgotten step", call.start, call.end, only.text)
        case [left, *_, right] if left.text != right.text:
            yield Slip("swapped arguments", left.start, right.end, right.text + text[left.end : right.start] + left.text)


def possible_slips(text: str) -> list[Slip]:
    """In order of position. The operands of the program's own macros may be anything, so they are left alone."""
    macros = set(re.findall(r"\(define-(?:syntax|syntax-rule|macro)\s+\(?([^\s()]+)", text))
    pending = read_all(text)
    slips: list[Slip] = []
    while pending:
        form = pending.pop()
        if re.fullmatch(r"'[a-z][-\w?!]+", form.text):
            slips.append(Slip("misspelt symbol", form.end, form.end, form.text[-1]))
        if form.head == "if" and len(form.items) == 4:
            slips.append(Slip("missing arm", form.items[-1].start, form.items[-1].end, ""))
        if form.head in CODE_FROM or form.head in BINDING_FORMS or form.head in CLAUSE_FORMS:
            pending += inner_expressions(form)
        elif form.items and form.head not in macros and not NOT_CODE.fullmatch(form.head):
            slips += slips_in_call(form, text)
            pending += form.items
    return sorted(slips, key=lambda slip: (slip.start, slip.end, slip.kind))


def with_module(text: str) -> dict[str, str]:
    """By file name: a Guile module with all up to the last top-level procedure, and the rest. No line moves."""
    forms = read_all(text)
    definitions = [form for form in forms if form.head == "define" and len(form.items) > 1]
    procedures = [form for form in definitions if form.items[1].items or form.items[-1].head == "lambda"]
    boundary = procedures[-1].end if procedures else 0
    moved = [form for form in forms if form.end <= boundary]
    names = " ".join(dict.fromkeys(name for form in moved for name in defined_names(form)))
    imports = " ".join(" ".join(form.text.split()) for form in moved if form.head in ("import", "use-modules"))
    skipped_lines = "\n" * text.count("\n", 0, boundary)
    return {
        "definitions.scm": f"(define-module (definitions) #:replace ({names})) {text[:boundary]}",
        "program.scm": f"{imports} (use-modules (definitions)) {skipped_lines}{text[boundary:]}",
    }


def defined_names(form: Datum) -> list[str]:
    if form.head == "define-record-type":
        procedures = [item.head or item.text for item in form.items[2:4]]
        return procedures + [name.text for field in form.items[4:] for name in field.items[1:]]
    if not form.head.startswith("define") or len(form.items) < 2:
        return []
    target = form.items[1]
    while target.items:
        target = target.items[0]
    return [target.text]
