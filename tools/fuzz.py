#!/usr/bin/env python3
"""Fuzz the readers with cargo-fuzz, starting from the project's own test files.

An input that fails is left in fuzz/artifacts/TARGET. Once it is mended, move it to
tests/project/files/fuzz/TARGET, where `cargo test` runs it.
"""

import argparse
import re
import resource
import subprocess
import zlib
from collections.abc import Iterator
from pathlib import Path

from programs import REPOSITORY, locate, output_of, positive, run_tool, select

TARGETS = ["c", "cxx", "preprocessor", "ag", "forest", "partial", "pattern"]
MOST_BYTES = 2048


def files(*patterns: str) -> list[Path]:
    return sorted(path for pattern in patterns for path in REPOSITORY.glob(pattern))


def literals(*patterns: str) -> list[bytes]:
    """The strings in some tests."""
    found = [
        text for path in files(*patterns) for text in re.findall(rb'"((?:[^"\\]|\\.)*)"', path.read_bytes())
    ]
    return [text.replace(b"\\n", b"\n").replace(b'\\"', b'"') for text in found]


def body_of(forest: bytes) -> bytes:
    """The inflated body of a forest that was saved for C from standard input."""
    header = re.match(rb".{12}\x07<stdin>\x01\x01c\x00\x00[\x80-\xff]*.", forest, re.DOTALL)
    assert header
    return zlib.decompress(forest[header.end() : -4], wbits=-15)


def seeds(target: str, secateur: str) -> Iterator[bytes]:
    if target == "ag":
        yield from (
            path.read_bytes() + b"\x001 + 2" for path in files("grammars/examples/*.ag", "tests/**/*.ag")
        )
    elif target == "forest":
        for path in files("tests/c/accept/*.c", "samples/*.c"):
            for piece in path.read_bytes().split(b"\n\n"):
                command = [secateur, "forest", "--no-cpp", "-", "-o", "-"]
                forest = subprocess.run(command, input=piece, capture_output=True).stdout
                yield from (forest, body_of(forest))
    elif target == "preprocessor":
        yield from (text for text in literals("tests/project/preprocessor/*.rs") if b"#" in text)
        yield b"#include <h>\nF(int) n = F((1));\0#pragma once\n#define F(a) a /* c */\n"
    elif target == "partial":
        yield from map(Path.read_bytes, files("tests/**/*.c", "tests/**/*.cc"))
        yield from literals("tests/project/partial.rs")
    elif target == "pattern":
        texts = [
            text for text in literals("tests/project/search.rs", "tests/project/rewrite.rs") if b";" in text
        ]
        patterns = [
            text for text in literals("tests/project/search.rs", "tests/project/rewrite.rs") if b"$" in text
        ]
        for index, pattern in enumerate(patterns):
            yield b"\0".join([pattern, pattern, b"int f() { %s }" % b" ".join(texts[index % 9 :: 9])])
    else:
        yield from map(Path.read_bytes, files("tests/**/*.c" if target == "c" else "tests/**/*.c[cp]*"))


def dictionary(target: str) -> str:
    """The literals of the grammar."""
    others = {"ag": "crates/compiler/src/syntax/ag.pest", "preprocessor": "crates/preprocess/src/**/*.rs"}
    others |= {"partial": "grammars/**/*.ag", "pattern": "grammars/c/*.ag"}
    patterns = [others.get(target, f"grammars/{target}/**/*.ag")]
    words = {
        word for path in files(*patterns) for word in re.findall(r'"[!#-\[\]-~]{1,20}"', path.read_text())
    }
    return "\n".join([*sorted(words), r'"\\\x0a"', r'"\\u00e9"', r'"\x0a# 1 \"a\"\x0a"', ""])


def fuzz(target: str, secateur: str, seconds: int) -> bool:
    corpus, artifacts = REPOSITORY / "fuzz/corpus" / target, REPOSITORY / "fuzz/artifacts" / target
    for folder in corpus, artifacts:
        folder.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds(target, secateur)):
        (corpus / f"seed-{index}").write_bytes(seed)
    words = corpus.with_suffix(".dict")
    words.write_text(dictionary(target))
    flags = [
        f"-max_total_time={seconds}",
        f"-max_len={MOST_BYTES * (4 if target == 'forest' else 1)}",
        "-timeout=60",
    ]
    flags += [
        f"-dict={words}",
        f"-artifact_prefix={artifacts}/",
        "-print_final_stats=1",
        "-verbosity=0",
        "-print_funcs=0",
    ]
    (program,) = files(f"fuzz/target/*/release/{target}")
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    status = subprocess.run([program, corpus, *flags]).returncode
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{target}: {'a find' if status else 'no find'} in {spent:.0f} s of CPU time", flush=True)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", help="a build, which saves the first forests")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"{' '.join(TARGETS)} (default: all)")
    parser.add_argument("--seconds", type=positive, default=1200, help="for each target (default: 1200)")
    parser.add_argument("--no-build", action="store_true", help="run the targets as they were last built")
    args = parser.parse_args()
    secateur, targets = locate(args.secateur), select(args.targets, TARGETS, "target")
    if not args.no_build:
        # No sanitizer: that needs a nightly compiler, and safe Rust panics where it would report.
        output_of(["cargo", "fuzz", "build", "--sanitizer=none", "--codegen-units=16"], REPOSITORY)
    passed = [fuzz(target, secateur, args.seconds) for target in targets]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    run_tool(main)
