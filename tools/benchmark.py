#!/usr/bin/env python3
"""Time a build of Secateur beside other C front ends, and write the ratios as Markdown.

    peers           beside tcc, gcc, clang, tree-sitter-c and lang-c, on real projects
    preprocessing   `secateur preprocess` beside the compilers' `-E`
    preprocessed    on text that needs no preprocessing
    cxx             beside clang and g++, on the C++ standard library
    large-cxx       beside clang, on Boost.Geometry and on clang's own headers
    batch           many files in one process, beside clang on two at a time
    partial         `--partial` on files alone, beside tree-sitter
    clean-share     how many of all of Linux's files have no error there, and in tree-sitter
    search          beside ast-grep
    types           `facts` with types and without
    python          the Python package, beside pycparser, libclang and py-tree-sitter
    ideas           the interpreter, and the engine with one idea at a time switched off
    start-up        a one-line file, and loading the C grammar from its source
    scaling         generated programs at two sizes

Run corpus.py and projects.py first, and leave the machine idle. Exit status: 0, every run succeeded,
whether or not the targets are met; 1, some run failed; 2, something is missing.
"""

import argparse
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import corpus
from benchmarking import bindings, plot, sections, trees
from benchmarking.report import Report
from benchmarking.sections import PROJECT_TITLES, Bench
from programs import ToolError, locate, positive, run_tool, select

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "peers": sections.peers,
    "preprocessing": sections.preprocessing,
    "preprocessed": sections.preprocessed,
    "cxx": sections.cxx,
    "large-cxx": sections.large_cxx,
    "batch": trees.batch,
    "partial": trees.partial,
    "clean-share": trees.clean_share,
    "search": trees.search,
    "types": trees.types,
    "python": bindings.python,
    "ideas": sections.ideas,
    "start-up": sections.start_up,
    "scaling": sections.scaling,
}


def machine() -> str:
    model = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} logical CPUs"


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("secateur", metavar="SECATEUR", help="the binary to time: a release build")
    add("--sections", nargs="+", default=[], metavar="S", help=f"{' '.join(SECTIONS)} (default: all)")
    add("--projects", nargs="+", default=[], metavar="P", help=f"{' '.join(PROJECT_TITLES)} (default: all)")
    add("--rounds", type=positive, default=9, metavar="N", help="timed runs of each program (default: 9)")
    add("--corpus", type=Path, default=corpus.DEFAULT_FOLDER, metavar="DIR")
    add("-o", "--output", type=Path, metavar="FILE", help="write the tables here too")
    add("--plot", type=Path, metavar="FILE", help="draw the peers, the ideas and a batch, as .svg or .png")
    return parser.parse_args()


def check_outputs(args: argparse.Namespace, names: list[str]) -> None:
    """Refuse now what would otherwise fail after minutes of measuring."""
    for path in (args.output, args.plot):
        if path and not path.parent.is_dir():
            raise ToolError(f"cannot write {path}: its folder does not exist")
    if args.plot and args.plot.suffix not in (".svg", ".png"):
        raise ToolError("the plot's name must end in .svg or .png")
    if args.plot and not {"peers", "ideas", "batch"} & set(names):
        raise ToolError("the plot needs the section `peers`, `ideas` or `batch`")


def main() -> int:
    args = arguments()
    names = select(args.sections, list(SECTIONS), "section")
    projects = select(args.projects, list(PROJECT_TITLES), "project")
    check_outputs(args, names)

    method = f"Whole processes, medians of {args.rounds} interleaved rounds, on {machine()}."
    report = Report([f"{method} After ± stands the median deviation. 1 MB is 1,000,000 bytes."])
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(locate(args.secateur), args.corpus, projects, args.rounds, Path(scratch), report)
        for name in names:
            SECTIONS[name](bench)

    sys.stdout.write(report.markdown())
    if args.output:
        args.output.write_text(report.markdown())
    if args.plot:
        plot.draw([*report.charts, *report.curves], f"Shorter is better. {method}", args.plot)
    return 1 if report.failures else 0


if __name__ == "__main__":
    run_tool(main)
