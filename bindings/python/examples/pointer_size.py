"""Find each `memset` that clears only as many bytes as its pointer has. With --fix, mend them.

usage: python pointer_size.py [--fix] FILE...
"""

from __future__ import annotations

import sys

import secateur


def is_of_pointer(unit: secateur.Unit, match: secateur.Match) -> bool:
    """The same call is right for an array."""
    start = unit.node_at(match.line, match.column)
    call = start and next((own for own in start.ancestors() if own.kind == "call"), None)
    arguments = call and call.child("arguments")
    return bool(arguments and (arguments.children[0].type or "").endswith(("*", "*const", "*restrict")))


def main(words: list[str]) -> int:
    project, fixes, count = secateur.Project(partial=True), "--fix" in words, 0
    for path in (word for word in words if word != "--fix"):
        unit = project.parse(path)
        wrong = [match for match in unit.search("memset($P, $V, sizeof($P))") if is_of_pointer(unit, match)]
        for match in wrong:
            print(f"{match.file}:{match.line}:{match.column}: `{match.captures['P']}` is a pointer")
        for rewrite in unit.rewrite(wrong if fixes else [], "memset($P, $V, sizeof(*$P))"):
            rewrite.write()
        count += len(wrong)
    return int(count > 0 and not fixes)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
