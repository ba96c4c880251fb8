"""Waits and memory in someone's real project, beside another build of the server."""

import random
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from datum import Datum, read_all
from report import milliseconds, ratio, table
from server import Server

ENDINGS = (".scm", ".sld", ".sls", ".ss")
PLACES = 12


def parameter_calls(datum: Datum, parameters: frozenset[str]) -> Iterator[Datum]:
    """The operators below a datum that are parameters of a procedure around them."""
    parts = datum.items
    if datum.head in ("define", "define*", "lambda") and len(parts) > 2:
        names = parts[1].items[0 if datum.head == "lambda" else 1 :]
        parameters, parts = parameters | {name.text for name in names}, parts[2:]
    elif datum.head in ("let", "let*", "do") and len(parts) > 2:
        bindings = next((part for part in parts[1:3] if part.items), parts[1])
        parts = [value for binding in bindings.items for value in binding.items[1:]] + parts[parts.index(bindings) + 1 :]
    elif datum.head == "cond":
        parts = [part for clause in parts[1:] for part in clause.items]
    elif datum.head.startswith("define-syntax"):
        parts = []
    elif datum.head in parameters:
        yield parts[0]
    for part in parts:
        yield from parameter_calls(part, parameters)


def places(root: Path, seed: int) -> list[tuple[Path, Datum]]:
    found = []
    for path in sorted(path for path in root.rglob("*") if path.suffix in ENDINGS and path.is_file()):
        try:
            text = path.read_bytes().decode()
            found += [(path, call) for datum in read_all(text) for call in parameter_calls(datum, frozenset())]
        except (ValueError, RecursionError):
            continue
    return random.Random(seed).sample(found, min(PLACES, len(found)))


def measure(binary: Path, root: Path, chosen: list[tuple[Path, Datum]]) -> dict[str, float]:
    times: dict[str, list[float]] = defaultdict(list)
    answered = changed = 0
    with Server([binary, "lsp"], root) as server:

        def timed(name: str, work: Callable[[], Any]) -> Any:
            start = time.perf_counter()
            result = work()
            times[name].append(time.perf_counter() - start)
            return result

        def lambdas_at(offset: int) -> int:
            server.request("textDocument/hover", server.place(offset))
            return len(server.request("textDocument/implementation", server.place(offset)) or [])

        def edit(operator: Datum) -> int:
            """The name that is asked about is only in the new text, so a stale answer would be empty."""
            server.splice(operator.start, operator.end, f"(let ((held {operator.text})) held)")
            return lambdas_at(operator.start + len(f"(let ((held {operator.text})) "))

        for path, operator in chosen:
            server.open(path, path.read_bytes().decode())
            before = timed("open", lambda: lambdas_at(operator.start))
            server.pull_diagnostics()
            changed += timed("edit", lambda: edit(operator)) < before
            answered += before > 0
            server.pull_diagnostics()
            timed("why", lambda: server.request("schemeflow/explain", server.place(operator.start + len("(let ((held "))))
            server.close()
        peak = server.megabytes("VmHWM")
    usage = subprocess.run(["time", "--format=%U %S %M", binary, "check", root], capture_output=True, text=True).stderr
    user, system, kilobytes = map(float, usage.split()[-3:])
    return {
        "edit to a hover, mean": statistics.mean(times["edit"]),
        "edit to a hover, worst": max(times["edit"]),
        "open to a hover, mean": statistics.mean(times["open"]),
        '"why?", mean': statistics.mean(times["why"]),
        "the server's peak memory": peak,
        "`check`, CPU": user + system,
        "`check`, peak memory": kilobytes / 1024,
        "calls answered": answered,
        "calls with fewer lambdas after the edit": changed,
    }


def waits(binary: Path, root: Path, baseline: Path | None, seed: int) -> None:
    def shown(name: str, figure: float | None) -> str:
        if figure is None or not name.startswith("calls") and "memory" not in name:
            return milliseconds(figure)
        return f"{figure:,.0f}" + " MB" * ("memory" in name)

    chosen = places(root, seed)
    if not chosen:
        raise SystemExit(f"{root} has no call of a parameter")
    own, other = measure(binary, root, chosen), measure(baseline, root, chosen) if baseline else {}
    gain = {name: "" if name.startswith("calls") else ratio(other.get(name), own[name]) for name in own}
    table([root.name, "schemeflow", "baseline", "ratio"], [[it, shown(it, own[it]), shown(it, other.get(it)), gain[it]] for it in own])
