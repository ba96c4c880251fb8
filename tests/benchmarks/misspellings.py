"""How often a misspelt call is reported in someone's real project. The files on disk are never changed."""

import random
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from datum import Datum, read_all
from real import ENDINGS, parameter_calls
from report import table
from server import Server

CALLS = 25
UNRELATED = "quibble-with-zebras"
WRAPPERS = ("library", "define-library", "module", "begin")
WARNING = 2


def procedures(data: list[Datum]) -> Iterator[Datum]:
    """The definitions of procedures at the top level of a program, a library or a module."""
    for datum in data:
        if datum.head in WRAPPERS:
            yield from procedures(datum.items)
        elif datum.head in ("define", "define*") and len(datum.items) > 2 and datum.items[1].items:
            yield datum


def swaps(name: str) -> list[str]:
    """The name with each two neighbouring letters in turn changing places."""
    starts = [found.start() for found in re.finditer(r"([a-z])(?!\1)(?=[a-z])", name)]
    return [name[:at] + name[at + 1] + name[at] + name[at + 2 :] for at in starts]


def own_calls(root: Path) -> tuple[list[tuple[Path, Datum]], set[str]]:
    """The operators that name one of the project's procedures, and every word that the project has."""
    definitions: list[tuple[Path, Datum]] = []
    words: set[str] = set()
    for path in sorted(path for path in root.rglob("*") if path.suffix in ENDINGS and path.is_file()):
        try:
            text = path.read_bytes().decode()
            definitions += [(path, definition) for definition in procedures(read_all(text))]
        except ValueError:
            continue
        words.update(re.findall(r"[^\s()\[\]'`,]+", text))
    names = frozenset(definition.items[1].head for _, definition in definitions)
    calls = [(path, call) for path, definition in definitions for call in parameter_calls(definition, names)]
    return [(path, call) for path, call in calls if call.text in names], words


def is_reported(server: Server, offset: int) -> bool:
    found = server.request("textDocument/diagnostic", {"textDocument": {"uri": server.uri}})["items"]
    return any(it["severity"] <= WARNING and it["range"]["start"] == server.position(offset) for it in found)


def measure(binary: Path, root: Path, seed: int) -> Counter[str]:
    chance = random.Random(seed)
    calls, words = own_calls(root)
    chance.shuffle(calls)
    counts: Counter[str] = Counter()
    with Server([binary, "lsp"], root) as server:
        for path, call in calls:
            if counts["calls"] == CALLS:
                break
            slips = [name for name in swaps(call.text) if name not in words]
            if not slips:
                continue
            server.open(path, path.read_bytes().decode())
            if not is_reported(server, call.start):
                counts["calls"] += 1
                end = call.end
                for kind, name in (("swapped", chance.choice(slips)), ("unrelated", UNRELATED)):
                    server.splice(call.start, end, name)
                    end = call.start + len(name)
                    counts[kind] += is_reported(server, call.start)
            server.close()
    return counts


def reported(binary: Path, folder: Path, seed: int) -> None:
    projects = {root.name: measure(binary, root, seed) for root in sorted(folder.iterdir()) if root.is_dir()}
    total = sum(projects.values(), Counter[str]())
    if not total["calls"]:
        raise SystemExit(f"no folder in {folder} has a call of a procedure of its own")
    rows = [[name, it["calls"], it["swapped"], it["unrelated"]] for name, it in projects.items()]
    shares = [f"{total[kind]} ({total[kind] / total['calls']:.0%})" for kind in ("swapped", "unrelated")]
    table(["project", "calls", "swapped letters", "unrelated name"], [*rows, ["all", total["calls"], *shares]])
