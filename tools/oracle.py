#!/usr/bin/env python3
"""Judge Secateur's reading of C and C++ files against clang's.

    oracle.py facts FILE                    clang's facts, as JSON Lines
    oracle.py compare SECATEUR FILE...      `secateur facts` against clang's facts
    oracle.py roundtrip SECATEUR FILE...    `secateur print --explicit` must compile to the same code

Needs Debian's clang-19 and libclang-19-dev, and PyPI's clang==19.1.7.
A file is C if it ends in .c or .i, else C++. All but .i and .ii files go through `clang -E -P` first;
preprocess a file yourself, the same way, where it needs flags.
A file that clang itself rejects is skipped, and counted as skipped.
The facts are defined in docs/commands.md, under "Facts".
"""

from __future__ import annotations

import argparse
import glob
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from clang import cindex
from clang.cindex import CursorKind as K

CLANG = "clang-19"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "secateur-oracle"
# None of these bears on how a file is read: clang refuses such code only by default.
LENIENT = [
    "-w",
    "-Wno-implicit-int",
    "-Wno-implicit-function-declaration",
    "-Wno-int-conversion",
    "-Wno-incompatible-function-pointer-types",
    "-Wno-return-mismatch",
    "-Wno-register",
    "-Wno-invalid-constexpr",
    "-Wno-c++11-narrowing",
    "-fbracket-depth=100000",
]
MICROSOFT = ["--target=x86_64-pc-windows-msvc", "-fms-extensions", "-fno-delayed-template-parsing"]

DECLARES = {
    K.TYPEDEF_DECL: "declares-type",
    K.TYPE_ALIAS_DECL: "declares-type",
    K.FUNCTION_DECL: "declares-function",
    K.CXX_METHOD: "declares-function",
    K.CONSTRUCTOR: "declares-function",
    K.FUNCTION_TEMPLATE: "declares-function",
    K.VAR_DECL: "declares-variable",
    K.PARM_DECL: "declares-variable",
    K.FIELD_DECL: "declares-member",
    K.ENUM_CONSTANT_DECL: "declares-enumerator",
}
IDENTIFIER = re.compile(rb"[A-Za-z_$\x80-\xff][\w$\x80-\xff]*")
NOT_A_PLAIN_TYPE_USE = re.compile(rb"(\b(struct|union|enum|class)|~)\s*$")
NOT_A_NAME = re.compile(
    rb"operator|this|decltype|auto|__builtin_\w*|__u?int128_t|__make_integer_seq|__type_pack_element"
)
PARAMETERS_FOLLOW = re.compile(rb"[\s)]*[(<]")
AFTER_TYPEOF = re.compile(rb"(typeof|[aA]lignof)\w*\s*$")
LESS = re.compile(rb"\s*<(?![<=])")
SIZEOF = re.compile(rb"sizeof\s*\(")


class Fact(NamedTuple):
    offset: int
    kind: str
    entity: int  # offset of the first declaration of what a C name means, else -1


def is_c(path: Path) -> bool:
    return path.suffix in (".c", ".i")


def flags(path: Path, std: str | None) -> list[str]:
    default = "gnu17" if is_c(path) else "gnu++17"
    dialect = [f"-std={default}", *MICROSOFT] if std == "ms" else [f"-std={std or default}"]
    return ["-x", "c" if is_c(path) else "c++", "-undef", *dialect, *LENIENT]


def preprocessed(path: Path, std: str | None) -> Path:
    if path.suffix in (".i", ".ii"):
        return path
    options = [flag for flag in flags(path, std) if flag != "-undef"]
    text = subprocess.run([CLANG, *options, "-E", "-P", str(path)], capture_output=True)
    if text.returncode != 0:
        return path
    CACHE.mkdir(parents=True, exist_ok=True)
    copy = CACHE / (hashlib.sha256(text.stdout).hexdigest()[:16] + (".i" if is_c(path) else ".ii"))
    copy.write_bytes(text.stdout)
    return copy


def cursors(root: cindex.Cursor) -> list[cindex.Cursor]:
    found: list[cindex.Cursor] = []

    def visit(child: cindex.Cursor, _parent: cindex.Cursor, _data: object) -> int:
        child._tu = root._tu
        found.append(child)
        return 2  # recurse

    cindex.conf.lib.clang_visitChildren(root, cindex.callbacks["cursor_visit"](visit), None)
    return found


