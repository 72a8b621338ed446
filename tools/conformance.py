#!/usr/bin/env python3
"""Run a build of Secateur on real code, test suites and invalid files, and judge what it says.

Each file of a group goes through each of the group's checks:

    compare     its facts are clang's (see oracle.py)
    roundtrip   its printed text compiles to the same code (see oracle.py)
    types       its types, members, tags and labels are clang's (see meanings.py)
    targets     each use in C++ leads to clang's declaration (see meanings.py)
    accept      `secateur check` finds one tree and no error
    reject      `secateur check` exits with 1, and reports the lines marked /* error */ and no other

A group named for a library and a year needs its package (see docs/cxx.md); most run only if asked for.
Run corpus.py first. Exit status: 0, all passed; 1, some failed; 2, something is missing.
"""

import argparse
import re
import subprocess
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import corpus
import meanings
import oracle
import projects
from programs import CLANG, REPOSITORY, ToolError, locate, output_of, positive, run_tool, select

ERROR_MARK = b"/* error */"
SHORT_ERROR = re.compile(r"^(.+?):(\d+):\d+: error: .", re.MULTILINE)
TIMEOUT_SECONDS = 300

Check = Callable[[str, Path, str | None], list[str] | None]
"""From the binary, a file and its dialect to the faults found, or to None where clang rejects the file."""


def compare(binary: str, path: Path, std: str | None) -> list[str] | None:
    return oracle.compare(binary, oracle.preprocessed(path, std), std)


def roundtrip(binary: str, path: Path, std: str | None) -> list[str] | None:
    return oracle.roundtrip(binary, oracle.preprocessed(path, std), std)


def types(binary: str, path: Path, std: str | None) -> list[str] | None:
    return meanings.judge("types", binary, oracle.preprocessed(path, std), std)


def targets(binary: str, path: Path, std: str | None) -> list[str] | None:
    return meanings.judge("targets", binary, oracle.preprocessed(path, std), std)


def run_check(binary: str, path: Path, std: str | None) -> tuple[int, str]:
    command = [binary, "check", "--message-format", "short", *oracle.dialect_flags(std), str(path)]
    done = subprocess.run(command, capture_output=True, timeout=TIMEOUT_SECONDS, check=False)
    return done.returncode, done.stderr.decode(errors="replace")


def accept(binary: str, path: Path, std: str | None) -> list[str]:
    status, messages = run_check(binary, path, std)
    if status == 0 and not SHORT_ERROR.search(messages):
        return []
    return [f"exit {status}", *messages.splitlines()[:5]]


def reject(binary: str, path: Path, std: str | None) -> list[str]:
    status, messages = run_check(binary, path, std)
    lines = enumerate(path.read_bytes().splitlines(), start=1)
    marked = {(path, number) for number, line in lines if ERROR_MARK in line}
    reported = {(Path(file).resolve(), int(number)) for file, number in SHORT_ERROR.findall(messages)}
    return [
        *([] if status == 1 else [f"exit {status}, not 1"]),
        *(f"no error on line {number}" for _, number in sorted(marked - reported)),
        *(f"an error at {file.name}:{number}, not marked" for file, number in sorted(reported - marked)),
    ]


@dataclass(frozen=True)
class Folders:
    corpus: Path
    shared: Path


Files = Callable[[Folders], list[Path]]


def in_corpus(compiler: str, *projects: str) -> Files:
    return lambda folders: [
        path for project in projects for path in corpus.preprocessed_files(folders.corpus, compiler, project)
    ]


def in_shared(pattern: str) -> Files:
    def files(folders: Folders) -> list[Path]:
        found = sorted(path.resolve() for path in folders.shared.glob(pattern))
        if not found:
            raise ToolError(f"nothing matches {folders.shared / pattern}; name the folder with --shared")
        return found

    return files


def in_tests(pattern: str) -> Files:
    """Files whose snapshots `cargo test` checks. Clang confirms what those say."""

    def files(_folders: Folders) -> list[Path]:
        found = sorted((REPOSITORY / "tests").glob(pattern))
        if not found:
            raise ToolError(f"nothing matches {REPOSITORY / 'tests' / pattern}")
        return found

    return files


def including(name: str, headers: str, *flags: str) -> Files:
    """Installed headers, preprocessed once. Clang accepts some only if they are marked as the system's."""

    def files(folders: Folders) -> list[Path]:
        path = folders.corpus / "headers" / name
        if not path.exists():
            command = [CLANG, "-x", "c" if oracle.is_c(path) else "c++", "-E", "-P", *flags, "-"]
            text = "".join(f"#include <{header}>\n" for header in headers.split())
            done = subprocess.run(command, input=text.encode(), capture_output=True, check=False)
            if done.returncode != 0:
                raise ToolError(f"cannot preprocess {name}: {done.stderr.decode(errors='replace').strip()}")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(b'# 1 "unit" 3\n' + done.stdout)
        return [path]

    return files


