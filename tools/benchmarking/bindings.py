"""The section on the Python package. The wheel must be installed in the interpreter that runs it."""

import statistics
import subprocess
import time
from collections.abc import Callable, Mapping

from benchmarking.report import TIMES, Target, figure, table
from benchmarking.sections import Bench, path_of
from programs import ToolError, locate

# pycparser reads no extension of gcc's.
PLAIN_C = """
    -U__GNUC__ -D__attribute__(x)= -D__extension__= -D__restrict= -D__inline=
    -D__asm__(x)= -D__builtin_va_list=int
    -D__builtin_va_arg(list,type)=((type)0) -D__builtin_offsetof=offsetof -D__signed__=signed
"""


def medians(rounds: int, jobs: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Freeing what a job gives is not timed."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds):
        for name, job in jobs.items():
            began = time.perf_counter()
            result = job()
            times[name].append(time.perf_counter() - began)
            del result
    return {name: statistics.median(own) for name, own in times.items()}


def python(bench: Bench) -> None:
    try:
        import pycparser
        import secateur
        import tree_sitter
        import tree_sitter_c
        from clang import cindex
    except ImportError as error:
        raise ToolError(f"{error}; tools/README.md lists what to install") from None
    import sources

    sources.load_clang()
    path = path_of(bench.raw("sqlite")[0])

    def by_pycparser() -> object:
        text = subprocess.run(
            [locate("gcc"), "-E", "-w", *PLAIN_C.split(), path], capture_output=True, check=True
        ).stdout
        return pycparser.CParser().parse(text.decode())

    with open(path, "rb") as file:
        tree = tree_sitter.Parser(tree_sitter.Language(tree_sitter_c.language())).parse(file.read())
    counts = {}

    def our_walk() -> None:
        counts["Secateur"] = sum(1 for node in units.pop().root.walk() if node.kind)

    def their_walk() -> None:
        cursor, count = tree.walk(), 0
        while True:
            count += bool(cursor.node and cursor.node.type)
            if not cursor.goto_first_child():
                while not cursor.goto_next_sibling():
                    if not cursor.goto_parent():
                        counts["py-tree-sitter"] = count
                        return

    parsers = {
        "secateur.parse": lambda: secateur.parse(path),
        "libclang": lambda: cindex.Index.create().parse(path),
    }
    parsing = medians(bench.rounds, {**parsers, "pycparser": by_pycparser})
    kept = [secateur.parse(path) for _ in range(bench.rounds)]
    units = list(kept)
    walking = medians(bench.rounds, {"Secateur": our_walk, "py-tree-sitter": their_walk})

    def rows(found: Mapping[str, float]) -> list[list[str]]:
        first = next(iter(found.values()))
        return [[name, figure(1000 * own, " ms"), figure(own / first, TIMES)] for name, own in found.items()]

    bench.report.blocks += [
        "## From Python",
        "On raw SQLite, timed inside the interpreter."
        " pycparser gets its text from `gcc -E`, with gcc's extensions defined away.",
        table(["parsing", "time", "ratio"], rows(parsing)),
        table(
            ["reading each node's kind", "time", "ratio", "nodes"],
            ([*own, f"{counts[own[0]]:,}"] for own in rows(walking)),
        ),
    ]
    ours = parsing["secateur.parse"]
    bench.report.targets += [
        Target("Python: pycparser / `secateur.parse`", parsing["pycparser"] / ours, "at least", 30),
        Target("Python: libclang / `secateur.parse`", parsing["libclang"] / ours, "at least", 5),
        Target(
            "Python: py-tree-sitter's walk / Secateur's",
            walking["py-tree-sitter"] / walking["Secateur"],
            "at least",
            1,
        ),
    ]
