#!/usr/bin/env python3
"""Hold `secateur search` to clang's matchers on real projects, beside ast-grep and Coccinelle.

A match counts by the place where it begins in a main file. Places where clang has no statement or
expression, as in a branch that is skipped or an argument that a macro drops, are left out for all three.
ast-grep has no types, so it gets each pattern with no condition.
Exit with 1 if Secateur misses or invents one.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from clang import cindex

import corpus
import oracle
import projects
import sources
from benchmarking.report import table
from programs import ToolError, locate, output_of, run_tool, select

Place = tuple[str, int, int]


@dataclass(frozen=True)
class Query:
    pattern: str
    matcher: str
    """Each node that is bound to `begin` or `end` must have that token written, and not in a macro's body."""
    rule: str
    type: str = ""


def queries(function: str, with_address: str, pointer: str) -> list[Query]:
    def typed(name: str) -> str:
        """Whatever its own qualifiers."""
        constant = f"{name}const" if name.endswith("*") else f"const {name}"
        names = ", ".join(f'asString("{own}")' for own in [name, constant])
        return f"ignoringParenImpCasts(expr(hasType(hasCanonicalType(anyOf({names})))))"

    def unary(operator: str, operand: str) -> str:
        return f'unaryOperator(hasOperatorName("{operator}"), hasUnaryOperand({operand}))'

    def call(name: str, more: str) -> str:
        return f'callExpr(callee(functionDecl(hasName("{name}"))), {more})'

    address = f'ignoringParenImpCasts({unary("&", "anything()")}.bind("begin"))'
    arrow = f"isArrow(), hasObjectExpression({typed(pointer)})"
    anonymous = f"hasObjectExpression(memberExpr({arrow}, member(fieldDecl(isImplicit()))))"
    member = f'memberExpr(anyOf(allOf({arrow}), {anonymous})).bind("end")'
    size = f'expr(ignoringParens({unary("*", "anything()")}.bind("begin")))'
    leave = 'returnStmt(hasReturnValue(anything())).bind("begin")'
    return [
        Query(f"{function}($P)", call(function, "argumentCountIs(1)"), f"E:{function}(X)"),
        Query(
            f"{with_address}(&$X)", call(with_address, f"hasArgument(0, {address})"), f"E:{with_address}(&X)"
        ),
        Query("sizeof(*$P)", f'unaryExprOrTypeTraitExpr(ofKind("UETT_SizeOf"), has({size}))', "E:sizeof(*X)"),
        Query(
            "if ($C) return $X;", f"ifStmt(hasThen({leave}), unless(hasElse(stmt())))", "S:if (X) return Y;"
        ),
        Query("while ($C) $S", "whileStmt()", "S:while (X) B"),
        Query("($T)$X", "cStyleCastExpr()", "E:(T)X"),
        Query("($T)$X", f"cStyleCastExpr(hasSourceExpression({typed('void *')}))", "E:(T)V", "X=void *"),
        Query("!$X", unary("!", typed("int")), "E:!V", "X=int"),
        Query("return $X;", f"returnStmt(hasReturnValue({typed(pointer)}))", "S:return V;", f"X={pointer}"),
        Query("&$X->$F", unary("&", f"ignoringParens({member})"), "E:&V->F", f"X={pointer}"),
    ]


QUERIES = {
    "linux": queries("kfree", "mutex_lock", "struct task_struct *"),
    "lua": queries("lua_pushnil", "luaL_pushresult", "struct lua_State *"),
}
BINDING = re.compile(
    r'^Binding for "(\w+)":\n\w+ 0x\w+ <(.*?)>(?: |$)|^(Match #)|^\d+ (match)(?:es)?\.$', re.MULTILINE
)


def directive_lines(path: Path) -> set[int]:
    lines, found, is_open = path.read_bytes().split(b"\n"), set(), False
    for number, line in enumerate(lines, 1):
        if is_open or line.lstrip().startswith(b"#"):
            found.add(number)
            is_open = line.endswith(b"\\")
    return found


def ends_of(text: str) -> list[Place]:
    """The places of a range in clang's dump, which leaves out what the place before has said."""
    file, line, places = "", 0, []
    for part in text.split(", "):
        *before, column = part.rsplit(":", 2)
        if not column.isdigit():
            return [("", 0, 0)]
        if before[0] != "col":
            file, line = file if before[0] == "line" else before[0], int(before[1])
        places.append((file, line, int(column)))
    return places


def truth_of(entry: projects.Entry, all_queries: list[Query]) -> list[set[Place]]:
    path = Path(entry.directory, entry.file)
    commands = [
        "set output dump",
        *(f"match stmt(isExpansionInMainFile(), {own.matcher})" for own in all_queries),
    ]
    words = ["clang-query-19", *(f"-c={own}" for own in commands), str(path), "--", "-w", *entry.flags]
    text = output_of(words, Path(entry.directory)).decode(errors="replace")
    directives = directive_lines(path)
    results: list[set[Place]] = [set()]
    bound: dict[str, Place] = {}
    for name, places, _, is_last in BINDING.findall(text):
        if name:
            bound[name] = ends_of(places)[-1 if name == "end" else 0]
            continue
        if bound and all(file == str(path) and line not in directives for file, line, _ in bound.values()):
            results[-1].add((entry.file, *bound["root"][1:]))
        bound = {}
        results += [set()] if is_last else []
    if len(results) != len(all_queries) + 1:
        raise ToolError(f"clang-query has not answered each query on {path}")
    return results[:-1]


def seen_by_clang(entry: projects.Entry) -> set[Place]:
    sources.load_clang()
    unit = cindex.Index.create().parse(entry.file, entry.flags + oracle.LENIENT)
    found = set()
    for top in unit.cursor.get_children():
        for cursor in oracle.cursors(top) if sources.written_at(top, entry.file) else []:
            if place := sources.written_at(cursor, entry.file, cursor.extent.start):
                found.add((entry.file, *place[:2]))
    return found


