#!/usr/bin/env python3
"""Hold Secateur to clang on random programs in which a template's member is a type or a value.

Each program has enumerations, constants, `constexpr` functions, classes and templates with specializations,
and then probes such as `{ T3<2 + E1>::n * x; }`, one a line. A probe declares `x` if `n` is a type, and
multiplies if it is a value. The lines that clang rejects are dropped. Secateur may report a probe as
ambiguous. Any other error, and any reading that is not clang's, is a fault, and the program is kept.

Exit status: 0, no fault; 1, some; 2, something is missing.
"""

import argparse
import json
import random
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from programs import CLANG, locate, positive, run_tool

STD = "gnu++20"
PROBES = 120
INTEGERS = ["bool", "char", "signed char", "unsigned char", "short", "unsigned short", "int", "unsigned"]
INTEGERS += ["long", "unsigned long", "long long", "unsigned long long"]
LITERALS = [
    "0",
    "1",
    "2",
    "3",
    "4",
    "8",
    "true",
    "false",
    "'a'",
    "1u",
    "2l",
    "3ull",
    "010",
    "0b11",
    "255",
    "65536",
]
LITERALS += ["2147483647", "0x80000000", "4294967296", "0x7fffffffffffffff", "0xffffffffffffffff"]
OPERATORS = ["+", "-", "*", "/", "%", "<<", ">>", "&", "|", "^", "<", ">", "<=", "==", "!=", "&&", "||"]
PROPERTIES = [
    "class",
    "enum",
    "union",
    "pointer",
    "const",
    "integral",
    "signed",
    "array",
    "reference",
    "void",
]
PRELUDE = """int x;
template <class...> using Void = void;
template <bool, class T = void> struct When { };
template <class T> struct When<true, T> { typedef T type; };
template <bool, class T, class> struct If { typedef T type; };
template <class T, class F> struct If<false, T, F> { typedef F type; };
template <class> struct Box { };
template <class...> struct List { };
template <class T> using Pointer = T *;
template <class T> using Tag = typename T::tag;
template <long> struct Odd { typedef int n; };
template <> struct Odd<1> { static int n; };"""