def name_fact(cursor: cindex.Cursor, kind: K, source: bytes, c: bool) -> Fact | None:
    at = cursor.location.offset
    word = IDENTIFIER.match(source, at)
    if not word or NOT_A_NAME.fullmatch(word[0]):
        return None
    meant = cursor if kind in DECLARES else cursor.referenced
    # Nodes that clang made up carry the position of some other token.
    if meant is None or meant.spelling.split("<")[0].encode() != word[0]:
        return None
    if meant.kind == K.CONCEPT_DECL:
        return Fact(at, "declares-concept" if kind == K.CONCEPT_DECL else "uses-concept", -1)
    entity = meant.canonical.location.offset if c else -1
    if kind in DECLARES:
        if DECLARES[kind] == "declares-function":
            implicit = c and cursor.extent.start.offset == at
            if implicit or not PARAMETERS_FOLLOW.match(source, word.end()):
                return None
        return Fact(at, DECLARES[kind], entity)
    if kind in (K.TYPE_REF, K.TEMPLATE_REF):
        tagged = NOT_A_PLAIN_TYPE_USE.search(source[max(0, at - 24) : at])
        if tagged or (c and meant.kind != K.TYPEDEF_DECL):
            return None
        return Fact(at, "uses-type", entity)
    if kind == K.MEMBER_REF_EXPR and cursor.extent.start.offset != at:
        return None
    return Fact(at, "uses-value", entity)


def operator_fact(cursor: cindex.Cursor, kind: K, source: bytes) -> Fact | None:
    start = cursor.extent.start.offset
    if kind == K.BINARY_OPERATOR:
        left = next(cursor.get_children(), None)
        gap = left and LESS.match(source, left.extent.end.offset)
        return Fact(gap.end() - 1, "less", -1) if gap else None
    if kind == K.CXX_UNARY_EXPR:
        if not SIZEOF.match(source, start):
            return None
        end = cursor.extent.end.offset
        of_value = any(
            child.kind.is_expression() and child.extent.end.offset == end for child in cursor.get_children()
        )
        return Fact(start, "sizeof-value" if of_value else "sizeof-type", -1)
    if source[start : start + 1] == b"(" and not AFTER_TYPEOF.search(source[max(0, start - 24) : start]):
        return Fact(start, "cast" if kind == K.CSTYLE_CAST_EXPR else "group", -1)
    return None


def read_facts(path: Path, std: str | None) -> list[Fact] | None:
    if not cindex.Config.loaded:
        cindex.Config.set_library_file(sorted(glob.glob("/usr/lib/*/libclang-19.so*"))[0])
    unit = cindex.Index.create().parse(str(path), args=flags(path, std))
    if any(d.severity >= cindex.Diagnostic.Error for d in unit.diagnostics):
        return None
    source, c = path.read_bytes(), is_c(path)
    names = {*DECLARES, K.TYPE_REF, K.TEMPLATE_REF, K.DECL_REF_EXPR, K.CONCEPT_DECL}
    operators = {K.CSTYLE_CAST_EXPR, K.PAREN_EXPR, K.CXX_UNARY_EXPR}
    if not c:
        names.add(K.MEMBER_REF_EXPR)
        operators.add(K.BINARY_OPERATOR)
    facts = set()
    for cursor in cursors(unit.cursor):
        try:
            kind = cursor.kind
            if kind in names:
                facts.add(name_fact(cursor, kind, source, c))
            elif kind in operators:
                facts.add(operator_fact(cursor, kind, source))
        except ValueError:  # a kind that the bindings do not know
            continue
    known = [fact for fact in facts if fact]
    per_offset = Counter(fact.offset for fact in known)
    return sorted(fact for fact in known if per_offset[fact.offset] == 1)


def clang_facts(path: Path, std: str | None = None) -> list[Fact] | None:
    """Clang's facts for a file, or None where clang rejects it."""
    key = hashlib.sha256(Path(__file__).read_bytes() + repr(flags(path, std)).encode() + path.read_bytes())
    cached = CACHE / key.hexdigest()
    if not cached.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = cached.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(read_facts(path, std)))
        partial.rename(cached)
    rows = json.loads(cached.read_text())
    return None if rows is None else [Fact(*row) for row in rows]