def of_project(name: str) -> Files:
    """The files of a project of projects.py, preprocessed once."""

    def files(folders: Folders) -> list[Path]:
        folder = folders.corpus / "clang" / name
        if not folder.exists():
            projects.build(folders.corpus, name)
            with corpus.staged(folder) as draft:
                for entry in projects.entries(folders.corpus, name):
                    text = output_of([CLANG, "-E", "-P", "-w", *entry.arguments[1:]], Path(entry.directory))
                    (draft / f"{Path(entry.file).stem}.i").write_bytes(text)
        return sorted(folder.iterdir())

    return files


@dataclass(frozen=True)
class Group:
    files: Files
    checks: Sequence[Check]
    std: str | None = None
    by_default: bool = True


def library(name: str, year: int, headers: str, *flags: str, by_default: bool = False) -> dict[str, Group]:
    std = f"gnu++{year}"
    files = including(f"{name}-{year}.ii", headers, f"-std={std}", *flags)
    return {f"{name}-{year}": Group(files, [compare], std, by_default)}


AGAINST_CLANG = (compare, roundtrip)
WITH_TYPES = (*AGAINST_CLANG, types)
WITH_TARGETS = (*AGAINST_CLANG, targets)
CXX_LIBRARIES = ("libstdcxx", "json", "fmt", "eigen", "gmock")
LIBCXX_HEADERS = """
    algorithm any array atomic barrier bit bitset charconv chrono codecvt compare complex concepts
    condition_variable coroutine deque exception execution expected filesystem format forward_list fstream
    functional future iomanip iostream iterator latch limits list locale map mdspan memory memory_resource
    mutex new numbers numeric optional print queue random ranges ratio regex scoped_allocator semaphore set
    shared_mutex source_location span sstream stack stop_token string string_view syncstream thread tuple
    type_traits typeindex unordered_map unordered_set utility valarray variant vector
"""
MINGW = ("--target=x86_64-w64-mingw32", "-fms-extensions", "-isystem", "/usr/x86_64-w64-mingw32/include")
CLANG_HEADERS = "clang/AST/RecursiveASTVisitor.h clang/ASTMatchers/ASTMatchers.h"