class Program:
    """Writes one program. Each declaration is a line, and uses only the names before it."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.lines = PRELUDE.splitlines()
        self.enumerations: list[str] = []
        self.constants: list[str] = []
        self.functions: list[str] = []
        self.variables: list[str] = []
        self.classes: list[str] = []
        self.concepts: list[str] = []
        self.of_types: list[str] = []
        self.of_values: list[str] = []
        kinds = [self.enumeration, self.constant, self.function, self.variable, self.class_, self.concept]
        kinds += [self.template_of_type, self.template_of_value]
        for number, declare in enumerate(kinds + self.random.choices(kinds + kinds[4:], k=28)):
            declare(number)
        self.lines += [f"void probe{number}() {{ {self.probed()}::n * x; }}" for number in range(PROBES)]

    def pick(self, choices: Sequence[str], otherwise: str = "int") -> str:
        return self.random.choice(choices) if choices else otherwise

    def one_of(self, *makers: Callable[[], str]) -> str:
        return self.random.choice(makers)()

    def type(self, depth: int = 2, own: Sequence[str] = ()) -> str:
        if depth == 0 or self.random.random() < 0.55:
            return self.pick(
                self.random.choice([INTEGERS, self.classes, self.classes, self.enumerations, own, own])
            )
        inner = self.type(depth - 1, own)
        return self.one_of(
            lambda: self.pick([f"{inner} *", f"{inner} const", f"{inner} &", f"Pointer<{inner}>", "void"]),
            lambda: self.pick(
                [f"Box<{inner}>", f"List<{inner}, int>", f"Box<{inner}[2]>", f"Box<int({inner})>"]
            ),
            lambda: f"typename If<{self.condition(own)}, {inner}, {self.type(0, own)}>::type",
            lambda: self.pick([f"__remove_cv({inner})", f"__remove_pointer({inner})", f"Tag<{inner}>"]),
            lambda: f"decltype({self.value(1)})",
        )

    def value(self, depth: int = 2, own: Sequence[str] = (), types: Sequence[str] = ()) -> str:
        if depth == 0 or self.random.random() < 0.2:
            return self.pick(self.random.choice([LITERALS, LITERALS[:8], self.constants, own, own]), "1")

        def inner() -> str:
            return self.value(depth - 1, own, types)

        return self.one_of(
            lambda: f"({inner()} {self.pick(OPERATORS)} {inner()})",
            lambda: f"({inner()} {self.pick(OPERATORS)} {inner()})",
            lambda: f"({self.pick(['-', '~', '!', '+'])}{inner()})",
            lambda: f"({inner()} ? {inner()} : {inner()})",
            lambda: f"({self.pick(INTEGERS + self.enumerations)}){inner()}",
            lambda: f"{self.pick(self.functions)}({inner()})",
            lambda: f"{self.pick(['sizeof', 'alignof'])}({self.type(1, types)})",
            lambda: f"sizeof({inner()})",
            lambda: f"{self.pick(self.variables)}<{self.type(1, types)}>" if self.variables else "2",
            lambda: self.condition(types),
        )

    def condition(self, own: Sequence[str] = ()) -> str:
        return self.one_of(
            lambda: f"__is_{self.pick(PROPERTIES)}({self.type(1, own)})",
            lambda: f"__is_{self.pick(['same', 'base_of'])}({self.type(1, own)}, {self.type(0, own)})",
            lambda: f"(sizeof({self.type(0, own)}) > 2)",
            lambda: f"{self.pick(self.concepts)}<{self.type(0, own)}>" if self.concepts else "true",
        )

    def enumeration(self, number: int) -> None:
        name, scoped = f"E{number}", self.pick(["", "", "class "])
        underlying = self.pick(["", "", f" : {self.pick(INTEGERS)}"])
        first, second, third = (f"{letter}{number}" for letter in "abc")
        values = f"{first} = {self.value(1)}, {second}, {third} = {self.value(1, [first, second])}"
        self.lines.append(f"enum {scoped}{name}{underlying} {{ {values} }};")
        self.enumerations.append(name)
        self.constants += [f"{name}::{one}" for one in (first, second, third)]
        for _ in range(self.random.randrange(4)):
            other = self.pick([name, name, "int", "long"])
            self.lines.append(
                f"constexpr int operator{self.pick(OPERATORS)}({name}, {other}) {{ return 7; }}"
            )

    def constant(self, number: int) -> None:
        self.lines.append(f"constexpr {self.pick([*INTEGERS, 'auto'])} k{number} = {self.value()};")
        self.constants.append(f"k{number}")

    def function(self, number: int) -> None:
        for _ in range(self.random.choice([1, 1, 2])):
            first, second = self.value(1, ["p"]), self.value(2, ["p"])
            body = self.pick([f"return {second};", f"if (p > 2) return {first}; return {second};"])
            if self.random.random() < 0.2:
                body = f"return p > 1 ? 1 + f{number}(p / 2) : {first};"
            head, parameter = self.random.choice(
                [("", self.pick(INTEGERS))] * 3 + [("template <class T> ", "T")]
            )
            self.lines.append(f"{head}constexpr {self.pick(INTEGERS)} f{number}({parameter} p) {{ {body} }}")
        self.functions.append(f"f{number}")

    def variable(self, number: int) -> None:
        declared = f"constexpr {self.pick(INTEGERS)} v{number}"
        self.lines.append(f"template <class T> {declared} = {self.value(1, types=['T'])};")
        self.lines.append(f"template <class T> {declared}<{self.pattern()}> = {self.value(0)};")
        self.lines.append(f"template <> {declared}<{self.type(0)}> = {self.value(0)};")
        self.variables.append(f"v{number}")

    def body(self, own: Sequence[str] = ()) -> str:
        def base() -> str:
            return self.pick(["", "virtual ", "virtual ", "private "]) + self.one_of(
                lambda: self.pick(self.classes, "Box<int>"),
                lambda: self.pick([*own, *self.classes], "Box<int>"),
                lambda: self.instance(own),
            )

        bases = ", ".join(base() for _ in range(self.random.choice([0, 0, 0, 1, 2])))
        member = self.pick(["typedef int n;", "static int n;", "" if bases else "enum { n };"])
        tag = self.pick(
            [
                "",
                "typedef char tag;",
                "typedef int *tag;",
                "static const int tag = 1;",
                "private: using tag = int;",
            ]
        )
        return f"{': ' if bases else ''}{bases} {{ {member} {tag} }};"

    def class_(self, number: int) -> None:
        self.lines.append(f"struct C{number} {self.body()}")
        self.classes.append(f"C{number}")

    def concept(self, number: int) -> None:
        parts = [self.condition(["T"]), "requires { typename T::tag; }", "(T::tag == 1)"]
        parts += [f"{concept}<T>" for concept in self.concepts]
        rest = self.pick(["", f" && {self.pick(parts)}", f" || {self.pick(parts)}"])
        self.lines.append(f"template <class T> concept K{number} = {self.pick(parts)}{rest};")
        self.concepts.append(f"K{number}")

    def pattern(self) -> str:
        return self.pick(
            ["T *", "const T", "T &", "Box<T>", "Box<T[2]>", "List<T, int>", "Pointer<T>", "const T *"]
        )

    def template_of_type(self, number: int) -> None:
        name = f"T{number}"
        self.lines.append(f"template <class T, class = void> struct {name} {self.body(['T'])}")
        tests = ["typename T::tag", "Tag<T>", "T *", "decltype(T::tag)", "Odd<T::tag>", "T[1]"]
        for _ in range(self.random.randrange(1, 4)):
            head = self.one_of(
                lambda: f"<> struct {name}<{self.type(1)}>",
                lambda: f"<class T> struct {name}<{self.pattern()}>",
                lambda: f"<class T> struct {name}<T, Void<{self.pick(tests)}>>",
                lambda: f"<class T> struct {name}<T, typename When<{self.condition(['T'])}>::type>",
                lambda: f"<{self.pick(self.concepts)} T> struct {name}<T>",
                lambda: f"<class T> requires {self.condition(['T'])} struct {name}<T>",
                lambda: f"<template <class...> class L, class... T> struct {name}<L<T...>>",
            )
            self.lines.append(f"template {head} {self.body()}")
        self.of_types.append(name)

    def template_of_value(self, number: int) -> None:
        name, kind = f"V{number}", self.pick([*INTEGERS, "auto", "auto", "auto", "auto"])
        self.lines.append(f"template <{kind} N, class = void> struct {name} {self.body()}")
        for _ in range(self.random.randrange(2, 6)):
            head = self.one_of(
                lambda: f"<> struct {name}<{self.value(0)}>",
                lambda: f"<> struct {name}<{self.value(1)}>",
                lambda: f"<{self.pick(INTEGERS)} N> struct {name}<N>",
                lambda: f"<{kind} N> struct {name}<N, typename When<bool({self.value(1, ['N'])})>::type>",
            )
            self.lines.append(f"template {head} {self.body()}")
        self.of_values.append(name)

    def instance(self, own: Sequence[str] = ()) -> str:
        return self.one_of(
            lambda: f"{self.pick(self.of_types, 'Box')}<{self.type(2, own)}>",
            lambda: f"{self.pick(self.of_values, 'Odd')}<{self.value(1)}>",
        )

    def probed(self) -> str:
        return self.one_of(
            self.instance,
            self.instance,
            lambda: self.pick(self.classes),
            lambda: f"Odd<({self.value(3)} >> {self.pick(['0', '0', '1', '7', '31', '40'])}) & 1>",
        )


def clang(path: Path, *flags: str) -> subprocess.CompletedProcess[str]:
    command = [CLANG, f"-std={STD}", "-w", "-fsyntax-only", "-ferror-limit=0", *flags, str(path)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def write_valid(lines: list[str], path: Path) -> bool:
    """Empties each line that has an error or instantiates one. False if clang fails all the same."""
    while True:
        path.write_text("\n".join(lines) + "\n")
        checked = clang(path, "-fno-caret-diagnostics", "-ftemplate-backtrace-limit=0")
        if checked.returncode == 0:
            return True
        blamed = set()
        for report in re.split(r"^(?=.*: error: )", checked.stderr, flags=re.MULTILINE)[1:]:
            places = re.findall(
                r":(\d+):\d+: (?:(?:fatal )?error|note: .*(?:requested|required) here)", report
            )
            blamed |= set(sorted(map(int, places))[-1:])
        if not any(lines[number - 1] for number in blamed):
            return False
        for number in blamed:
            lines[number - 1] = ""


def judge(binary: str, lines: list[str], path: Path, tally: Counter[str]) -> list[str]:
    dump = clang(path, "-Xclang", "-ast-dump", "-Xclang", "-ast-dump-filter=probe").stdout
    declares = {part.split(":")[0]: "-VarDecl " in part for part in dump.split("Dumping ")[1:]}
    command = [binary, "facts", f"--std={STD}", "--message-format=json", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    errors = {error["line"]: error["message"] for error in map(json.loads, done.stderr.splitlines())}
    said = {
        fact["line"]: fact["kind"]
        for fact in map(json.loads, done.stdout.splitlines())
        if fact.get("name") == "x"
    }
    faults = []
    for number, line in enumerate(lines, start=1):
        probe = re.match(r"void (probe\d+)", line)
        if probe and "readings" in errors.get(number, ""):
            tally["reported"] += 1
        elif number in errors:
            faults.append(f"{path}:{number}: {errors[number]}")
        elif probe and said.get(number) != ("declares-variable" if declares[probe[1]] else "uses-value"):
            faults.append(f"{path}:{number}: a wrong tree: {line}")
        elif probe:
            tally["decided"] += 1
    tally["faults"] += len(faults)
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", metavar="SECATEUR", help="the binary to judge")
    parser.add_argument(
        "--first", type=positive, default=1, metavar="SEED", help="the first seed (default: 1)"
    )
    parser.add_argument("--programs", type=positive, default=50, metavar="N", help="how many (default: 50)")
    args = parser.parse_args()
    binary, folder = locate(args.secateur), Path(tempfile.mkdtemp(prefix="decisions-"))
    locate(CLANG)
    tally: Counter[str] = Counter()
    for seed in range(args.first, args.first + args.programs):
        lines, path = Program(seed).lines, folder / f"seed-{seed}.ii"
        if not write_valid(lines, path):
            print(f"seed {seed}: skipped, since clang fails on it")
            path.unlink()
        elif faults := judge(binary, lines, path, tally):
            print(*faults, sep="\n", flush=True)
        else:
            path.unlink()
    if not tally["faults"]:
        folder.rmdir()
    print(f"{tally['decided']} decided, {tally['reported']} reported as ambiguous, {tally['faults']} faults")
    return 1 if tally["faults"] or not tally["decided"] else 0


if __name__ == "__main__":
    run_tool(main)