def lines_of(words: list[str]) -> list[bytes]:
    """Each of the three exits with 1 or 0 if nothing matches."""
    done = subprocess.run([locate(words[0]), *words[1:]], capture_output=True, check=False)
    if done.returncode not in (0, 1):
        raise ToolError(
            f"`{' '.join(words[:4])}` exited with {done.returncode}: {done.stderr.decode()[:400]}"
        )
    return done.stdout.splitlines()


def by_secateur(secateur: str, database: Path, query: Query) -> set[Place]:
    words = [
        secateur,
        "search",
        "--json",
        query.pattern,
        str(database),
        *(["--type", query.type] if query.type else []),
    ]
    return {
        (os.path.relpath(own["file"]), own["line"], own["column"]) for own in map(json.loads, lines_of(words))
    }


def by_ast_grep(files: list[str], query: Query) -> set[Place]:
    """A pattern alone is read as a declaration or with an error, so it is given in a function."""
    is_statement = query.rule.startswith("S:")
    kinds = {
        "sizeof": "sizeof_expression",
        "(": "cast_expression",
        "!": "unary_expression",
        "&": "pointer_expression",
    }
    kinds |= {"if": "if_statement", "while": "while_statement", "return": "return_statement"}
    kind = next((kind for start, kind in kinds.items() if query.pattern.startswith(start)), "call_expression")
    pattern = query.pattern.replace(") $S", ") $S;") if is_statement else f"x = {query.pattern};"
    rule: object = {"pattern": {"context": f"void f() {{ {pattern} }}", "selector": kind}}
    rule = {"kind": kind} if kind in ("while_statement", "cast_expression") else rule
    text = json.dumps({"id": "q", "language": "c", "rule": rule})
    found = map(json.loads, lines_of(["ast-grep", "scan", "--json=stream", "--inline-rules", text, *files]))
    return {
        (own["file"], own["range"]["start"]["line"] + 1, own["range"]["start"]["column"] + 1) for own in found
    }


def by_coccinelle(files: list[str], flags: list[str], query: Query) -> set[Place]:
    whole, text = query.rule.split(":", 1)
    names = "expression E, X, Y; statement S, B; type T; identifier F; position p;"
    names += f" {query.type[2:]} V;" if query.type else ""
    script = "@script:python@\np << r.p;\n@@\nprint(p[0].file, p[0].line, p[0].column)\n"
    folders = [word for flag in flags if flag.startswith("-I") for word in ("-I", flag[2:])]
    headers = ["--all-includes", "--include-headers-for-types", *folders] if query.type else ["--no-includes"]
    with tempfile.TemporaryDirectory() as scratch:
        rule, listing = Path(scratch, "q.cocci"), Path(scratch, "files")
        rule.write_text(f"@r disable all@\n{names}\n@@\n(\n {text}\n&\n{whole}@p\n)\n{script}")
        listing.write_text("\n\n".join(files) + "\n")
        words = [
            "spatch",
            "--very-quiet",
            "--use-coccigrep",
            "-j",
            "2",
            "--temp-files",
            f"{scratch}/t",
            "--sp-file",
            str(rule),
            *headers,
        ]
        found = [line.decode().split() for line in lines_of([*words, "--file-groups", str(listing)])]
    return {(os.path.relpath(file), int(line), int(column) + 1) for file, line, column in found}


def compare(secateur: str, folder: Path, name: str, has_peers: bool) -> bool:
    projects.build(folder, name)
    entries, database = projects.entries(folder, name), projects.database(folder, name)
    os.chdir(entries[0].directory)
    files, seen = [entry.file for entry in entries], set().union(*map(seen_by_clang, entries))
    truths = [
        set().union(*own) for own in zip(*(truth_of(entry, QUERIES[name]) for entry in entries), strict=True)
    ]
    tools: dict[str, Callable[[Query], set[Place]]] = {
        "Secateur": lambda own: by_secateur(secateur, database, own)
    }
    if has_peers:
        tools["ast-grep"] = lambda own: by_ast_grep(files, own)
        tools["Coccinelle"] = lambda own: by_coccinelle(files, entries[0].flags, own)
    rows, faults = [], []
    for query, truth in zip(QUERIES[name], truths, strict=True):
        title = f"`{query.pattern}`" + (f", `{query.type}`" if query.type else "")
        rows.append([title, str(len(truth))])
        for tool, search in tools.items():
            began = time.perf_counter()
            found = search(query) & (seen | truth)
            rows[-1] += [
                f"{len(truth - found)} / {len(found - truth)}",
                f"{time.perf_counter() - began:.2f} s",
            ]
            if tool == "Secateur":
                faults += [
                    f"{title}: {'missed' if own in truth else 'invented'} {own}"
                    for own in sorted(truth ^ found)
                ]
    header = ["query", "true", *(cell for tool in tools for cell in (f"{tool}: missed / false", "time"))]
    print(f"### {len(files)} files of {name}\n\n{table(header, rows)}\n", *faults[:60], sep="\n")
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", type=locate)
    parser.add_argument("projects", nargs="*", metavar="PROJECT", help=f"{' '.join(QUERIES)} (default: all)")
    parser.add_argument("--peers", action="store_true", help="also run ast-grep and Coccinelle")
    parser.add_argument("--out", type=Path, default=corpus.DEFAULT_FOLDER, help="default: corpus/")
    args = parser.parse_args()
    names, folder = select(args.projects, list(QUERIES), "project"), args.out.absolute()
    passed = [compare(args.secateur, folder, name, args.peers) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    run_tool(main)
