"""What someone typing waits for, and what the server holds in memory."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from batch import without_imports
from report import milliseconds, ratio, table
from server import Server

STEEL = "steel-language-server"
EDITS = 40
LONG_USE = 5_000
WORKSPACE_FILES = 2_000

# Each edit changes which lambda `probe` is, so a stale hover would be caught.
PROBE = """
(define (probe-even) 0)
(define (probe-odd) 1)
(define (call-probe probe) (probe)) ; comment 0
(call-probe probe-even)
"""
TARGETS = ["probe-even", "probe-odd"]


def median_time(action: Callable[[int], None], settle: Callable[[], None] = lambda: None) -> float:
    times = []
    for turn in range(EDITS):
        start = time.perf_counter()
        action(turn)
        times.append(time.perf_counter() - start)
        settle()
    return statistics.median(times)


def retarget(server: Server, turn: int) -> str:
    old, new = TARGETS[turn % 2], TARGETS[(turn + 1) % 2]
    server.replace(f"(call-probe {old})", f"(call-probe {new})")
    return new


def edit_and_hover(server: Server, turn: int) -> None:
    target = retarget(server, turn)
    assert target in server.hover("probe)) ;")


def edit_and_pull(server: Server, turn: int) -> None:
    retarget(server, turn)
    server.pull_diagnostics()


def edit_comment(server: Server, turn: int) -> None:
    server.replace(f"; comment {turn}", f"; comment {turn + 1}")
    server.pull_diagnostics()


def opened(command: list[str | Path], scratch: str, text: bytes) -> Server:
    server, path = Server(command, Path(scratch)), Path(scratch, "main.scm")
    path.write_text(text.decode() + PROBE)
    server.open(path, path.read_text())
    server.await_diagnostics()
    return server


def steel(scratch: str, text: bytes) -> tuple[float, float, float]:
    with opened([STEEL], scratch, without_imports(text)) as server:

        def edit(turn: int) -> None:
            retarget(server, turn)
            server.await_diagnostics()

        return server.startup, median_time(edit), server.megabytes("VmHWM")


def startup(binary: Path) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(WORKSPACE_FILES):
            path = Path(scratch, f"part{number // 50}", f"file{number}.sld")
            path.parent.mkdir(exist_ok=True)
            path.write_text(f"(define-library (file {number}) (export one) (import (scheme base)) (begin (define one 1)))\n")
        times = []
        for _ in range(9):
            with Server([binary, "lsp"], Path(scratch)) as server:
                times.append(server.startup)
        return statistics.median(times)


def all(binary: Path, folder: Path) -> None:
    medium, large, largest = ((folder / f"{name}.scm").read_bytes() for name in ["scheme", "dynamic", "compiler"])
    with tempfile.TemporaryDirectory() as scratch:
        peer_start, peer_edit, peer_memory = steel(scratch, medium) if shutil.which(STEEL) else (None, None, None)
        with opened([binary, "lsp"], scratch, medium) as server:
            hover = median_time(lambda turn: edit_and_hover(server, turn), server.pull_diagnostics)
            final = median_time(lambda turn: edit_and_pull(server, turn))
            medium_memory = server.megabytes("VmHWM")
        with opened([binary, "lsp"], scratch, largest) as server:
            for turn in range(10):
                edit_and_pull(server, turn)
            largest_memory = server.megabytes("VmHWM")
        with opened([binary, "lsp"], scratch, large) as server:
            server.pull_diagnostics()
            unchanged = median_time(lambda _: None if server.hover("probe)) ;") else None)
            comment = median_time(lambda turn: edit_comment(server, turn))
            resident = []
            for turn in range(LONG_USE):
                (edit_and_pull if turn % 10 == 9 else edit_and_hover)(server, turn)
                resident.append(server.megabytes("VmRSS"))
            large_memory = server.megabytes("VmHWM")
    start = startup(binary)
    early, late = (statistics.median(resident[at : at + 500]) for at in (500, LONG_USE - 500))
    table(
        ["what", "schemeflow", "Steel", "ratio"],
        [
            ["edit to a right hover, `scheme`", milliseconds(hover), milliseconds(peer_edit), ratio(peer_edit, hover)],
            ["edit to final diagnostics, `scheme`", milliseconds(final), milliseconds(peer_edit), ratio(peer_edit, final)],
            ["hover on unchanged `dynamic`", milliseconds(unchanged), "", ""],
            ["comment edit to final diagnostics, `dynamic`", milliseconds(comment), "", ""],
            [f"start to the `initialize` reply, {WORKSPACE_FILES:,} files (Steel: none)", milliseconds(start), milliseconds(peer_start), ratio(peer_start, start)],
            ["peak memory, `scheme`", f"{medium_memory:.0f} MB", f"{peer_memory:.0f} MB" if peer_memory else "n/a", ratio(peer_memory, medium_memory)],
            [f"peak memory over {LONG_USE:,} edits, `dynamic`", f"{large_memory:.0f} MB", "", ""],
            ["resident memory at edits 500–1,000, then in the last 500", f"{early:.0f} MB, {late:.0f} MB", "", ""],
            ["peak memory, `compiler`", f"{largest_memory:.0f} MB", "", ""],
        ],
    )  # fmt: skip
