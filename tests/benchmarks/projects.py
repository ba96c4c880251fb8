"""Projects of many libraries: how the waits and the memory grow with their number."""

import json
import random
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from report import milliseconds, table
from server import Server

SIZES = (30, 300)
LAYERS = 5
STAGES = 40
EDITS = 7
# The server frees what it can once no document has been open for a few seconds.
IDLE_SECONDS = 4

# Each edit swaps which lambda `side` is, so a stale answer would be caught.
SIDES = ["heads", "tails"]
PROBE = "(define (heads) 1)\n(define (tails) 2)\n(define (flip) (let ((side heads)) (side)))\n(flip)\n"
BASE = """(define-library (pipe base) (export repeat drain) (import (scheme base))
  (begin (define (repeat step x) (step (step x)))
         (define (drain items done) (done items))))
"""

Imports = Callable[[int, int], list[int]]


def layered(number: int, size: int) -> list[int]:
    width = size // LAYERS
    below = number // width - 1
    return random.Random(number).sample(range(below * width, (below + 1) * width), 3) if below >= 0 else []


def chained(number: int, _size: int) -> list[int]:
    return [number - 1] if number else []


def library(number: int, imports: list[int]) -> str:
    """Its stages call each other in runs of five, and each run ends in an import."""
    stages = []
    for stage in range(STAGES):
        lower = f"p{imports[stage % len(imports)]}-{(stage + 1) % STAGES}" if imports else "drain"
        following = f"p{number}-{stage + 1}" if (stage + 1) % 5 else lower
        stages.append(
            f"(define (p{number}-{stage} items done)\n"
            f"  (if (and (pair? items) (string? (car items)))\n"
            f"      ({following} (cdr items) done)\n"
            f"      (done (repeat (lambda (n) (* n {stage})) (length items)))))\n"
        )
    exports = " ".join(f"p{number}-{stage}" for stage in range(STAGES))
    names = "".join(f" (pipe p{other})" for other in imports)
    return f"(define-library (pipe p{number}) (export {exports})\n(import (scheme base) (pipe base){names})\n(begin\n{''.join(stages)}{PROBE}))\n"


def write_project(root: Path, size: int, imports: Imports) -> None:
    (root / "pipe").mkdir()
    (root / "schemeflow.toml").touch()
    (root / "pipe/base.sld").write_text(BASE)
    for number in range(size):
        (root / f"pipe/p{number}.sld").write_text(library(number, imports(number, size)))
    names = "".join(f" (pipe p{number})" for number in range(size))
    calls = "".join(f"(p{number}-{stage} input report)\n" for number in range(size) for stage in range(0, STAGES, 5))
    header = f"(import (scheme base) (scheme read) (scheme write){names})\n"
    (root / "main.scm").write_text(f"{header}(define (report value) (write value) 0)\n(define input (read))\n{calls}{PROBE}")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def edit_to_answer(server: Server, path: Path, ask: Callable[[str], bool]) -> float:
    """`ask` is given the side that is now in place, and says whether its answer was right."""
    server.open(path, path.read_text())
    server.pull_diagnostics()

    def edit(turn: int) -> None:
        old, new = SIDES[turn % 2], SIDES[(turn + 1) % 2]
        server.replace(f"(side {old})", f"(side {new})")
        assert ask(new)

    times = []
    for turn in range(EDITS):
        times.append(seconds(lambda: edit(turn)))
        server.pull_diagnostics()
    server.close()
    return statistics.median(times)


def measure(binary: Path, root: Path, size: int) -> dict[str, float]:
    def check() -> None:
        subprocess.run([binary, "check", root], capture_output=True, check=True)

    figures = {"`check` of the folder": statistics.median(seconds(check) for _ in range(3))}
    main, middle = root / "main.scm", root / f"pipe/p{size // 2}.sld"
    with Server([binary, "lsp"], root) as server:

        def at(snippet: str, skip: int = 0) -> dict[str, object]:
            return {"textDocument": {"uri": server.uri}, "position": server.position(server.text.index(snippet) + skip)}

        def hovers(side: str) -> bool:
            return side in server.hover("side)))")

        def completes(side: str) -> bool:
            return side in json.dumps(server.request("textDocument/completion", at(f"{side}))", 4)))

        def refers() -> None:
            params = {**at("repeat step"), "context": {"includeDeclaration": False}}
            assert len(server.request("textDocument/references", params)) >= size * STAGES

        figures["edit the program, to a hover"] = edit_to_answer(server, main, hovers)
        figures["edit the program, to completion"] = edit_to_answer(server, main, completes)
        figures["edit a library, to a hover on a local"] = edit_to_answer(server, middle, hovers)
        needs_callers = edit_to_answer(server, middle, lambda _: "report" in server.hover("done (repeat"))
        figures["edit a library, to a hover that needs its callers"] = needs_callers
        server.open(root / "pipe/base.sld", BASE)
        figures["references to a name that every procedure uses"] = seconds(refers)
        server.close()
        figures["the server's peak memory"] = server.megabytes("VmHWM")
        time.sleep(IDLE_SECONDS)
        figures["its memory once every document is closed"] = server.megabytes("VmRSS")
    return figures


def all(binary: Path, _folder: Path | None = None) -> None:
    columns, header = [], ["what"]
    for imports in (layered, chained):
        for size in SIZES:
            with tempfile.TemporaryDirectory() as scratch:
                write_project(Path(scratch), size, imports)
                columns.append(measure(binary, Path(scratch), size))
        header += [f"{SIZES[0]} {imports.__name__}", f"{SIZES[1]} {imports.__name__}", "growth"]
    rows = []
    for name in columns[0]:
        show = (lambda figure: f"{figure:.0f} MB") if "memory" in name else milliseconds
        pairs = [(small[name], large[name]) for small, large in zip(columns[::2], columns[1::2])]
        rows.append([name, *(cell for small, large in pairs for cell in (show(small), show(large), f"{large / small:.1f}×"))])
    table(header, rows)
