import gc
import multiprocessing
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import secateur

TEXT = """#define TWICE(x) (2 * (x))
struct point { long x; };
/* The width. */
long width(struct point *p, char n) { return TWICE(p->x) + n; }
"""


def test_a_node_has_its_kind_text_place_and_relatives():
    unit = secateur.parse_text(TEXT)
    total = next(unit.root.walk("additive-expression"))
    assert (total.text, total.line, total.column) == ("TWICE(p->x) + n", 4, 46)
    assert total.expanded_text == "(2 * (p->x)) + n"
    assert [child.label for child in total.children] == ["left", "operator", "right"]
    assert total.child("left").macro == "TWICE"
    assert total.children[0].parent == total and len({total, total.children[0].parent}) == 1
    assert total.ancestors()[-1] == unit.root and unit.root.parent is None
    assert next(unit.root.walk("function-definition")).comments == ["/* The width. */"]


def test_the_walk_has_each_node_once_in_the_order_of_the_text():
    def by_children(node):
        return [node, *(each for child in node.children for each in by_children(child))]

    definition = next(secateur.parse_text(TEXT).root.walk("function-definition"))
    assert list(definition.walk()) == by_children(definition)


def test_types_and_declarations():
    unit = secateur.parse_text(TEXT)
    access = next(unit.root.walk("member-access"))
    assert (access.type, access.child("object").type) == ("long", "struct point *")
    assert (access.declaration.line, access.child("object").declaration.column) == (2, 26)
    used = unit.facts[-1]
    assert (used.kind, used.name, used.type, used.assumed) == ("uses-value", "n", "char", False)
    assert str(used.declared) == "<text>.c:4:34" and used.node.fact.offset == used.offset


def test_a_node_keeps_its_tree_alive():
    node = next(secateur.parse_text(TEXT).root.walk("return-statement"))
    fact = secateur.parse_text("int n;").facts[0]
    gc.collect()
    assert (node.parent.parent.kind, fact.name) == ("compound-statement", "n")


def test_cxx_flags_and_partial_readings(tmp_path):
    unit = secateur.parse_text("template <class T> concept C = true;", "c++", ["-std=c++20"])
    assert "declares-concept" in [fact.kind for fact in unit.facts]
    (tmp_path / "a.c").write_text('#include "gone.h"\nvoid f(void) { a * b; }')
    unit = secateur.parse(tmp_path / "a.c", partial=True)
    assert unit.missing_headers == ["gone.h"] and unit.facts[-1].assumed
    assert not secateur.parse(tmp_path / "a.c", ["-Da=int"], True).facts[-1].assumed


def test_errors_have_places(tmp_path):
    (error,) = secateur.parse_text("int n = ;").diagnostics
    assert (error.line, error.column, error.severity) == (1, 9, "error")
    with pytest.raises(secateur.PreprocessorError) as caught:
        secateur.parse_text('\n#include "gone.h"')
    assert (caught.value.line, caught.value.column, len(caught.value.diagnostics)) == (2, 10, 1)
    with pytest.raises(FileNotFoundError):
        secateur.parse(tmp_path / "gone.c")
    with pytest.raises(ValueError, match="rust"):
        secateur.parse_text("", "rust")


def test_a_panic_is_an_exception():
    with pytest.raises(secateur.InternalError, match="asked for"):
        secateur._secateur._panic()
    assert secateur.parse_text("int n;").facts


def test_a_grammar_of_ones_own(tmp_path):
    module = tmp_path / "until.ag"
    module.write_text(
        'import c\niteration-statement |= [until] "until" "(" expression ")" body:secondary-block\n'
    )
    for partial in (False, True):
        unit = secateur.parse_text(
            "void f(int n) { until (n) n++; }", partial=partial, grammar=secateur.Grammar(module)
        )
        assert next(unit.root.walk("until")).child("body").text == "n++;"
    module.write_text("import c\nstatement |= nothing-such\n")
    with pytest.raises(secateur.GrammarError) as caught:
        secateur.Grammar(module)
    assert caught.value.line == 2


def test_a_tree_shows_itself():
    unit = secateur.parse_text('#include <stddef.h>\nchar *s = "<script>";')
    assert (
        repr(unit.root.children[0].children[-1])
        == '<Node declaration at <text>.c:2:1: char *s = "<script>";>'
    )
    assert "\n    declaration\n" in str(unit) and "size_t" not in str(unit)
    page = unit._repr_html_()
    assert (
        "&lt;script&gt;" in page
        and "<script>" not in page
        and page.count("<details") == page.count("</details>")
    )


def test_parsing_lets_other_threads_run():
    text = "".join(f"int f{n}(int a) {{ return a * {n}; }}\n" for n in range(30_000))
    thread, turns = threading.Thread(target=secateur.parse_text, args=[text]), 0
    # With this interval, the other thread runs only while the lock is given up freely.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        thread.start()
        while thread.is_alive():
            turns += 1
            time.sleep(0.0005)
    finally:
        sys.setswitchinterval(interval)
    assert turns > 5


def count_facts(text):
    return len(secateur.parse_text(text).facts)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_parse():
    assert count_facts("int a;") == 1
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_facts, ["int a, b;"]).get(60) == 2


def test_the_command_is_installed(tmp_path):
    (tmp_path / "a.c").write_text("int n = g(1);\n")
    command = Path(sys.executable).with_name("secateur")
    assert subprocess.check_output([command, "search", "g($X)"], cwd=tmp_path) == b"a.c:1:9:int n = g(1);\n"
    assert subprocess.check_output([command, "batch", "."], cwd=tmp_path).startswith(b"1 file: 1 ok")
    assert subprocess.run([command, "check", "gone.c"], cwd=tmp_path, capture_output=True).returncode == 2
