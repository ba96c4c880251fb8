"""What each engine and setting finds."""

import json
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any

from report import table

SETTINGS = {
    "0CFA: global store, finite stack": "--store global --stack finite",
    "+ a store for each state": "--no-gc --stack finite",
    "+ garbage collection": "--stack finite",
    "0CFA + `--k 1`": "--store global --stack finite --k 1",
    "0CFA + pushdown": "--store global --stack pushdown",
    "GC + pushdown (`--engine machine`)": "--engine machine",
    "GC + pushdown + `--k 1`": "--k 1",
    "`--engine solver`": "--engine solver",
    "`--engine auto`": "--engine auto",
}


def run(binary: Path, *arguments: str | Path) -> Any:
    return json.loads(subprocess.run([binary, *arguments], capture_output=True).stdout)


def single_lambdas(facts: Any) -> int:
    """References that hold exactly one of the program's lambdas, under another name than its own."""

    def is_single(reference: Any) -> bool:
        values = reference["values"]
        return len(values) == 1 and values[0]["kind"] == "procedure" and "span" in values[0] and values[0].get("name") != reference["name"]

    return sum(map(is_single, facts["references"]))


def has_one_kind(reference: Any) -> bool:
    kinds = {value["kind"] for value in reference["values"]}
    return len(kinds) == 1 and "unknown" not in kinds


def settings(binary: Path, folder: Path) -> None:
    programs = sorted(folder.glob("*.scm"))

    def cell(flags: str, program: Path) -> str:
        facts = run(binary, "facts", *flags.split(), program)
        if facts["stats"]["engine"] == "solver" and "solver" not in flags:
            return "out of fuel"
        return f"{facts['stats']['states']:,} / {single_lambdas(facts)}"

    rows = [[name, *(cell(flags, program) for program in programs)] for name, flags in SETTINGS.items()]
    table(["states / single-lambda references", *(f"`{program.stem}`" for program in programs)], rows)


def refinement(binary: Path, folder: Path) -> None:
    programs = sorted(folder.glob("*.scm"))
    totals = {engine: Counter[str]() for engine in ("solver", "auto")}
    for engine, total in totals.items():
        for program in programs:
            facts = run(binary, "facts", "--engine", engine, program)
            total["references"] += facts["stats"]["references"]
            total["one kind"] += sum(map(has_one_kind, facts["references"]))
            total["single"] += single_lambdas(facts)
            total["values"] += sum(len(reference["values"]) for reference in facts["references"])
            total["dead"] += len(facts["unreachable"])
        findings = run(binary, "check", "--engine", engine, "--format", "json", folder)
        total["arms"] = sum(finding["code"] == "unreachable-branch" and finding["severity"] == "warning" for finding in findings)
    solver, auto = totals["solver"], totals["auto"]
    counts = {
        "references": "references",
        "references of one kind": "one kind",
        "single-lambda references": "single",
        "dead-arm warnings": "arms",
        "dead regions, quiet ones too": "dead",
        "values listed, over all references": "values",
    }
    table(
        [f"over {len(programs)} programs", "solver", "`auto`"],
        [[name, f"{solver[key]:,}", f"{auto[key]:,}"] for name, key in counts.items()],
    )
