"""The sections of the benchmark. Each runs its own baselines, so a ratio compares runs made side by side."""

import contextlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import corpus
import projects
from benchmarking import generated
from benchmarking.measure import Job, Outcome, measure
from benchmarking.report import (
    TIMES,
    Chart,
    Report,
    Target,
    cost_table,
    figure,
    megabytes,
    memory_ratio,
    milliseconds,
    table,
    time_cell,
    time_ratio,
)
from conformance import CLANG_HEADERS
from programs import CLANG, REPOSITORY, locate, output_of

PROJECT_TITLES = {"sqlite": "SQLite", "lua": "Lua", "zlib": "zlib", "zstd": "zstd"}
START_UP_RUNS_PER_ROUND = 40

# A row of Secateur's is named by its command line.
ONE_THREAD = "secateur check -j1"
TWO_THREADS = "secateur check -j2"
OUTPUTS = ["secateur facts -j2", "secateur print -j2"]
PREPROCESS = "secateur preprocess"
INTERPRETED = f"{ONE_THREAD} --interpret"
PARSER_IDEAS = ["hybrid", "lookahead", "streaming"]
GRAMMAR_IDEAS = ["aliasing", "early-cuts"]
TCC = "tcc -c"
CLANG_SYNTAX = f"{CLANG} -fsyntax-only"


@dataclass(frozen=True)
class Bench:
    """What every section needs, and the report that it adds to."""

    binary: str
    corpus: Path
    project_names: Sequence[str]
    rounds: int
    scratch: Path
    report: Report

    def files(self, preprocessor: str, project: str) -> list[Path]:
        return corpus.preprocessed_files(self.corpus, preprocessor, project)

    def raw(self, project: str) -> list[projects.Entry]:
        return projects.entries(self.corpus, project)

    def on_raw(self, row: str, entries: Sequence[projects.Entry], *more: str) -> Job:
        """A row's command on each entry, with its flags."""
        program, *words = row.split()
        program = self.binary if program == "secateur" else locate(program)
        return [[program, *words, *more, *entry.flags, path_of(entry)] for entry in entries]

    def written(self, name: str, text: str, suffix: str = ".i") -> list[Path]:
        path = self.scratch / f"{name}{suffix}"
        path.write_text(text)
        return [path]

    def secateur(self, row: str, files: Sequence[Path]) -> Job:
        return each([self.binary, *row.split()[1:]], files)

    def tcc(self, files: Sequence[Path]) -> Job:
        # Not /dev/null: tcc unlinks its output before it writes it.
        return each(["tcc", "-w", "-c", "-o", str(self.scratch / "unit.o")], files)

    def measure(self, title: str, jobs: Mapping[str, Job], runs_per_round: int = 1) -> dict[str, Outcome]:
        outcomes = measure(title, jobs, self.rounds * runs_per_round)
        self.report.note_failures(title, outcomes)
        return outcomes


def path_of(entry: projects.Entry) -> str:
    return str(Path(entry.directory, entry.file))


def each(words: Sequence[str], files: Sequence[Path]) -> Job:
    program = locate(words[0])
    return [[program, *words[1:], str(path)] for path in files]


def syntax_only(compiler: str, files: Sequence[Path]) -> Job:
    return each([compiler, "-w", "-fsyntax-only"], files)


def build_peer_libraries() -> Path:
    """The folder of the programs in tools/peers."""
    package = REPOSITORY / "tools" / "peers"
    print("building tools/peers", file=sys.stderr)
    output_of(["cargo", "build", "--release", "--locked", "--target-dir", package / "target"], package)
    return package / "target" / "release"


def project_heading(project: str, files: Sequence[Path]) -> str:
    size = sum(path.stat().st_size for path in files) / 1e6
    count = "one file" if len(files) == 1 else f"{len(files)} files"
    return f"### {PROJECT_TITLES[project]}: {count}, {size:.1f} MB"


def peer_targets(project: str, found: Mapping[str, Outcome]) -> list[Target]:
    def ratio(part: str, whole: str) -> tuple[str, float | None]:
        return f"{PROJECT_TITLES[project]}: `{part}` / `{whole}`", time_ratio(found[part], found[whole])

    targets = [Target(*ratio(CLANG_SYNTAX, ONE_THREAD), "at least", 4)]
    if project == "sqlite":
        targets += [
            Target(*ratio(TWO_THREADS, TCC), "at most", 1),
            Target(*ratio(ONE_THREAD, TWO_THREADS), "at least", 1.6),
            Target(
                f"SQLite: peak memory of `{TWO_THREADS}`", megabytes(found[TWO_THREADS]), "at most", 80, " MB"
            ),
        ]
    return targets


