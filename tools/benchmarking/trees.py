"""The sections on whole source trees: batches, partial readings and searches."""

import contextlib
import json
import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path

import projects
from benchmarking.measure import Job
from benchmarking.report import Curves, Target, cost_table, megabytes, milliseconds, time_ratio
from benchmarking.sections import CLANG_SYNTAX, Bench, build_peer_libraries, path_of
from programs import CLANG, locate, output_of

BATCH = "secateur batch -j2"
ALONE = f"{BATCH} --without reuse"
PEER = f"xargs -P2 {CLANG_SYNTAX}"
PRECOMPILED = f"{PEER} -include-pch"
PARTIAL = "secateur check --partial -j1"

# The title, the ratio to reach, and the headers that all files can begin with
BATCHES = {
    "lua": ("Lua", 12, ["lprefix.h", "stddef.h", "stdio.h", "stdlib.h", "string.h", "limits.h"]),
    "zstd": ("zstd", 12, ["common/zstd_internal.h"]),
    "googletest": ("GoogleTest", 20, ["gmock/gmock.h"]),
    "linux": ("Linux's kernel/", 25, ["linux/sched.h", "linux/fs.h", "linux/mm.h", "linux/slab.h"]),
}


def on_each(bench: Bench, name: str, entries: Sequence[projects.Entry], *more: str) -> list[str]:
    listing = bench.scratch / name
    listing.write_text("\n".join(shlex.join([*more, *entry.flags, path_of(entry)]) for entry in entries))
    return [locate("xargs"), "-L1", "-P2", "-a", str(listing), CLANG, "-w", "-fsyntax-only"]


def batch_jobs(bench: Bench, entries: Sequence[projects.Entry], headers: Sequence[str]) -> dict[str, Job]:
    """Making the precompiled header is a part of its job, as from a cold start."""
    database, header = bench.scratch / f"{len(entries)}.json", bench.scratch / "common.h"
    database.write_text(json.dumps([vars(entry) for entry in entries]))
    header.write_text("".join(f"#include <{name}>\n" for name in headers))
    language = "c-header" if entries[0].file.endswith(".c") else "c++-header"
    # Only the macros that all files have alike can be in it.
    flags = [
        word
        for word in entries[0].flags
        if all(word in entry.flags for entry in entries) and "KBUILD" not in word
    ]
    make = [locate(CLANG), "-w", "-I.", *flags, "-x", language, str(header), "-o", f"{header}.pch"]
    jobs: dict[str, Job] = {row: [[bench.binary, *row.split()[1:], str(database)]] for row in (BATCH, ALONE)}
    return jobs | {
        PEER: [on_each(bench, "plain", entries)],
        PRECOMPILED: [make, on_each(bench, "precompiled", entries, "-include-pch", f"{header}.pch")],
    }


def batch(bench: Bench) -> None:
    report = bench.report
    report.blocks.append("## A batch")
    for name, (title, least, headers) in BATCHES.items():
        entries = bench.raw(name)
        counts = [1, 4, 13, len(entries)] if name == "linux" else [len(entries)]
        with contextlib.chdir(entries[0].directory):
            runs = {
                n: bench.measure(f"{n} of {title}", batch_jobs(bench, entries[:n], headers)) for n in counts
            }
        found = runs[len(entries)]
        report.blocks += [f"### {len(entries)} files of {title}", cost_table(found, [BATCH])]
        report.targets += [
            Target(
                f"{title}: `{PEER}` / `{BATCH}`", time_ratio(found[PEER], found[BATCH]), "at least", least
            ),
            Target(f"{title}: peak memory of `{BATCH}`", megabytes(found[BATCH]), "under", 1000, " MB"),
        ]
        if len(counts) > 1:
            lines = {row: {n: milliseconds(runs[n][row]) for n in counts} for row in found}
            report.curves.append(Curves(f"A batch of {title}", "files", "ms", lines))


def copied_alone(bench: Bench, name: str, files: Sequence[Path]) -> list[str]:
    """Copies in a repository that has no header."""
    folder = bench.scratch / name
    (folder / ".git").mkdir(parents=True)
    return [str(shutil.copy(path, folder / f"{index}{path.suffix}")) for index, path in enumerate(files)]


def despite_errors(command: Sequence[str]) -> list[str]:
    return [locate("sh"), "-c", '"$@"; [ $? -le 1 ]', "sh", *command]


