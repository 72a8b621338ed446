#!/usr/bin/env python3
"""Rewrite a copy of Lua in ways that keep its meaning, and compare the code that clang makes of it.

Each rewrite is made twice: by `--write`, and by `git apply` on its diff. The two must agree.
"""

import argparse
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corpus
import projects
from batches import require
from programs import locate, output_of, run_tool

REWRITES = [("$P->$F", "(*$P).$F"), ("if ($C) $S", "if ($C) { $S }")]


def assembly(folder: Path) -> list[bytes]:
    def of(path: Path) -> bytes:
        return output_of(["clang-19", "-O1", "-w", "-S", "-o", "-", path.name], folder)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(of, sorted(folder.glob("*.c"))))


def texts(folder: Path) -> list[bytes]:
    return [path.read_bytes() for path in sorted(folder.glob("*.[ch]"))]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", type=locate)
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    args = parser.parse_args()
    projects.build(args.out, "lua")
    original = args.out / "source" / "lua"
    expected = assembly(original)
    for pattern, template in REWRITES:
        with tempfile.TemporaryDirectory() as scratch:
            written, patched = (Path(shutil.copytree(original, f"{scratch}/{name}")) for name in "ab")
            words = [args.secateur, "search", pattern, "--rewrite", template]
            diff = output_of(words, patched)
            subprocess.run(
                [locate("git"), "apply", "--whitespace=nowarn"], input=diff, cwd=patched, check=True
            )
            output_of([*words, "--write"], written)
            changed = diff.count(b"\n+") - diff.count(b"\n+++ ")
            require(changed > 50, f"{pattern}: it changes {changed} lines")
            require(texts(written) == texts(patched), f"{pattern}: the diff and --write agree")
            require(assembly(written) == expected, f"{pattern}: the code is the same")
    return 0


if __name__ == "__main__":
    run_tool(main)