def peers(bench: Bench) -> None:
    report, libraries = bench.report, build_peer_libraries()
    report.blocks += [
        "## Beside other front ends",
        "All read the sources as they are written. tree-sitter reads no header and expands no macro, and "
        "lang-c gets its text from `tcc -E`. Each file is a process: "
        "times are summed, and the largest gives the memory.",
    ]
    for project in bench.project_names:
        title, entries, text = PROJECT_TITLES[project], bench.raw(project), str(bench.scratch / "unit.i")
        files, parse = [Path(path_of(entry)) for entry in entries], [str(libraries / "lang-c"), text]
        jobs = {row: bench.on_raw(row, entries) for row in [TWO_THREADS, ONE_THREAD, *OUTPUTS]} | {
            TCC: bench.on_raw(TCC, entries, "-w", "-o", str(bench.scratch / "unit.o")),
            "gcc -fsyntax-only": bench.on_raw("gcc -fsyntax-only", entries, "-w"),
            CLANG_SYNTAX: bench.on_raw(CLANG_SYNTAX, entries, "-w"),
            "tree-sitter-c": each([str(libraries / "tree-sitter-c")], files),
            "lang-c": [step for own in bench.on_raw("tcc -E -o", entries, text) for step in (own, parse)],
        }
        found = bench.measure(title, jobs)
        report.blocks += [project_heading(project, files), cost_table(found, [TWO_THREADS, TCC])]
        report.targets += peer_targets(project, found)
        rows = [row for row in found if row not in OUTPUTS]
        report.charts.append(Chart(f"{title}: time", " ms", {row: milliseconds(found[row]) for row in rows}))
        if project == "sqlite":
            report.charts.append(Chart("SQLite: peak memory", " MB", {r: megabytes(found[r]) for r in rows}))


def preprocessing(bench: Bench) -> None:
    report, peer = bench.report, f"{CLANG} -E"
    report.blocks.append("## Preprocessing alone")
    fork = [entry for entry in bench.raw("linux") if entry.file == "kernel/fork.c"]
    for title, entries in [("SQLite", bench.raw("sqlite")), ("Linux's kernel/fork.c", fork)]:
        jobs = {row: bench.on_raw(row, entries, "-w") for row in [PREPROCESS, "gcc -E", peer]}
        # tcc cannot read Linux.
        jobs |= {"tcc -E": bench.on_raw("tcc -E", entries)} if entries is not fork else {}
        with contextlib.chdir(entries[0].directory):
            found = bench.measure(f"preprocessing {title}", jobs)
        report.blocks += [f"### {title}", cost_table(found, [PREPROCESS])]
        ratio = time_ratio(found[peer], found[PREPROCESS])
        report.targets.append(Target(f"{title}: `{peer}` / `{PREPROCESS}`", ratio, "at least", 3))


def preprocessed(bench: Bench) -> None:
    report, files = bench.report, bench.files("clang", "sqlite")
    jobs = {
        row: bench.secateur(row, files) for row in [TWO_THREADS, f"{TWO_THREADS} --pin-threads", ONE_THREAD]
    }
    found = bench.measure("preprocessed SQLite", jobs | {TCC: bench.tcc(bench.files("tcc", "sqlite"))})
    report.blocks += [
        "## Preprocessed text",
        "On SQLite, after `clang -E -P`; tcc reads its own output.",
        cost_table(found, [TWO_THREADS, TCC]),
    ]
    ratio = time_ratio(found[ONE_THREAD], found[TWO_THREADS])
    report.targets.append(
        Target(f"Preprocessed SQLite: `{ONE_THREAD}` / `{TWO_THREADS}`", ratio, "at least", 1.6)
    )


def cxx(bench: Bench) -> None:
    report, entries = bench.report, bench.raw("libstdcxx")
    rows = [TWO_THREADS, ONE_THREAD, CLANG_SYNTAX, "g++ -fsyntax-only"]
    newer = {row: bench.on_raw(row, entries, "-w") for row in (TWO_THREADS, CLANG_SYNTAX)}
    in_cxx20 = bench.measure("C++20", {row: [[*job[0], "-std=gnu++20"]] for row, job in newer.items()})
    found = bench.measure("C++", {row: bench.on_raw(row, entries, "-w") for row in rows})
    report.blocks += ["## C++", "On `#include <bits/stdc++.h>`.", cost_table(found, [TWO_THREADS])]
    report.blocks += ["The same in C++20:", cost_table(in_cxx20, [TWO_THREADS])]
    ratio = time_ratio(in_cxx20[CLANG_SYNTAX], in_cxx20[TWO_THREADS])
    report.targets.append(Target(f"C++20: `{CLANG_SYNTAX}` / `{TWO_THREADS}`", ratio, "at least", 10))
    ratio = time_ratio(found[CLANG_SYNTAX], found[TWO_THREADS])
    report.targets += [
        Target(f"C++: `{CLANG_SYNTAX}` / `{TWO_THREADS}`", ratio, "at least", 6),
        Target(f"C++: peak memory of `{TWO_THREADS}`", megabytes(found[TWO_THREADS]), "at most", 120, " MB"),
    ]


