#!/usr/bin/env python3
"""Hold `--partial` to what clang finds with all headers and flags, on the projects of tools/projects.py.

`alone` reads a copy of each file with no header at all, and `folder` each file where it lies, with no flag.
The bounds hold for the sum over the projects given, for each language. Clang's facts are kept in
OUT/expected/: delete that to compute them again.
"""

import argparse
import json
import os
import sys
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import corpus
import oracle
import projects
import sources
from programs import ToolError, run_tool


@dataclass(frozen=True)
class Bounds:
    matched: float
    clean: float
    unmarked: float
    assumed: float


BOUNDS = {
    ("alone", "C"): Bounds(0.995, 0.95, 1e-4, 0.1),
    ("alone", "C++"): Bounds(0.97, 0.90, 1e-3, 1),
    ("folder", "C"): Bounds(0.999, 0.98, 1e-4, 0.1),
    ("folder", "C++"): Bounds(0.999, 0.98, 1e-4, 1),
}


def expected_of(folder: Path, name: str) -> list[tuple[sources.Entry, sources.Places]]:
    """Clang's facts for each file of a project that clang accepts."""
    entries = json.loads(projects.database(folder, name).read_text())
    path = folder / "expected" / f"{name}.json"
    if not path.exists():
        found = [sources.clang_places(entry, in_macros=False) or {} for entry in entries]
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps([[[*place, *kinds] for place, kinds in own.items()] for own in found]))
    kept = json.loads(path.read_text())
    return [
        (entry, {(line, column): {kind} for line, column, kind in rows})
        for entry, rows in zip(entries, kept, strict=True)
        if rows
    ]


def summary(tally: Counter[str]) -> str:
    facts, files = tally["facts"], tally["passed"] + tally["failed"]
    return (
        f"{1 - tally['wrong'] / facts:.3%} of {facts} facts matched, "
        f"{tally['passed']} of {files} files clean, "
        f"{tally['wrong and not assumed']} wrong and not marked, {tally['assumed'] / facts:.1%} assumed"
    )


def meets(tally: Counter[str], bounds: Bounds) -> bool:
    facts = tally["facts"]
    return (
        1 - tally["wrong"] / facts >= bounds.matched
        and tally["passed"] / (tally["passed"] + tally["failed"]) >= bounds.clean
        and tally["wrong and not assumed"] / facts <= bounds.unmarked
        and tally["assumed"] / facts <= bounds.assumed
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("mode", choices=["alone", "folder"])
    parser.add_argument("secateur", type=os.path.abspath)
    parser.add_argument("projects", nargs="+", metavar="PROJECT")
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    parser.add_argument("--show", type=int, default=0, metavar="N", help="print N wrong facts of each file")
    args = parser.parse_args()
    folder = args.out.absolute()
    totals: dict[str, Counter[str]] = defaultdict(Counter)

    def judge(file: tuple[sources.Entry, sources.Places]) -> Counter[str]:
        return sources.judge_facts(args.mode, args.secateur, "", *file, shown=args.show)

    for name in args.projects:
        projects.build(folder, name)
        files = expected_of(folder, name)
        if not files:
            raise ToolError(f"clang has no fact for any file of {name}")
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            tally: Counter[str] = sum(pool.map(judge, files), Counter())
        print(f"{name}, {args.mode}: {summary(tally)}")
        totals["C" if oracle.is_c(Path(files[0][0]["file"])) else "C++"] += tally
    missed = [language for language, tally in totals.items() if not meets(tally, BOUNDS[args.mode, language])]
    for language, tally in totals.items():
        print(f"all {language}, {args.mode}: {summary(tally)}")
    if missed:
        print(f"below the bounds: {', '.join(missed)}", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    run_tool(main)
