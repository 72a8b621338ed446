#!/usr/bin/env python3
"""Install Secateur in each way that users do, and try the program far from the checkout.

The ways share one folder of build products, but each compiles Secateur's own crates anew.
"""

import argparse
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

from batches import require
from programs import REPOSITORY, ToolError, output_of, run_tool, select

MODULE = """module unless

import c

selection-statement |= [unless-statement] "unless" "(" condition:expression ")" body:secondary-block
"""
FILES = {
    "unless.ag": MODULE,
    "plain.c": "#include <stddef.h>\nvoid f(void) { size_t * n; }\n",
    "extended.c": "void f(int n) { unless (n) return; }\n",
    "shape.cpp": "template <class T> struct box { T inside; };\nbox<box<int>> b;\n",
}


def from_checkout(_: Path) -> list[str | Path]:
    return ["--locked", "--path", REPOSITORY]


def from_git(_: Path) -> list[str | Path]:
    return ["--locked", "--git", REPOSITORY.as_uri(), "secateur"]


def from_packages(scratch: Path) -> list[str | Path]:
    """The packages stand in for a registry that has them."""
    members = ["--workspace", "--exclude", "secateur-python"]
    output_of(
        ["cargo", "package", *members, "--no-verify", "--allow-dirty", "--target-dir", scratch], REPOSITORY
    )
    flags: list[str | Path] = []
    for package in sorted(scratch.glob("package/*.crate")):
        with tarfile.open(package) as archive:
            archive.extractall(scratch, filter="data")
        name, folder = package.stem.rsplit("-", 1)[0], scratch / package.stem
        flags += (
            ["--path", folder]
            if name == "secateur"
            else ["--config", f'patch.crates-io.{name}.path="{folder}"']
        )
    return flags


WAYS = {"checkout": from_checkout, "git": from_git, "packages": from_packages}


def try_program(secateur: Path, folder: Path, way: str) -> None:
    for name, text in FILES.items():
        (folder / name).write_text(text)
    require(b"uses-type" in output_of([secateur, "facts", "plain.c"], folder), f"{way}: it reads C")
    require(b"declares-member" in output_of([secateur, "facts", "shape.cpp"], folder), f"{way}: it reads C++")
    tree = output_of([secateur, "parse", "--grammar", "unless.ag", "extended.c"], folder)
    require(b"unless-statement" in tree, f"{way}: a module can import C")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("ways", nargs="*", metavar="WAY", help=f"{' '.join(WAYS)} (default: all)")
    parser.add_argument("--debug", action="store_true", help="build without optimization, which is faster")
    args = parser.parse_args()
    target = os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target")
    for way in select(args.ways, list(WAYS), "way"):
        with tempfile.TemporaryDirectory() as scratch:
            root = Path(scratch, "root")
            with tempfile.TemporaryDirectory() as sources:
                command = ["cargo", "install", "--quiet", "--root", root, "--target-dir", target]
                command += [*WAYS[way](Path(sources)), *["--debug"] * args.debug]
                if subprocess.run([str(word) for word in command], cwd=scratch).returncode != 0:
                    raise ToolError(f"`cargo install` has failed for the way `{way}`")
            try_program(root / "bin/secateur", Path(scratch), way)
    return 0


if __name__ == "__main__":
    run_tool(main)