def dialect_flags(std: str | None) -> list[str]:
    return ["-fms-extensions"] if std == "ms" else [f"--std={std}"] if std else []


def secateur(binary: str, words: list[str], path: Path, std: str | None) -> bytes:
    done = subprocess.run([binary, *words, *dialect_flags(std), str(path)], capture_output=True, timeout=300)
    if done.returncode != 0:
        first = done.stderr.decode(errors="replace").strip().split("\n")[0]
        raise RuntimeError(f"exit {done.returncode}: {first}")
    return done.stdout


def word_at(source: bytes, offset: object) -> bytes | None:
    word = IDENTIFIER.match(source, offset) if isinstance(offset, int) else None
    return word[0] if word else None


def disagreements(expected: list[Fact], output: bytes, source: bytes) -> Iterator[tuple[int, str]]:
    said: dict[int, dict[str, Any]] = {}
    for row in map(json.loads, output.splitlines()):
        if said.setdefault(row["offset"], row) is not row:
            yield row["offset"], "two facts at one offset"
    declared = {f.offset: f.entity for f in expected if f.kind.startswith("declares-")}
    for fact in expected:
        row = said.get(fact.offset, {})
        if row.get("kind") != fact.kind:
            yield fact.offset, f"clang says {fact.kind}, secateur says {row.get('kind', 'nothing')}"
        elif fact.kind.startswith("uses-") and fact.entity in declared:
            # Where clang lists no declaration at the target, only its spelling can be judged.
            target: Any = row.get("target")
            same_name = target != fact.offset and word_at(source, target) == word_at(source, fact.offset)
            if not same_name or declared.get(target, fact.entity) != fact.entity:
                yield fact.offset, f"declared at offset {fact.entity}, secateur says {target}"


def compare(binary: str, path: Path, std: str | None) -> list[str] | None:
    expected = clang_facts(path, std)
    if expected is None:
        return None
    source = path.read_bytes()
    wrong = list(disagreements(expected, secateur(binary, ["facts"], path, std), source))
    lines = [f"line {source.count(10, 0, at) + 1}, {source[at : at + 30]!r}: {why}" for at, why in wrong[:5]]
    return lines + ([f"{len(wrong)} of {len(expected)} facts differ"] if wrong else [])


def assembly(source: bytes, path: Path, std: str | None) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "unit").write_bytes(source)
        done = subprocess.run(
            [CLANG, *flags(path, std), "-S", "-O0", "-o", "-", "unit"], cwd=folder, capture_output=True
        )
    return done.stdout if done.returncode == 0 else None


def roundtrip(binary: str, path: Path, std: str | None) -> list[str] | None:
    before = assembly(path.read_bytes(), path, std)
    if before is None:
        return None
    after = assembly(secateur(binary, ["print", "--explicit"], path, std), path, std)
    if after is None:
        return ["clang rejects the printed text"]
    return [] if after == before else ["the printed text compiles to other code"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--std", help="gnu17 or gnu++17 by default; ms for Microsoft's extensions")
    parser.add_argument("mode", choices=["facts", "compare", "roundtrip"])
    parser.add_argument("words", nargs="+")
    args = parser.parse_args()
    if args.mode == "facts":
        facts = clang_facts(preprocessed(Path(args.words[0]), args.std), args.std)
        if facts is None:
            sys.exit("clang rejects this file")
        for fact in facts:
            target = {"target": fact.entity} if fact.kind.startswith("uses-") and fact.entity >= 0 else {}
            print(json.dumps({"kind": fact.kind, "offset": fact.offset, **target}))
        return 0
    judge = compare if args.mode == "compare" else roundtrip
    tally: Counter[str] = Counter()
    for path in map(Path, args.words[1:]):
        try:
            faults = judge(args.words[0], preprocessed(path, args.std), args.std)
        except (RuntimeError, subprocess.TimeoutExpired) as error:
            faults = [str(error)]
        tally["skipped" if faults is None else "failed" if faults else "passed"] += 1
        for fault in faults or []:
            print(f"{path}: {fault}")
    print(f"{tally['passed']} passed, {tally['failed']} failed, {tally['skipped']} skipped")
    return 0 if tally["passed"] and not tally["failed"] else 1


if __name__ == "__main__":
    sys.exit(main())
