"""Print the functions and structs of a C header as JSON, with their types and comments.

usage: python interface.py HEADER [COMPILER FLAGS]
"""

from __future__ import annotations

import json
import sys
from typing import Any

import secateur

ITEMS = ("declaration", "function-definition", "member-declaration")


def comment(node: secateur.Node) -> str:
    return "\n".join(next(own for own in node.ancestors() if own.kind in ITEMS).comments)


def interface(unit: secateur.Unit) -> dict[str, list[dict[str, Any]]]:
    functions: list[dict[str, Any]] = []
    structs: dict[secateur.Node, dict[str, Any]] = {}
    for fact in unit.facts:
        node = fact.node
        if node and fact.kind == "declares-function":
            functions.append({"name": fact.name, "type": fact.type, "comment": comment(node)})
        elif node and fact.kind == "declares-member":
            struct = next(own for own in node.ancestors() if own.kind == "struct-definition")
            tag = struct.child("tag")
            empty: dict[str, Any] = {"name": tag and tag.text, "comment": comment(struct), "members": []}
            member = {"name": fact.name, "type": fact.type, "comment": comment(node)}
            structs.setdefault(struct, empty)["members"].append(member)
    return {"functions": functions, "structs": list(structs.values())}


if __name__ == "__main__":
    print(json.dumps(interface(secateur.parse(sys.argv[1], sys.argv[2:], only="main")), indent=2))
