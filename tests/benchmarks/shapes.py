"""Projects of shapes that invite quadratic work, each at one size and at ten times that."""

import resource
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from report import milliseconds, ratio, table
from server import Server

Files = dict[str, str]
RUNS = 3
TWICE = "(define-library (l u) (export twice) (import (scheme base)) (begin (define (twice f) (f) (f))))"


def library(number: int, imports: Iterable[int]) -> tuple[str, str]:
    others = list(imports)
    names, calls = "".join(f" (l n{it})" for it in others), "".join(f"(f{it} g) " for it in others)
    body = f"(begin (define (f{number} g) {calls}(g)))"
    return f"l/n{number}.sld", f"(define-library (l n{number}) (export f{number}) (import (scheme base){names}) {body})"


def rows(count: int) -> str:
    return "".join(f'({it} "name number {it}" (alpha twice gamma) 3.5 #t symbol-{it % 50} 12)\n' for it in range(count))


def records(count: int) -> Files:
    uses = (f"(define-record-type r{it} (make{it} a) r{it}? (a a{it})) (display (a{it} (same (make{it} 1))))" for it in range(count))
    return {"main.scm": "(import (scheme base) (scheme write)) (define (same x) x)\n" + "\n".join(uses)}


def findings(count: int) -> Files:
    return {"main.scm": "(import (scheme base))\n" + "".join(f"(define (f{it}) (car {it}))\n" for it in range(count))}


def chain(count: int, reach: int = 1) -> Files:
    libraries = dict(library(it, range(max(it - reach, 0), it)) for it in range(count))
    return libraries | {"main.scm": f"(import (scheme base) (l n{count - 1})) (f{count - 1} (lambda () 1))"}


def facade(count: int) -> Files:
    exports, imports = (" ".join(pattern.format(it) for it in range(count)) for pattern in ("f{}", "(l n{})"))
    tests = {f"t/t{it}.scm": f"(import (scheme base) (l all)) (f{it} (lambda () 1))" for it in range(count)}
    whole = f"(define-library (l all) (export {exports}) (import {imports}))"
    return dict(library(it, []) for it in range(count)) | tests | {"l/all.sld": whole}


def loaders(count: int) -> Files:
    helpers = "".join(f"(define (helper{it} x y) (if (pair? x) (cons (car x) y) (list x y {it})))\n" for it in range(1100))
    return {"big.scm": helpers} | {f"u{it}.scm": f'(load "big.scm") (display (helper{it % 1100} 1 2))' for it in range(count)}


def quoted_table(count: int) -> Files:
    return {"main.scm": f"(define table '({rows(count)})) (display (length table))"}


def data_files(count: int) -> Files:
    return {f"data/d{it}.scm": f"(define table '({rows(10_000)}))" for it in range(count)}


def importers(count: int) -> Files:
    users = "".join(f"(define (g{it} x) (twice (lambda () (list x {it}))))\n" for it in range(20))
    return {f"t/t{it}.scm": f"(import (scheme base) (l u))\n{users}" for it in range(count)}


def check(binary: Path, root: Path) -> tuple[float, float]:
    command: list[str | Path] = ["time", "--format=%M", binary, "check", "--format", "json", root]
    # GNU time's own hundredths of a second are too coarse for the small sizes.
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    usage = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True).stderr
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, float(usage.split()[-1]) / 1024


def references(binary: Path, root: Path) -> tuple[float, float]:
    with Server([binary, "lsp"], root) as server:
        server.open(root / "l/u.sld", TWICE)
        found = server.request("textDocument/references", server.place(TWICE.index("twice f")) | {"context": {"includeDeclaration": True}})
        assert found
        threads = Path(f"/proc/{server.process.pid}/task").glob("*/schedstat")
        return sum(int(it.read_text().split()[0]) for it in threads) / 1e9, server.megabytes("VmHWM")


SHAPES: list[tuple[str, Callable[[int], Files], int, Callable[[Path, Path], tuple[float, float]]]] = [
    ("record types through one procedure", records, 2_000, check),
    ("findings in one file", findings, 10_000, check),
    ("libraries in a chain", chain, 1_000, check),
    ("libraries that each import the previous five", lambda count: chain(count, 5), 1_000, check),
    ("libraries behind a facade, and as many tests", facade, 1_000, check),
    ("files that load one of 80 KB", loaders, 1_600, check),
    ("rows of a quoted table, 7 MB", quoted_table, 100_000, check),
    ("data files of 700 KB, for references", data_files, 20, references),
    ("importers with 20 uses each, for references", importers, 2_000, references),
]


def growth(binary: Path) -> None:
    def measured(files: Files, measure: Callable[[Path, Path], tuple[float, float]]) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in (files | {"l/u.sld": TWICE, "schemeflow.toml": ""}).items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_text(text)
            return min(measure(binary, Path(folder)) for _ in range(RUNS))

    lines = []
    for title, shape, count, measure in SHAPES:
        (small_time, small_memory), (time, memory) = (measured(shape(size), measure) for size in (count // 10, count))
        lines.append([f"{count:,} {title}", milliseconds(time), ratio(time, small_time), f"{memory:.0f} MB", ratio(memory, small_memory)])
    table(["what", "CPU", "vs a tenth", "peak memory", "vs a tenth"], lines)