GROUPS = {
    "cases-c": Group(in_shared("cases/c/*.c"), WITH_TYPES),
    "cases-c23": Group(in_shared("cases/c23/*.c"), WITH_TYPES, std="gnu23"),
    "reject": Group(in_shared("cases/reject/*.c"), [reject]),
    "c11parser": Group(in_shared("suites/c11parser/*.c"), WITH_TYPES),
    "elsa-c": Group(in_shared("suites/elsa-c/*.c"), WITH_TYPES),
    "headers-clang": Group(in_corpus("clang", "headers"), [accept]),
    "headers-gcc": Group(in_corpus("gcc", "headers"), [accept]),
    "projects-gcc": Group(in_corpus("gcc", "sqlite", "lua", "zlib", "zstd"), [accept]),
    "sqlite": Group(in_corpus("clang", "sqlite"), AGAINST_CLANG),
    "lua": Group(in_corpus("clang", "lua"), WITH_TYPES),
    "zlib": Group(in_corpus("clang", "zlib"), WITH_TYPES),
    "zstd": Group(in_corpus("clang", "zstd"), AGAINST_CLANG),
    "csmith": Group(in_corpus("clang", "csmith"), AGAINST_CLANG),
    "tests-types": Group(in_tests("c/types/*.c"), [types]),
    "projects-types": Group(in_corpus("clang", "sqlite", "zstd"), [types], by_default=False),
    "linux-types": Group(of_project("linux"), [types], by_default=False),
    "cases-cxx": Group(in_shared("cases/cxx/*.cc"), WITH_TARGETS),
    "tests-cxx": Group(in_tests("cxx/accept/*.cc"), AGAINST_CLANG),
    "tests-cxx98": Group(in_tests("cxx/cxx98/*.cc"), AGAINST_CLANG, std="gnu++98"),
    "tests-cxx20": Group(in_tests("cxx/cxx20/*.cc"), AGAINST_CLANG, std="gnu++20"),
    "tests-cxx23": Group(in_tests("cxx/cxx23/*.cc"), AGAINST_CLANG, std="gnu++23"),
    "cases-cxx20": Group(in_shared("cases/cxx20/*.cc"), WITH_TARGETS, std="gnu++20"),
    "cases-cxx23": Group(in_shared("cases/cxx23/*.cc"), WITH_TARGETS, std="gnu++23"),
    "cases-cxx-decide": Group(in_shared("cases/cxx-decide/*.cc"), [compare, targets]),
    "cases-ms": Group(in_shared("cases/ms/*.c*"), AGAINST_CLANG, std="ms"),
    "windows-c": Group(including("windows.i", "windows.h", *MINGW), [accept], std="ms", by_default=False),
    "windows-cxx": Group(including("windows.ii", "windows.h", *MINGW), [accept], std="ms", by_default=False),
    "elsa-cxx": Group(in_shared("suites/elsa-cxx/*.cc"), [compare]),
    "cxx-gcc": Group(in_corpus("gcc", "imgui", *CXX_LIBRARIES), [accept]),
    "imgui": Group(in_corpus("clang", "imgui"), AGAINST_CLANG),
    "cxx-libraries": Group(in_corpus("clang", *CXX_LIBRARIES), AGAINST_CLANG),
    "cxx-targets": Group(in_corpus("clang", "imgui", "libstdcxx"), [targets], by_default=False),
    **library("libstdcxx", 20, "bits/stdc++.h"),
    **library("libstdcxx", 23, "bits/stdc++.h", by_default=True),
    **library("libcxx", 17, LIBCXX_HEADERS, "-stdlib=libc++"),
    **library("libcxx", 20, LIBCXX_HEADERS, "-stdlib=libc++"),
    **library("libcxx", 23, LIBCXX_HEADERS, "-stdlib=libc++"),
    **library("asio", 20, "utility boost/asio.hpp"),
    **library("geometry", 17, "boost/geometry.hpp"),
    **library("range-v3", 20, "range/v3/all.hpp"),
    **library("eigen", 20, "eigen3/Eigen/Dense"),
    **library("clang", 17, CLANG_HEADERS, "-I/usr/lib/llvm-19/include"),
}


def faults_of(binary: str, checks: Sequence[Check], std: str | None, path: Path) -> list[str]:
    """What all the checks find wrong with one file. Clang accepts every file here, so a skip is a fault."""
    found = []
    for check in checks:
        try:
            faults = check(binary, path, std)
        except (RuntimeError, subprocess.TimeoutExpired) as error:
            faults = [str(error)]
        except (ValueError, KeyError, TypeError) as error:
            faults = [f"unreadable output: {error!r}"]
        if faults is None:
            faults = ["clang rejects this file, so nothing was judged"]
        found += [f"{path}: {check.__name__}: {fault}" for fault in faults]
    return found


def run_group(pool: Executor, binary: str, name: str, files: list[Path]) -> int:
    """Print a group's faults and its summary, and return how many files failed."""
    group, started, failed = GROUPS[name], time.monotonic(), 0
    for faults in pool.map(partial(faults_of, binary, group.checks, group.std), files):
        if faults:
            failed += 1
            print(*faults, sep="\n", flush=True)
    checks = ", ".join(check.__name__ for check in group.checks)
    seconds = time.monotonic() - started
    print(f"{name}: {len(files) - failed} passed, {failed} failed ({checks}; {seconds:.0f} s)", flush=True)
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", metavar="SECATEUR", help="the binary to judge")
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"{' '.join(GROUPS)} (default: the quick ones)"
    )
    parser.add_argument(
        "--shared",
        type=Path,
        default=REPOSITORY.parent / "shared",
        metavar="DIR",
        help="holds cases/ and suites/ (default: ../shared, beside the repository)",
    )
    parser.add_argument("--corpus", type=Path, default=corpus.DEFAULT_FOLDER, metavar="DIR")
    parser.add_argument("-j", "--jobs", type=positive, default=2, metavar="N", help="processes (default: 2)")
    args = parser.parse_intermixed_args()

    binary, folders = locate(args.secateur), Folders(args.corpus, args.shared)
    names = select(
        args.groups or [name for name, group in GROUPS.items() if group.by_default], list(GROUPS), "group"
    )
    files = {name: GROUPS[name].files(folders) for name in names}
    if any(check in AGAINST_CLANG for name in files for check in GROUPS[name].checks):
        locate(CLANG)
    with ProcessPoolExecutor(args.jobs) as pool:
        failed = sum(run_group(pool, binary, name, paths) for name, paths in files.items())
    print(f"{sum(map(len, files.values())) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    run_tool(main)
