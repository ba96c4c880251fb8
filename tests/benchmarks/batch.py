"""Whole-process time and memory of `check`."""

import re
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from report import milliseconds, ratio, table

PROGRAMS = ["earley", "scheme", "dynamic", "slatex", "nucleic", "compiler"]
SCALED = ["dynamic", "compiler"]
RUNS = 7
COPIES = 10

Command = list[str | Path]


def timed(commands: list[Command], folder: str, runs: int = RUNS) -> list[float | None]:
    """The median time of each command. They take turns, so that a busy moment slows them all."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(runs):
        for command, own in zip(commands, times):
            if shutil.which(command[0]):
                start = time.perf_counter()
                subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
                own.append(time.perf_counter() - start)
    return [statistics.median(own) if own else None for own in times]


def peak_megabytes(command: Command) -> float:
    done = subprocess.run(["time", "--format=%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return int(done.stderr.split()[-1]) / 1024


def lines(path: Path) -> str:
    return f"{len(path.read_bytes().splitlines()):,}"


def check(binary: Path, folder: Path) -> None:
    rows, speedups = [], []
    for name in PROGRAMS:
        path = folder / f"{name}.scm"
        compile_it = f'(compile-file "{path}" #:output-file "out.go" #:optimization-level 0 #:warning-level 3)'
        with tempfile.TemporaryDirectory() as scratch:
            # CHICKEN keeps R7RS's libraries in an egg; its analysis does not need them.
            Path(scratch, "plain.scm").write_bytes(without_imports(path.read_bytes()))
            solver, auto, guile = timed(
                [
                    [binary, "check", "--engine", "solver", path],
                    [binary, "check", path],
                    ["guile", "--no-auto-compile", "-c", f"(use-modules (system base compile)) {compile_it}"],
                ],
                scratch,
            )
            (chicken,) = timed([["csc", "-A", "plain.scm"]], scratch, runs=1)
        assert solver and auto
        speedups += [guile / solver] if guile else []
        own = [milliseconds(solver), ratio(guile, solver), milliseconds(auto), ratio(guile, auto)]
        memory = f"{peak_megabytes([binary, 'check', path]):.0f} MB"
        rows.append([f"`{name}`", lines(path), milliseconds(guile), milliseconds(chicken), *own, memory])
    table(["program", "lines", "Guile", "CHICKEN", "solver", "vs Guile", "`auto`", "vs Guile", "peak memory"], rows)
    if speedups:
        print(f"The solver is {statistics.geometric_mean(speedups):.1f}× faster than Guile in geometric mean.\n")


def without_imports(text: bytes) -> bytes:
    return re.sub(rb"(?m)^\(import(\s*\([^()]*\))*\s*\)", b"", text)


def multiplied(text: bytes) -> bytes:
    """Copies of a program that run one after another, each with its own names for its definitions."""
    body = without_imports(text)
    defined = set(re.findall(rb"(?m)^\(define(?:-syntax)?\s+\(?([^\s()]+)", body))
    word = re.compile(rb"""#\\.|"(?:[^"\\]|\\.)*"|[^\s()'`,;"]+""")

    def copy(number: int) -> bytes:
        return word.sub(lambda found: found[0] + b"~%d" % number if found[0] in defined else found[0], body)

    return b"".join([text, *(copy(number) for number in range(1, COPIES))])


def scale(binary: Path, folder: Path) -> None:
    rows = []
    for name in SCALED:
        with tempfile.TemporaryDirectory() as scratch:
            small, large = folder / f"{name}.scm", Path(scratch, "large.scm")
            large.write_bytes(multiplied(small.read_bytes()))
            commands: list[Command] = [[binary, "check", small], [binary, "check", large]]
            before, after = timed(commands, scratch, runs=3)
            assert before and after
            less, more = (peak_megabytes(command) for command in commands)
            rows.append([f"`{name}`", lines(large), milliseconds(after), ratio(after, before), f"{more:.0f} MB", ratio(more, less)])
    table([f"{COPIES} copies of", "lines", "`check`", "vs one copy", "peak memory", "vs one copy"], rows)