def partial(bench: Bench) -> None:
    report, libraries = bench.report, build_peer_libraries()
    report.blocks += [
        "## Files alone",
        "Each program reads all the files in one process, on one thread, with no header.",
    ]

    def files(*names: str) -> list[Path]:
        return [Path(path_of(entry)) for name in names for entry in bench.raw(name)]

    linux = sorted(Path(bench.raw("linux")[0].directory).rglob("*.c"))[::32]
    for title, paths in [
        ("Linux, every 32nd", linux),
        ("Lua, zlib and zstd", files("lua", "zlib", "zstd")),
        ("Dear ImGui and GoogleTest", files("imgui", "googletest")),
    ]:
        copies = copied_alone(bench, title, paths)
        jobs = {
            PARTIAL: [despite_errors([bench.binary, *PARTIAL.split()[1:], "-nostdinc", *copies])],
            "tree-sitter": [[str(libraries / "tree-sitter-c"), *copies]],
        }
        found, size = bench.measure(title, jobs), sum(path.stat().st_size for path in paths) / 1e6
        report.blocks += [f"### {title}: {len(paths)} files, {size:.1f} MB", cost_table(found, [PARTIAL])]
        ratio = time_ratio(found["tree-sitter"], found[PARTIAL])
        report.targets.append(Target(f"{title}: tree-sitter / `{PARTIAL}`", ratio, "at least", 3))


def clean_share(bench: Bench) -> None:
    """How many of all of Linux's .c files have no error, each alone."""
    copies = copied_alone(bench, "linux", sorted(Path(bench.raw("linux")[0].directory).rglob("*.c")))
    folder, peer = Path(copies[0]).parent, build_peer_libraries() / "tree-sitter-c"
    summary = output_of(
        despite_errors([bench.binary, "batch", "--partial", "-nostdinc", str(folder)])
    ).decode()
    theirs = output_of(["sh", "-c", 'ls | xargs -P2 -n 500 "$0"', peer], folder).count(b"\n")
    ours = int(summary.split(": ")[1].split()[0])
    share = f"{ours / len(copies):.1%} with `--partial`, and {1 - theirs / len(copies):.1%} with tree-sitter"
    bench.report.blocks += [
        "## Files with no error",
        f"Of Linux's {len(copies):,} .c files, each alone: {share}.",
    ]


def search(bench: Bench) -> None:
    report = bench.report
    report.blocks += ["## Searching a folder", "With no flags, on two threads."]
    linux, imgui = (Path(bench.raw(name)[0].directory) for name in ("linux", "imgui"))
    for folder, language, pattern, context, kind in [
        (linux / "fs", "c", "memcpy($D, $S, sizeof($D))", "void f() { %s; }", "call_expression"),
        (linux / "kernel", "c", "if ($C) return $X;", "void f() { %s }", "if_statement"),
        (linux / "kernel", "c", "($T)$X", "void f() { x = %s; }", "cast_expression"),
        (imgui, "cpp", "ImMax($A, $B)", "void f() { x = %s; }", "call_expression"),
    ]:
        rule = {
            "id": "q",
            "language": language,
            "rule": {"pattern": {"context": context % pattern, "selector": kind}},
        }
        peer = [
            locate("ast-grep"),
            "scan",
            "-j2",
            "--json=stream",
            "--inline-rules",
            json.dumps(rule),
            str(folder),
        ]
        jobs = {
            "secateur search": [[bench.binary, "search", "-j2", "--json", pattern, str(folder)]],
            "ast-grep": [peer],
        }
        found = bench.measure(pattern, jobs)
        report.blocks += [f"### `{pattern}` in {folder.name}/", cost_table(found, ["secateur search"])]
        ratio = time_ratio(found["ast-grep"], found["secateur search"])
        report.targets.append(Target(f"`{pattern}`: ast-grep / `secateur search`", ratio, "at least", 1))


def types(bench: Bench) -> None:
    report, rows = bench.report, ["secateur facts -j2", "secateur facts -j2 --types"]
    report.blocks.append("## Types")
    fork = [entry for entry in bench.raw("linux") if entry.file == "kernel/fork.c"]
    for title, entries in [("SQLite", bench.raw("sqlite")), ("Linux's kernel/fork.c", fork)]:
        with contextlib.chdir(entries[0].directory):
            found = bench.measure(f"the types of {title}", {row: bench.on_raw(row, entries) for row in rows})
        report.blocks += [f"### {title}", cost_table(found, rows[:1])]
        report.targets.append(
            Target(
                f"{title}: with `--types` / without", time_ratio(found[rows[1]], found[rows[0]]), "at most", 2
            )
        )
