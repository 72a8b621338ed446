#!/usr/bin/env python3
"""Time `secateur batch -j2` on all C files of a defconfig kernel, with the flags that its build gives them.

The kernel is configured and not built, so some files lack a header that the build would write. Exit with 1 if
a file fails that gcc accepts. gcc's time is estimated from a sample of the files.
"""

import argparse
import json
import re
import shlex
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import corpus
import projects
from programs import locate, run_tool

SAMPLE_STEP = 50
COMMAND = re.compile(r"(?:^|; )\s*gcc -Wp,-MMD,\S+ ([^;\n]*?) -c -o \S+\.o (\S+\.c)\s*(?:;|$)", re.MULTILINE)


def commands(tree: Path) -> dict[str, list[str]]:
    """The flags of each file that is there, by what `make` would do."""
    words = [locate("make"), "-n", "-i", "-k", "-j1", "vmlinux", "modules"]
    text = subprocess.run(words, cwd=tree, capture_output=True, text=True, check=False).stdout
    found = {file: flags for flags, file in COMMAND.findall(text) if "-D__KERNEL__" in flags}
    return {file: shlex.split(flags) for file, flags in found.items() if (tree / file).exists()}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", type=locate)
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    args = parser.parse_args()
    projects.build(args.out, "linux")
    tree = Path(projects.entries(args.out, "linux")[0].directory)
    flags = commands(tree)
    with tempfile.TemporaryDirectory() as scratch:
        database, out, usage = (Path(scratch, name) for name in ("all.json", "out", "usage"))
        entries = [{"directory": str(tree), "file": f, "arguments": ["gcc", *flags[f], f]} for f in flags]
        database.write_text(json.dumps(entries))
        timed = [locate("time"), "-q", "--format=%e %M", f"--output={usage}", args.secateur, "batch", "-j2"]
        subprocess.run([*timed, database, "--out", out], cwd=tree, capture_output=True, check=False)
        seconds, kibibytes = map(float, usage.read_text().split())
        records = [json.loads(line) for line in (out / "report.jsonl").read_text().splitlines()]

    def is_accepted(file: str) -> bool:
        words = [locate("gcc"), *flags[file], "-w", "-fsyntax-only", file]
        return subprocess.run(words, cwd=tree, capture_output=True, check=False).returncode == 0

    failed = {file: own for file, own in zip(flags, records, strict=True) if own["status"] != "ok"}
    faults = [file for file in failed if is_accepted(file)]
    for file, own in failed.items():
        print(f"{'FAULT' if file in faults else 'gcc fails too'}: {file}: {own['message']}")
    sample, began = list(flags)[::SAMPLE_STEP], time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(is_accepted, sample))
    theirs = (time.perf_counter() - began) * len(flags) / len(sample)
    size = sum(own.get("bytes", 0) for own in records) / 1e9
    print(f"{len(flags)} files, {size:.1f} GB after expansion, {len(failed)} failed")
    print(
        f"{seconds:.1f} s and {kibibytes * 1024 / 1e6:.0f} MB; `gcc -fsyntax-only` would take {theirs:.0f} s"
    )
    return 1 if faults else 0


if __name__ == "__main__":
    run_tool(main)
