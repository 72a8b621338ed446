#!/usr/bin/env python3
"""Find import circles between the files of each crate of the workspace. Exit with 1 if there is one.

A file imports another if it names an item that the other defines, in a `use` (a `pub use` too) or in a
path. A name is followed through re-exports to its definition. `mod x;` imports nothing, and neither do
comments, strings or method calls.
"""

import argparse
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

from programs import REPOSITORY, output_of, run_tool

TOKEN = re.compile(
    r"""//[^\n]* | /\*.*?\*/
      | [bc]?r(?P<fence>\#*)".*?"(?P=fence) | "(?:\\.|[^"\\])*" | '(?:\\.[^']*|[^'\\])'
      | (?P<code>\w+ | :: | \S)""",
    re.VERBOSE | re.DOTALL,
)
DEFINERS = {"struct", "enum", "union", "trait", "type", "fn", "const", "static"}

Segments = tuple[str, ...]
# For each file, the files that it imports, each with a path that says so.
Imports = dict[Path, dict[Path, str]]


@dataclass(eq=False)
class Module:
    file: Path
    # Where the files of its own modules are.
    folder: Path
    parent: "Module | None" = None
    children: "dict[str, Module]" = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)
    used: dict[str, Segments] = field(default_factory=dict)
    globs: list[Segments] = field(default_factory=list)
    paths: list[Segments] = field(default_factory=list)
    macros: set[str] = field(default_factory=set)

    def walk(self) -> "Iterator[Module]":
        yield self
        for child in self.children.values():
            yield from child.walk()


class Reader:
    """Reads the modules, definitions and paths of one file."""

    def __init__(self, file: Path) -> None:
        found = TOKEN.finditer(file.read_text(encoding="utf-8"))
        # In reverse, with padding for looking ahead.
        self.tokens = ["", "", *reversed([match["code"] for match in found if match["code"]])]

    def peek(self, ahead: int = 0) -> str:
        return self.tokens[-1 - ahead]

    def take(self) -> str:
        return self.tokens.pop() if self.peek() else ""

    def module(self, module: Module) -> Module:
        """Reads up to the brace that ends the module, or to the end of the file."""
        depth = 0
        while (token := self.take()) and (depth > 0 or token != "}"):
            depth += (token == "{") - (token == "}")
            if token == "mod" and self.peek(1) in (";", "{"):
                self.child(module)
            elif token == "use" and self.peek() != "<":
                self.use_tree(module, ())
            elif token == "macro_rules":
                module.macros.add(self.peek(1))
            elif token in DEFINERS and depth == 0:
                module.defined.add(self.peek())
            elif token.isidentifier() and self.peek() == "::":
                module.paths.append(self.path(token))
        return module

    def child(self, parent: Module) -> None:
        name, is_inline = self.take(), self.take() == "{"
        folder = parent.folder / name
        if is_inline:
            parent.children[name] = self.module(Module(parent.file, folder, parent))
        for file in (parent.folder / f"{name}.rs", folder / "mod.rs"):
            if not is_inline and file.is_file():
                parent.children[name] = Reader(file).module(Module(file, folder, parent))

    def path(self, first: str) -> Segments:
        segments = [first]
        while self.peek() == "::" and self.peek(1).isidentifier():
            self.take()
            segments.append(self.take())
        return tuple(segments)

    def use_tree(self, module: Module, prefix: Segments) -> None:
        token = self.take()
        if token == "{":
            while self.peek() not in ("}", ""):
                self.use_tree(module, prefix)
                if self.peek() == ",":
                    self.take()
            self.take()
        elif token == "*":
            module.globs.append(prefix)
            module.paths.append(prefix)
        elif token == "::":
            self.use_tree(module, prefix)
        elif self.peek() == "::":
            self.use_tree(module, (*prefix, token))
        else:
            path = prefix if token == "self" and prefix else (*prefix, token)
            name = path[-1]
            if self.peek() == "as":
                _, name = self.take(), self.take()
            module.used[name] = path
            module.paths.append(path)


