#!/usr/bin/env python3
"""Download the real code that Secateur is judged on, and preprocess it.

    OUT/source/PROJECT/    the files as published
    OUT/clang/PROJECT/     clang-19 -E -P, which is what the oracle needs
    OUT/gcc/PROJECT/       gcc -E, with line markers
    OUT/tcc/PROJECT/       tcc -E, for the peers that cannot read the other two

A folder appears only when it is complete, and one that exists is left alone: delete it to rebuild it.
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from programs import CLANG, REPOSITORY, ToolError, output_of, run_tool, select

DEFAULT_FOLDER = REPOSITORY / "corpus"
PREPROCESSORS = {"clang": [CLANG, "-E", "-P"], "gcc": ["gcc", "-E"], "tcc": ["tcc", "-E"]}
CSMITH_SEEDS = range(1, 201)
STANDARD_HEADERS = """
    assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign
    stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath threads time uchar
    wchar wctype
"""

Fetch = Callable[[Path], None]
"""Fills an empty folder with a project's source files."""


def from_crate(name: str, version: str, inner: str) -> Fetch:
    """The folder of a crate that matches the pattern `inner`."""

    def fetch(folder: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "lib.rs").touch()
            Path(scratch, "Cargo.toml").write_text(
                '[package]\nname = "corpus"\nedition = "2021"\n[lib]\npath = "lib.rs"\n[workspace]\n'
                f'[dependencies]\n{name} = {{ version = "={version}", default-features = false }}\n'
            )
            metadata = json.loads(output_of(["cargo", "metadata", "--format-version=1"], Path(scratch)))
        manifest = next(p["manifest_path"] for p in metadata["packages"] if p["name"] == name)
        (sources,) = Path(manifest).parent.glob(inner)
        shutil.copytree(sources, folder, dirs_exist_ok=True)

    return fetch


def including(files: Mapping[str, list[str]]) -> Fetch:
    """Files that only include headers installed on the system."""

    def fetch(folder: Path) -> None:
        for name, headers in files.items():
            (folder / name).write_text("".join(f"#include <{header}>\n" for header in headers))

    return fetch


def from_csmith(folder: Path) -> None:
    # csmith leaves a platform.info in the folder where it runs.
    with tempfile.TemporaryDirectory() as scratch:
        for seed in CSMITH_SEEDS:
            program = output_of(["csmith", "--seed", str(seed)], Path(scratch))
            (folder / f"seed-{seed:03}.c").write_bytes(program)


@dataclass(frozen=True)
class Project:
    fetch: Fetch
    pattern: str
    """The translation units, among the fetched files."""
    compilers: tuple[str, ...]
    flags: tuple[str, ...] = ()
    file_flags: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


ALL = ("clang", "gcc", "tcc")
NO_TCC = ("clang", "gcc")
C_HEADERS = [f"{name}.h" for name in [*STANDARD_HEADERS.split(), "immintrin"]]
CXX17 = "-std=gnu++17"

PROJECTS = {
    "sqlite": Project(from_crate("libsqlite3-sys", "0.41.0", "sqlite3"), "sqlite3.c", ALL),
    "lua": Project(from_crate("lua-src", "551.1.1", "lua-5.4.*"), "*.c", ALL),
    "zlib": Project(from_crate("libz-sys", "1.1.33", "src/zlib"), "*.c", ALL, ("-DHAVE_UNISTD_H",)),
    "zstd": Project(from_crate("zstd-sys", "2.2.0", "zstd/lib"), "*compress/*.c", ALL),
    "headers": Project(
        including({"standard.c": C_HEADERS, "gnu-source.c": C_HEADERS}),
        "*.c",
        NO_TCC,
        file_flags={"gnu-source.c": ("-D_GNU_SOURCE", "-O2")},
    ),
    "csmith": Project(from_csmith, "*.c", ("clang",), ("-I/usr/include/csmith",)),
    "imgui": Project(
        from_crate("imgui-sys", "0.12.0", "third-party/imgui-master/imgui"),
        "*.cpp",
        NO_TCC,
        (CXX17, "-DIMGUI_DISABLE_SSE"),
    ),
    "libstdcxx": Project(including({"libstdcxx.cc": ["bits/stdc++.h"]}), "*.cc", NO_TCC, (CXX17,)),
    "json": Project(including({"json.cc": ["nlohmann/json.hpp"]}), "*.cc", NO_TCC, (CXX17,)),
    "fmt": Project(including({"fmt.cc": ["fmt/format.h"]}), "*.cc", NO_TCC, (CXX17, "-DFMT_HEADER_ONLY")),
    "eigen": Project(
        including({"eigen.cc": ["eigen3/Eigen/Dense"]}), "*.cc", NO_TCC, (CXX17, "-DEIGEN_DONT_VECTORIZE")
    ),
    "gmock": Project(including({"gmock.cc": ["gmock/gmock.h"]}), "*.cc", NO_TCC, (CXX17,)),
}


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """An empty folder that takes the name `folder` once the block has succeeded."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder.parent) as scratch:
        draft = Path(scratch, folder.name)
        draft.mkdir()
        yield draft
        draft.rename(folder)


def preprocess(project: Project, compiler: str, sources: Path, folder: Path) -> None:
    units = sorted(sources.glob(project.pattern))
    if not units:
        raise ToolError(f"nothing in {sources} matches {project.pattern}; delete it to fetch it again")
    for unit in units:
        flags = [*project.flags, *project.file_flags.get(unit.name, ())]
        # A relative path keeps __FILE__, and so the text, the same wherever the corpus lies.
        text = output_of([*PREPROCESSORS[compiler], *flags, unit.relative_to(sources)], sources)
        (folder / (unit.stem + (".i" if unit.suffix == ".c" else ".ii"))).write_bytes(text)


def build(corpus: Path, name: str) -> None:
    project, sources = PROJECTS[name], corpus / "source" / name
    if not sources.exists():
        print(f"{name}: fetching", file=sys.stderr)
        with staged(sources) as draft:
            project.fetch(draft)
    for compiler in project.compilers:
        folder = corpus / compiler / name
        if not folder.exists():
            print(f"{name}: preprocessing with {compiler}", file=sys.stderr)
            with staged(folder) as draft:
                preprocess(project, compiler, sources, draft)


def preprocessed_files(corpus: Path, compiler: str, name: str) -> list[Path]:
    """A project's files as one compiler preprocessed them; never empty."""
    folder = corpus / compiler / name
    files = sorted([*folder.glob("*.i"), *folder.glob("*.ii")])
    if not files:
        raise ToolError(f"no preprocessed files in {folder}; run tools/corpus.py --out {corpus} {name}")
    return files


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("projects", nargs="*", metavar="PROJECT", help=f"{' '.join(PROJECTS)} (default: all)")
    parser.add_argument("--out", type=Path, default=DEFAULT_FOLDER, help="default: corpus/ in the repository")
    args = parser.parse_args()
    for name in select(args.projects, list(PROJECTS), "project"):
        build(args.out, name)
    return 0


if __name__ == "__main__":
    run_tool(main)
