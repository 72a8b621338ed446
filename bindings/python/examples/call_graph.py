"""Print which function calls which, for Graphviz.

usage: python call_graph.py FILE [COMPILER FLAGS] | dot -Tsvg > calls.svg
"""

from __future__ import annotations

import sys

import secateur


def function_name(node: secateur.Node | None) -> str | None:
    """The name, if a node is a use of a function. A call through a pointer has none."""
    declaration = node and node.declaration
    fact = declaration and declaration.fact
    return fact.name if fact and fact.kind == "declares-function" else None


def calls(unit: secateur.Unit, file: str) -> set[tuple[str, str]]:
    found = set()
    for definition in unit.root.walk("function-definition"):
        declarator = definition.child("declarator")
        if declarator and definition.file == file:
            caller = next(declarator.walk("identifier")).text
            callees = (function_name(call.child("function")) for call in definition.walk("call"))
            found |= {(caller, callee) for callee in callees if callee}
    return found


if __name__ == "__main__":
    print("digraph calls {")
    for caller, callee in sorted(calls(secateur.parse(sys.argv[1], sys.argv[2:]), sys.argv[1])):
        print(f'    "{caller}" -> "{callee}";')
    print("}")