def large_cxx(bench: Bench) -> None:
    report = bench.report
    report.blocks.append("## Large C++ libraries")
    for title, headers, flags in [
        ("Boost.Geometry", "boost/geometry.hpp", []),
        ("clang's AST visitor and matchers", CLANG_HEADERS, ["-I/usr/lib/llvm-19/include"]),
    ]:
        files = bench.written("large", "".join(f"#include <{name}>\n" for name in headers.split()), ".cc")
        jobs = {
            TWO_THREADS: each([bench.binary, *TWO_THREADS.split()[1:], *flags], files),
            CLANG_SYNTAX: each([*CLANG_SYNTAX.split(), "-w", *flags], files),
        }
        found = bench.measure(title, jobs)
        report.blocks += [f"### {title}", cost_table(found, [TWO_THREADS])]
        theirs, ours = found[CLANG_SYNTAX], found[TWO_THREADS]
        report.targets += [
            Target(f"{title}: time of clang / Secateur", time_ratio(theirs, ours), "at least", 10),
            Target(f"{title}: memory of clang / Secateur", memory_ratio(theirs, ours), "at least", 1),
        ]


def ideas(bench: Bench) -> None:
    report, files = bench.report, bench.files("clang", "sqlite")
    rows = [ONE_THREAD, *(f"{ONE_THREAD} --without {idea}" for idea in PARSER_IDEAS), INTERPRETED]
    rows += [f"{INTERPRETED} --without {idea}" for idea in GRAMMAR_IDEAS]
    found = bench.measure("the ideas", {row: bench.secateur(row, files) for row in rows})
    report.blocks += [
        "## What each idea buys",
        "On preprocessed SQLite. A run under `--interpret` also loads the grammar.",
        cost_table(found, [ONE_THREAD, INTERPRETED]),
    ]
    slowdown = time_ratio(found[INTERPRETED], found[ONE_THREAD])
    report.targets.append(Target("SQLite: interpreter / generated code", slowdown, "at most", 10))
    bars = {row.replace(f"{ONE_THREAD} ", ""): milliseconds(found[row]) for row in rows}
    report.charts.append(Chart("SQLite: what each idea buys", " ms", bars))


def start_up(bench: Bench) -> None:
    report, line = bench.report, bench.written("one-line", generated.ONE_LINE, ".c")
    check, load = "secateur check", "secateur check --interpret"

    jobs = {check: bench.secateur(check, line), TCC: bench.tcc(line)}
    found = bench.measure("start-up", jobs, START_UP_RUNS_PER_ROUND)
    report.blocks += ["## Start-up", "On a one-line file.", cost_table(found, [TCC])]
    ratio = time_ratio(found[check], found[TCC])
    report.targets.append(Target(f"One line: `{check}` / `{TCC}`", ratio, "at most", 2))

    sqlite = bench.files("clang", "sqlite")
    jobs = {load: bench.secateur(load, line), CLANG_SYNTAX: syntax_only(CLANG, sqlite)}
    found = bench.measure("loading the grammar", jobs)
    report.blocks += [
        "## Loading the C grammar from its source",
        "Secateur reads the one-line file, and clang reads SQLite.",
        cost_table(found, [CLANG_SYNTAX]),
    ]
    ratio = time_ratio(found[load], found[CLANG_SYNTAX])
    report.targets.append(Target("Loading the C grammar / clang on SQLite", ratio, "under", 0.5))


def scaling(bench: Bench) -> None:
    report, rows = bench.report, []
    for shape in [*generated.LINEAR, generated.CHAIN]:
        jobs = {
            f"n = {n:,}": bench.secateur(ONE_THREAD, bench.written(f"size-{n}", shape.write(n), shape.suffix))
            for n in (shape.size // 10, shape.size)
        }
        if shape is generated.CHAIN:
            jobs[TCC] = bench.tcc(bench.files("tcc", "sqlite"))
        found = bench.measure(shape.name, jobs)
        small, large, *_ = found.values()
        time, memory = time_ratio(large, small), memory_ratio(large, small)
        times = [time_cell(small), time_cell(large), figure(time, TIMES)]
        peaks = [figure(megabytes(small), " MB"), figure(megabytes(large), " MB"), figure(memory, TIMES)]
        rows.append([shape.name, f"{shape.size:,}", *times, *peaks])
        if shape is generated.CHAIN:
            what = f"{shape.size:,} terms of {shape.name} / `{TCC}` on SQLite"
            report.targets.append(Target(what, time_ratio(large, found[TCC]), "under", 25))
        else:
            report.targets += [
                Target(f"Ten times the input, {shape.name}: {what}", ratio, "at most", 12)
                for what, ratio in [("time", time), ("memory", memory)]
            ]
    header = ["input", "n", "time at n/10", "time at n", "ratio", "memory at n/10", "memory at n", "ratio"]
    report.blocks += ["## Scaling", f"`{ONE_THREAD}` on generated programs.", table(header, rows)]
