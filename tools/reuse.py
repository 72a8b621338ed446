#!/usr/bin/env python3
"""Hold `secateur batch` to `--without reuse`, byte for byte, in several orders and thread counts."""

import argparse
import hashlib
import json
import random
import shutil
import tempfile
from pathlib import Path

import batches
import corpus
import projects
from programs import locate, output_of, run_tool

OUTPUTS = [["facts", "--macros"], ["tree", "--format", "json", "--only", "user"]]


def digests(secateur: str, database: Path, words: list[str], out: Path) -> dict[str, object]:
    output_of([secateur, "batch", database, "--out", out, "--emit", *words])
    found: dict[str, object] = {
        record["id"]: (
            {**record, "time_ms": 0},
            hashlib.sha256((out / record["output"]).read_bytes()).digest(),
        )
        for record in batches.report(out)
    }
    shutil.rmtree(out)
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("secateur", metavar="SECATEUR")
    parser.add_argument("projects", nargs="+", metavar="PROJECT", help="see projects.py")
    args = parser.parse_args()
    secateur, chance = locate(args.secateur), random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        out, shuffled = Path(scratch, "out"), Path(scratch, "shuffled.json")
        for name in args.projects:
            database = projects.database(corpus.DEFAULT_FOLDER, name)
            entries = json.loads(database.read_text())
            for words in OUTPUTS:
                alone = digests(secateur, database, [*words, "--without", "reuse"], out)
                for more in (["-j1"], ["-j3"], ["-j2", "--reuse-limit", "20"]):
                    chance.shuffle(entries)
                    shuffled.write_text(json.dumps(entries))
                    shared = digests(secateur, shuffled, [*words, *more], out)
                    batches.require(
                        shared == alone, f"{name}: reuse changes no {words[0]} with {' '.join(more)}"
                    )
    return 0


if __name__ == "__main__":
    run_tool(main)