# A module, or the file that defines an item; or None for what is not in the crate.
Meaning = Module | Path | None
Seen = frozenset[tuple[Module, str]]


def look_up(module: Module, name: str, seen: Seen) -> Meaning:
    if name in module.children:
        return module.children[name]
    if name in module.defined:
        return module.file
    if (module, name) in seen:
        return None
    seen |= {(module, name)}
    if name in module.used:
        return resolve(module, module.used[name], seen)
    # An exported macro is an item of the crate's root, wherever it is written.
    for holder in [module] if module.parent else module.walk():
        if name in holder.macros:
            return holder.file
    sources = (resolve(module, glob, seen) for glob in module.globs)
    found = (look_up(source, name, seen) for source in sources if isinstance(source, Module))
    return next(filter(None, found), None)


def resolve(module: Module, path: Segments, seen: Seen = frozenset()) -> Meaning:
    meaning: Meaning = module
    for index, name in enumerate(path):
        if not isinstance(meaning, Module):
            break
        if name == "crate":
            while meaning.parent:
                meaning = meaning.parent
        elif name == "super":
            meaning = meaning.parent
        elif name != "self":
            # A name that a module is asked for and that is not seen in it is made by a macro there.
            is_own = index > 0 and name not in meaning.used
            meaning = look_up(meaning, name, seen) or (meaning.file if is_own else None)
    return meaning


def imports_of(root: Path) -> Imports:
    imports: Imports = {}
    for module in Reader(root).module(Module(root, root.parent)).walk():
        for path in module.paths:
            meaning = resolve(module, path)
            # To name a module is not yet to use any of its items, but a glob takes them all.
            if isinstance(meaning, Module):
                meaning = meaning.file if path in module.globs else None
            if meaning and meaning != module.file:
                imports.setdefault(module.file, {}).setdefault(meaning, "::".join(path))
    return imports


def reachable(imports: Imports, start: Path) -> set[Path]:
    reached: set[Path] = set()
    work = [start]
    while work:
        new = imports.get(work.pop(), {}).keys() - reached
        reached |= new
        work += new
    return reached


def circles(imports: Imports) -> list[list[Path]]:
    """The largest sets of files of which each imports all the others, directly or not."""
    reach = {file: reachable(imports, file) for file in imports}
    groups = {frozenset(other for other in reach[file] if file in reach.get(other, ())) for file in imports}
    return sorted(sorted(group) for group in groups if group)


def one_way_round(imports: Imports, files: list[Path]) -> list[Path]:
    try:
        TopologicalSorter({file: [to for to in imports[file] if to in files] for file in files}).prepare()
    except CycleError as error:
        return list(reversed(error.args[1]))
    return []


def crate_roots() -> list[Path]:
    command = ["cargo", "metadata", "--no-deps", "--format-version=1", "--manifest-path"]
    packages = json.loads(output_of([*command, REPOSITORY / "Cargo.toml"]))["packages"]
    return [Path(target["src_path"]) for package in packages for target in package["targets"]]


def shown(file: Path) -> Path:
    return file.relative_to(REPOSITORY) if file.is_relative_to(REPOSITORY) else file


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roots", nargs="*", type=Path, metavar="ROOT.rs", help="only these crates")
    roots: list[Path] = parser.parse_args().roots or crate_roots()
    count = 0
    for root in roots:
        if not root.is_file():
            parser.error(f"there is no file {root}")
        imports = imports_of(root.resolve())
        for files in circles(imports):
            count += 1
            print(f"{len(files)} files import each other:", *map(shown, files))
            way = one_way_round(imports, files)
            for file, other in pairwise(way):
                print(f"  {shown(file)} takes `{imports[file][other]}` from {shown(other)}")
    print(f"{count} import circles in {len(roots)} crates")
    return int(count > 0)


if __name__ == "__main__":
    run_tool(main)
