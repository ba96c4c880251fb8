"""How many slips each checker catches in working programs. This runs the programs, with Guile."""

import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from batch import without_imports
from report import table
from slips import Slip, possible_slips, with_module

TRIES_OF_EACH_KIND = 3
SECONDS_TO_RUN = 1
# Any bytes survive a round trip.
ENCODING = "latin-1"
GUILE = ["guile", "--no-auto-compile", "--r7rs"]
WORKING = "warnings on the working programs"

Files = dict[str, str]
# What a checker says of a program: each message that is worth acting on, with how often it says it.
Checker = Callable[[Files], Counter[str]]


@dataclass(frozen=True)
class Column:
    title: str
    arrange: Callable[[str], Files]
    check: Checker


def whole(text: str) -> Files:
    return {"program.scm": text}


@contextmanager
def folder_of(files: Files) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_bytes(text.encode(ENCODING))
        yield folder


def status(files: Files, given: bytes) -> int | None:
    """Guile's exit status, or None if it is still running when its time is up."""
    with folder_of(files) as folder:
        try:
            command = [*GUILE, "-L", ".", "program.scm"]
            quiet = subprocess.DEVNULL
            return subprocess.run(command, cwd=folder, input=given, stdout=quiet, stderr=quiet, timeout=SECONDS_TO_RUN).returncode
        except subprocess.TimeoutExpired:
            return None


def said_by(command: list[str], files: Files) -> subprocess.CompletedProcess[str]:
    with folder_of(files) as folder:
        return subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding=ENCODING)


def schemeflow(binary: Path, files: Files) -> Counter[str]:
    findings = json.loads(said_by([str(binary), "check", "--format", "json", "."], files).stdout)
    return Counter(f"{it['code']} on line {it['line']}" for it in findings if it["severity"] in ("warning", "error"))


def chicken(files: Files) -> Counter[str]:
    plain = {name: without_imports(text.encode(ENCODING)).decode(ENCODING) for name, text in files.items()}
    lines = said_by(["csc", "-A", "-block", "program.scm"], plain).stderr.splitlines()
    return Counter(gist(line) for line in lines if line.startswith(("Warning:", "Error:")))


def guile(files: Files) -> Counter[str]:
    script = """(use-modules (system base compile))
        (compile-file "program.scm" #:output-file "out.go" #:optimization-level 0 #:warning-level 3)"""
    warnings = (line.partition("warning: ")[2] for line in said_by([*GUILE, "-c", script], files).stderr.splitlines())
    return Counter(gist(warning) for warning in warnings if warning and "unused" not in warning)


def gist(message: str) -> str:
    """Its first words. The rest may quote code or a column, which a slip changes without being caught."""
    return " ".join(re.findall(r"[A-Za-z]+", message)[:3])


def fatal_slips(text: str, given: bytes, chance: random.Random) -> Iterator[Slip]:
    for _, group in groupby(sorted(possible_slips(text), key=lambda slip: slip.kind), key=lambda slip: slip.kind):
        alike = list(group)
        tried = chance.sample(alike, min(len(alike), TRIES_OF_EACH_KIND))
        yield from (slip for slip in tried if status(whole(slip.made_in(text)), given))


def caught(binary: Path, folder: Path, seed: int) -> None:
    if not shutil.which("guile"):
        sys.exit("Guile must be on PATH, to tell which slips are fatal.")
    ours = partial(schemeflow, binary)
    columns = [Column("schemeflow", whole, ours), Column("with a module", with_module, ours)]
    columns += [Column("CHICKEN", whole, chicken)] if shutil.which("csc") else []
    columns += [Column("Guile", whole, guile)]
    # By row and column.
    planted: Counter[tuple[str, str]] = Counter()
    found: Counter[tuple[str, str]] = Counter()
    programs: Counter[str] = Counter()
    for path in sorted(folder.glob("*.scm")):
        text, input_path = path.read_bytes().decode(ENCODING), path.with_suffix(".input")
        given = input_path.read_bytes() if input_path.exists() else b""
        # A benchmark runs far longer than we wait, so a program works unless it is seen to fail.
        if status(whole(text), given):
            print(f"{path.name} is left out: Guile stops with an error.", file=sys.stderr)
            continue
        # Each program has its own stream, so that adding one leaves the slips of the others alone.
        slips = list(fatal_slips(text, given, random.Random(f"{seed} {path.name}")))
        for column in columns:
            if column.arrange is not whole and status(column.arrange(text), given):
                continue
            usual = column.check(column.arrange(text))
            programs[column.title] += 1
            found[WORKING, column.title] += usual.total()
            for slip in slips:
                cells = [(slip.kind, column.title), ("all", column.title)]
                planted.update(cells)
                found.update(cells if column.check(column.arrange(slip.made_in(text))) - usual else [])
    titles = [column.title for column in columns]

    def share(kind: str, title: str) -> str:
        return f"{found[kind, title] / planted[kind, title]:.0%}" if planted[kind, title] else "n/a"

    kinds = [*sorted({kind for kind, _ in planted} - {"all"}), "all"]
    rows: list[list[object]] = [[kind, planted[kind, titles[0]], *(share(kind, it) for it in titles)] for kind in kinds]
    rows.append([WORKING, "", *(found[WORKING, title] for title in titles)])
    table(["slip", "planted", *titles], rows)
    split = titles[1]
    print(f"Seed {seed}, {programs[titles[0]]} programs. With a module, {programs[split]} still work, with {planted['all', split]} of the slips.\n")
