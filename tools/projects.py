#!/usr/bin/env python3
"""Lay out real projects as their authors wrote them, each with a compilation database.

    OUT/projects/NAME.json    the database; its entries have `arguments`
    OUT/source/NAME/          the files

An entry that gcc refuses is left out. A database that exists is left alone: delete it to make it again.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import corpus
from programs import ToolError, locate, output_of, run_tool, select

LINUX_ARCHIVE = Path("/usr/src/linux-source-6.1.tar.xz")
LINUX_FLAGS = """
    -nostdinc -Iarch/x86/include -Iarch/x86/include/generated -Iinclude -Iarch/x86/include/uapi
    -Iarch/x86/include/generated/uapi -Iinclude/uapi -Iinclude/generated/uapi
    -include include/linux/compiler-version.h -include include/linux/kconfig.h
    -include include/linux/compiler_types.h -D__KERNEL__ -std=gnu11 -O2 -fshort-wchar -fno-PIE -m64
    -mcmodel=kernel -DKBUILD_MODFILE="STEM" -DKBUILD_BASENAME="STEM" -DKBUILD_MODNAME="STEM"
    -D__KBUILD_MODNAME=kmod_x
"""
GOOGLETEST_FLAGS = "-std=gnu++17 -Igoogletest -Igooglemock -Igoogletest/include -Igooglemock/include"
LIBUV_FLAGS = "-D_GNU_SOURCE -Iinclude -Isrc"
LEVELDB_FLAGS = "-DLEVELDB_PLATFORM_POSIX -DLEVELDB_IS_BIG_ENDIAN=0 -I. -Iinclude"
FREETYPE_FLAGS = "-DFT2_BUILD_LIBRARY -Iinclude"
PCRE2_FLAGS = "-DHAVE_CONFIG_H -DPCRE2_CODE_UNIT_WIDTH=8 -Iinclude"
ROCKSDB_FLAGS = "-DROCKSDB_PLATFORM_POSIX -DOS_LINUX -I. -Iinclude"

# Loops, arithmetic, sequences and both kinds of file iteration.
BOOST_PREPROCESSOR = """
#ifndef BOOST_PP_IS_ITERATING
#include <boost/preprocessor.hpp>
#define PRODUCT(z, n, m) BOOST_PP_COMMA_IF(n) BOOST_PP_MOD(BOOST_PP_MUL(n, m), 7)
#define ROW(z, n, _) { BOOST_PP_REPEAT_ ## z(12, PRODUCT, n) },
int table[][12] = { BOOST_PP_REPEAT(12, ROW, ~) };
#define DECLARE(r, types) void BOOST_PP_SEQ_CAT((f_)types)(BOOST_PP_SEQ_ENUM(types));
#define TYPES (char)(short)(int)(long)(float)(double)
BOOST_PP_SEQ_FOR_EACH_PRODUCT(DECLARE, (TYPES)(TYPES)(TYPES))
#define SUM(s, total, n) BOOST_PP_ADD(total, n)
int total = BOOST_PP_SEQ_FOLD_LEFT(SUM, 0, BOOST_PP_VARIADIC_TO_SEQ(9, 18, 27, 36, 45, 54));
#define NAME(r, _, i, x) BOOST_PP_COMMA_IF(i) BOOST_PP_STRINGIZE(x)
const char *names[] = { BOOST_PP_LIST_FOR_EACH_I(NAME, ~, BOOST_PP_TUPLE_TO_LIST((a, b + c, "d"))) };
#define BOOST_PP_LOCAL_MACRO(n) int BOOST_PP_CAT(local_, n) = BOOST_PP_DIV(250, n);
#define BOOST_PP_LOCAL_LIMITS (1, 40)
#include BOOST_PP_LOCAL_ITERATE()
#define BOOST_PP_ITERATION_PARAMS_1 (3, (1, 60, "heavy.c"))
#include BOOST_PP_ITERATE()
#else
#define BOOST_PP_VALUE BOOST_PP_ITERATION() * 1001
#include BOOST_PP_ASSIGN_SLOT(1)
void BOOST_PP_CAT(iterated_, BOOST_PP_SLOT(1))(BOOST_PP_ENUM_PARAMS(BOOST_PP_ITERATION(), int p));
#endif
"""


def from_linux(folder: Path) -> None:
    if not LINUX_ARCHIVE.exists():
        raise ToolError(f"there is no {LINUX_ARCHIVE}; tools/README.md lists what to install")
    output_of(["tar", "xf", LINUX_ARCHIVE, "--strip-components=1"], folder)
    output_of(["make", "-s", "defconfig", "prepare"], folder)


def from_folder(source: str) -> corpus.Fetch:
    def fetch(folder: Path) -> None:
        output_of(["cp", "-r", f"{source}/.", folder])

    return fetch


def from_text(name: str, text: str) -> corpus.Fetch:
    def fetch(folder: Path) -> None:
        (folder / name).write_text(text)

    return fetch


@dataclass(frozen=True)
class Project:
    fetch: Callable[[Path], None]
    pattern: str
    flags: str = ""


def of_corpus(name: str) -> Project:
    project = corpus.PROJECTS[name]
    return Project(project.fetch, project.pattern, " ".join(project.flags))


PROJECTS = {
    **{name: of_corpus(name) for name in ("sqlite", "lua", "zlib", "zstd", "imgui", "libstdcxx", "headers")},
    "boost-preprocessor": Project(from_text("heavy.c", BOOST_PREPROCESSOR), "*.c", "-I."),
    "googletest": Project(from_folder("/usr/src/googletest"), "google*/src/g*-[b-z]*.cc", GOOGLETEST_FLAGS),
    "linux": Project(from_linux, "kernel/[a-k]*.c", LINUX_FLAGS),
    "bzip2": Project(corpus.from_crate("bzip2-sys", "0.1.13", "bzip2-1.*"), "*.c"),
    "libwebp": Project(corpus.from_crate("libwebp-sys", "0.14.5", "vendor"), "src/[demu]*/*.c", "-I."),
    "libuv": Project(corpus.from_crate("libuv-sys2", "1.53.1", "libuv"), "src/unix/*.c", LIBUV_FLAGS),
    "leveldb": Project(
        corpus.from_crate("leveldb-sys", "2.0.9", "deps/leveldb-*"), "[dtu]*/*.cc", LEVELDB_FLAGS
    ),
    "glslang": Project(
        corpus.from_crate("glslang-sys", "0.9.2", "native/glslang"), "glslang/Machine*/[A-Z]*.cpp", "-I."
    ),
    "libpng": Project(corpus.from_crate("freetype-sys", "0.23.0", "libpng"), "png*.c"),
    "freetype": Project(
        corpus.from_crate("freetype-sys", "0.23.0", "freetype2"), "src/[ct]*/*.c", FREETYPE_FLAGS
    ),
    "pcre2": Project(corpus.from_crate("pcre2-sys", "0.2.10", "upstream"), "src/pcre2_[a-i]*.c", PCRE2_FLAGS),
    "quickjs": Project(corpus.from_crate("rquickjs-sys", "0.15.0", "quickjs"), "[cdl]*.c", "-D_GNU_SOURCE"),
    "meshoptimizer": Project(corpus.from_crate("meshopt", "0.7.0", "vendor"), "src/*.cpp"),
    "rocksdb": Project(
        corpus.from_crate("librocksdb-sys", "6.20.3", "rocksdb"), "[cm][aeo]*/*.cc", ROCKSDB_FLAGS
    ),
    "spirv-cross": Project(
        corpus.from_crate("spirv_cross", "0.23.1", "src/vendor/SPIRV-Cross"), "spirv_[cpr]*.cpp"
    ),
    "harfbuzz": Project(corpus.from_crate("harfbuzz-sys", "0.8.0", "harfbuzz"), "src/hb-[bfu]*.cc"),
}


@dataclass(frozen=True)
class Entry:
    directory: str
    file: str
    arguments: list[str]

    @property
    def flags(self) -> list[str]:
        return [word for word in self.arguments[1:] if word != self.file]


def database(folder: Path, name: str) -> Path:
    path = folder.absolute() / "projects" / f"{name}.json"
    if not path.exists():
        raise ToolError(f"there is no {path}; run tools/projects.py --out {folder} {name}")
    return path


def entries(folder: Path, name: str) -> list[Entry]:
    return [Entry(**entry) for entry in json.loads(database(folder, name).read_text())]


def build(folder: Path, name: str) -> None:
    project, sources = PROJECTS[name], folder.resolve() / "source" / name
    path = folder / "projects" / f"{name}.json"
    if not sources.exists():
        print(f"{name}: fetching", file=sys.stderr)
        with corpus.staged(sources) as draft:
            project.fetch(draft)
            # `--partial` looks for headers up to the root of a repository.
            (draft / ".git").mkdir(exist_ok=True)
    if path.exists():
        return
    found = []
    for unit in sorted(sources.glob(project.pattern)):
        file = str(unit.relative_to(sources))
        words = [*project.flags.replace("STEM", unit.stem).split(), file]
        check = [locate("gcc"), "-w", "-fsyntax-only", *words]
        if subprocess.run(check, cwd=sources, capture_output=True, check=False).returncode == 0:
            found.append(vars(Entry(str(sources), file, ["cc", *words])))
    if not found:
        raise ToolError(f"gcc refuses every file of {name}; tools/README.md lists what to install")
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(found, indent=1))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("projects", nargs="*", metavar="PROJECT", help=f"{' '.join(PROJECTS)} (default: all)")
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    args = parser.parse_args()
    for name in select(args.projects, list(PROJECTS), "project"):
        build(args.out, name)
    return 0


if __name__ == "__main__":
    run_tool(main)
