#!/usr/bin/env python3
"""Cut and splice real files at random, and hold `--partial` to giving a tree for each result."""

import argparse
import json
import random
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import corpus
import projects
from programs import locate, positive, run_tool

MOST_BYTES = 60_000


def piece(generator: random.Random, text: bytes) -> bytes:
    start = generator.choice([0, generator.randrange(len(text))])
    return text[start : start + generator.randrange(1, MOST_BYTES)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", type=locate)
    parser.add_argument("projects", nargs="+", metavar="PROJECT")
    parser.add_argument("--cases", type=positive, default=1000, help="default: 1000")
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    args = parser.parse_args()
    for name in args.projects:
        projects.build(args.out, name)
    paths = [
        Path(own.directory, own.file) for name in args.projects for own in projects.entries(args.out, name)
    ]
    texts = [path.read_bytes() for path in paths]
    with tempfile.TemporaryDirectory() as scratch:
        folder, out = Path(scratch, "in"), Path(scratch, "out")
        folder.mkdir()
        for seed in range(args.cases):
            generator = random.Random(seed)
            chosen = [generator.randrange(len(paths)) for _ in range(generator.randint(1, 3))]
            text = b"".join(piece(generator, texts[index]) for index in chosen)
            (folder / f"{seed}{paths[chosen[0]].suffix}").write_bytes(text)
        words = [args.secateur, "batch", "--partial", "-nostdinc", "--emit", "facts", "--out", out, folder]
        subprocess.run(words, capture_output=True, check=False, timeout=60 + args.cases)
        records = [json.loads(line) for line in (out / "report.jsonl").read_text().splitlines()]
    faults = [own for own in records if own["status"] not in ("ok", "errors")]
    for own in faults:
        print(f"seed {Path(own['file']).stem}: {own['status']}: {own['message']}")
    counts = ", ".join(
        f"{count} {status}" for status, count in Counter(own["status"] for own in records).items()
    )
    print(f"{counts}; the slowest took {max(own['time_ms'] for own in records):.0f} ms")
    return 0 if len(records) == args.cases and not faults else 1


if __name__ == "__main__":
    run_tool(main)
