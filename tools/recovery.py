#!/usr/bin/env python3
"""Measure error recovery: delete one token at random from Lua, and hold the errors against clang's.

A deletion counts if both reject the result. Secateur checks neither types nor that a value is
declared, so it accepts some that clang rejects; those are counted apart. One that it accepts though
clang's parser does not, or rejects though clang accepts, is listed.
"""

import argparse
import json
import random
import re
import subprocess
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from corpus import DEFAULT_FOLDER, preprocessed_files
from programs import CLANG, ToolError, locate, positive, run_tool

SAME_LINE_GOAL = 0.95
ONE_ERROR_GOAL = 0.90

LEXEME = re.compile(
    r"""(?P<skip> /\*.*?\*/ | //[^\n]* | ^[ \t]*\#(?:\\\n|/\*.*?\*/|[^\n])* )
    | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | \.?\d(?:[eEpP][+-]|[\w.])* | \w+
    | <<= | >>= | \.\.\. | -> | \+\+ | -- | << | >> | && | \|\| | [-+*/%&|^<>=!]= | \S""",
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
CLANG_ERROR = re.compile(r"^(.+?):(\d+):\d+: (?:fatal )?error: (.*)", re.MULTILINE)


@dataclass(frozen=True)
class Error:
    file: str
    line: int
    message: str


@dataclass(frozen=True)
class Deletion:
    path: Path
    start: int
    end: int

    def apply(self) -> str:
        text = self.path.read_text()
        return text[: self.start] + " " * (self.end - self.start) + text[self.end :]

    def __str__(self) -> str:
        text = self.path.read_text()
        line = text.count("\n", 0, self.start) + 1
        return f"{self.path.name}:{line}: without `{text[self.start : self.end]}` at byte {self.start}"


def clang_errors(path: Path, folder: Path) -> list[Error]:
    flags = ["-fsyntax-only", "-ferror-limit=1", "-fdiagnostics-show-category=name", "-I", str(folder)]
    done = subprocess.run([locate(CLANG), *flags, path], capture_output=True, text=True, check=False)
    return [Error(file, int(line), message) for file, line, message in CLANG_ERROR.findall(done.stderr)]


def own_errors(secateur: str, path: Path, folder: Path) -> list[Error]:
    command = [secateur, "check", "--message-format=json", "-I", str(folder), str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=60)
    if done.returncode not in (0, 1):
        raise ToolError(f"Secateur exited with {done.returncode}: {done.stderr}")
    errors = map(json.loads, done.stderr.splitlines())
    return [Error(error["file"], error["line"], error["message"]) for error in errors]


def verdicts(theirs: list[Error], ours: list[Error]) -> list[str]:
    if not theirs:
        return ["wrongly rejected" if ours else "still valid"]
    if not ours:
        return ["wrongly accepted" if theirs[0].message.endswith("[Parse Issue]") else "only types or names"]
    same = (theirs[0].file, theirs[0].line) == (ours[0].file, ours[0].line)
    return [
        "rejected",
        "same line" if same else "other line",
        "one error" if len(ours) == 1 else "several errors",
    ]


def measure(secateur: str, deletions: list[Deletion], verbose: bool) -> Counter[str]:
    counts: Counter[str] = Counter()
    listed = {"wrongly rejected", "wrongly accepted"} | (
        {"other line", "several errors"} if verbose else set()
    )
    with tempfile.TemporaryDirectory() as scratch:
        for deletion in deletions:
            path, folder = Path(scratch, deletion.path.name), deletion.path.parent
            path.write_text(deletion.apply())
            theirs, ours = clang_errors(path, folder), own_errors(secateur, path, folder)
            found = verdicts(theirs, ours)
            counts.update(found)
            if notable := sorted(listed.intersection(found)):
                print(f"{deletion}: {', '.join(notable)}")
                for name, errors in ("clang", theirs[:1]), ("secateur", ours[:3]):
                    print(
                        *(f"    {name}, line {error.line}: {error.message}\n" for error in errors),
                        sep="",
                        end="",
                    )
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur")
    parser.add_argument("--corpus", type=Path, default=DEFAULT_FOLDER)
    parser.add_argument("--count", type=positive, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--preprocessed", action="store_true", help="take the .i files, with their headers")
    parser.add_argument("--verbose", action="store_true", help="list each miss")
    args = parser.parse_args()
    files = preprocessed_files(args.corpus, "clang", "lua")
    if not args.preprocessed:
        files = [args.corpus / "source" / "lua" / f"{path.stem}.c" for path in files]
    tokens = [
        Deletion(path, *match.span())
        for path in files
        for match in LEXEME.finditer(path.read_text())
        if not match["skip"]
    ]
    counts = measure(locate(args.secateur), random.Random(args.seed).sample(tokens, args.count), args.verbose)
    for name in "still valid", "only types or names", "wrongly accepted", "wrongly rejected", "rejected":
        print(f"{name:<20}{counts[name]:>5}")
    met = counts["wrongly rejected"] == 0
    for name, goal in ("same line", SAME_LINE_GOAL), ("one error", ONE_ERROR_GOAL):
        share = counts[name] / max(counts["rejected"], 1)
        print(f"  {name:<18}{counts[name]:>5}  {share:.1%} (goal {goal:.0%})")
        met = met and share >= goal
    return 0 if met else 1


if __name__ == "__main__":
    run_tool(main)
