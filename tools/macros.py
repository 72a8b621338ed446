#!/usr/bin/env python3
"""Make random macros and conditions, and hold `secateur preprocess` to gcc wherever gcc and clang agree.

A case depends on its seed alone. One that fails is printed with that.
"""

import argparse
import random
import subprocess
from collections import Counter

from programs import CLANG, locate, positive, run_tool
from sources import tokens

NAMES = ["A", "B", "C", "F", "G", "H"]
PARAMETERS = [None, None, [], ["x"], ["x"], ["x", "y"], ["..."], ["x", "..."], ["x", "rest..."]]
PLAIN = [*"aabbcc1122+-<=.", '"s\\n"', "'c'", "__LINE__"]
OPERATORS = ["+", "-", "*", "/", "%", "<<", ">>", "<", ">=", "==", "!=", "&", "^", "|", "&&", "||"]
NUMBERS = ["0", "1", "2", "7u", "63", "0x7fffffffffffffff", "0xffffffffffffffff", "'a'", "'\\377'", "010"]


class Case:
    """The text for one seed."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.parameters = {name: self.random.choice(PARAMETERS) for name in NAMES}

    def call(self, own: list[str], depth: int) -> str:
        name = self.random.choice(NAMES)
        parameters = self.parameters[name]
        if parameters is None or self.random.random() < 0.15:
            return name
        is_variadic = any(each.endswith("...") for each in parameters)
        count = len(parameters) + (self.random.randint(-1, 1) if is_variadic else 0)
        return f"{name}({','.join(self.words(own, depth + 1) for _ in range(count))})"

    def word(self, own: list[str], depth: int) -> str:
        pick, roll = self.random.choice, self.random.random()
        if roll < 0.35 and depth < 3:
            return self.call(own, depth)
        if roll < 0.4 and depth < 3:
            return f"({self.words(own, depth + 1)})"
        if not own or roll < 0.55:
            return pick(PLAIN)
        if roll < 0.62:
            return f"#{pick(own)}"
        if roll < 0.68:
            return f"{pick([*own, 'a', 'A'])} ## {pick([*own, '1', '1'])}"
        if roll < 0.76 and own[-1] == "__VA_ARGS__":
            inner = self.words(own[:-1], depth + 1)
            return pick([", ## __VA_ARGS__", f"__VA_OPT__({inner})", f"a ## __VA_OPT__({inner})"])
        return pick(own)

    def words(self, own: list[str], depth: int) -> str:
        return " ".join(self.word(own, depth) for _ in range(self.random.choice([0, 1, 1, 1, 2, 3])))

    def definition(self, name: str) -> str:
        parameters = self.parameters[name]
        own = [each.removesuffix("...") or "__VA_ARGS__" for each in parameters or []]
        head = name if parameters is None else f"{name}({','.join(parameters)})"
        return f"#define {head} {self.words(own, 1)} {self.words(own, 1)}"

    def condition(self, depth: int) -> str:
        pick, roll = self.random.choice, self.random.random()
        if depth == 0 or roll < 0.2:
            return pick([*NUMBERS, "defined A", "defined(Z)", "Z"])
        first, second, third = (self.condition(depth - 1) for _ in range(3))
        if roll < 0.8:
            return f"{first} {pick(OPERATORS)} {second}"
        return f"{pick('-+~!')}({first})" if roll < 0.9 else f"({first} ? {second} : {third})"

    def text(self) -> str:
        lines = [self.definition(name) for name in NAMES]
        lines += ["#define STRING(...) #__VA_ARGS__", "#define EXPANDED(...) STRING(__VA_ARGS__)"]
        lines += [f"{self.call([], 0)} {self.words([], 1)} ;" for _ in range(3)]
        lines += [f"EXPANDED({self.call([], 1)})", f"#if {self.condition(3)}", "yes", "#endif", ""]
        return "\n".join(lines)


def expand(command: list[str], text: str) -> list[bytes] | None:
    """The tokens, unless the text is refused."""
    done = subprocess.run([*command, "-P", "-"], input=text.encode(), capture_output=True, check=False)
    return tokens(done.stdout) if done.returncode == 0 else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur", type=locate)
    parser.add_argument("--first", type=int, default=0, help="the first seed (default: 0)")
    parser.add_argument("--cases", type=positive, default=500, help="default: 500")
    args = parser.parse_args()
    gcc, clang = ([locate(name), "-E", "-w", "-xc"] for name in ("gcc", CLANG))
    tally: Counter[str] = Counter()
    for seed in range(args.first, args.first + args.cases):
        text = Case(seed).text()
        expected, found = expand(gcc, text), expand([args.secateur, "preprocess"], text)
        if found == expected:
            tally["refused alike" if found is None else "expanded alike"] += 1
        elif expected != expand(clang, text):
            tally["left open by gcc and clang"] += 1
        else:
            tally["failed"] += 1
            print(f"seed {seed}:\n{text}gcc: {expected}\nsecateur: {found}\n")
    print(", ".join(f"{count} {name}" for name, count in tally.most_common()))
    return 0 if tally["expanded alike"] and not tally["failed"] else 1


if __name__ == "__main__":
    run_tool(main)
