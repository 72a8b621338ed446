import json
import subprocess
import sys
from pathlib import Path

import pytest

import secateur

EXAMPLES = Path(__file__).parent.parent / "examples"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    header = (
        "/* A cell. */\nstruct cell {\n  /* Its value. */\n  int n;\n};\n/* Doubles. */\nint twice(int);\n"
    )
    (tmp_path / "cell.h").write_text(header + "static int one(void) { return twice(1); }\n")
    (tmp_path / "a.c").write_text('#include "cell.h"\nint a(struct cell *c) { return twice(c->n + N); }\n')
    (tmp_path / "b.c").write_text(
        '#include "cell.h"\nint b(long n, int (*f)(int)) { return ~twice(n) + f(1); }\n'
    )
    entries = [
        {"directory": str(tmp_path), "file": name, "arguments": ["cc", "-DN=1", name]}
        for name in ("a.c", "b.c")
    ]
    (tmp_path / "compile_commands.json").write_text(json.dumps(entries))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_project_reads_its_database_and_its_overlays(folder):
    project = secateur.Project(database=folder)
    assert [path.name for path in project.files] == ["a.c", "b.c"]
    project.overlay("b.c", "int m = N;")
    assert [fact.name for fact in project.parse("b.c", only="main", macros=True).facts] == ["m", "N"]


def test_a_search_has_each_match_once_and_takes_conditions(folder):
    project = secateur.Project(database=folder)
    assert [match.captures["X"] for match in project.search("twice($X)")] == ["c->n + N", "n", "1"]
    assert [match.text for match in project.search("twice($X)", types={"X": "long"})] == ["twice(n)"]
    assert [
        match.line for match in secateur.Project(partial=True).search("$X", ["."], refers_to=("cell.h", 4))
    ] == [2]
    with pytest.raises(secateur.PatternError) as caught:
        project.search("a + * / b")
    assert caught.value.column == 7


def test_rewriting(folder):
    project = secateur.Project(partial=True)
    (rewrite,) = project.rewrite(project.search("twice($X)", ["b.c"]), "$X * 2")
    assert "+int b(long n, int (*f)(int)) { return ~(n * 2) + f(1); }" in rewrite.diff
    rewrite.write()
    assert (folder / "b.c").read_text() == rewrite.text
    unit = secateur.parse_text("int n = twice(1 + 2);")
    assert unit.rewrite(unit.search("twice($X)"), "$X * 2")[0].text == "int n = (1 + 2) * 2;"


def example(name, *words):
    return subprocess.run([sys.executable, EXAMPLES / name, *words], capture_output=True, text=True)


def test_the_call_graph_example(folder):
    assert example("call_graph.py", "b.c").stdout == 'digraph calls {\n    "b" -> "twice";\n}\n'


def test_the_interface_example(folder):
    found = json.loads(example("interface.py", "cell.h").stdout)
    assert found["functions"][0] == {"name": "twice", "type": "int (int)", "comment": "/* Doubles. */"}
    member = {"name": "n", "type": "int", "comment": "/* Its value. */"}
    assert found["structs"] == [{"name": "cell", "comment": "/* A cell. */", "members": [member]}]


def test_the_lint_example(folder):
    text = "void f(int *p) { int a[4]; memset(a, 0, sizeof(a)); memset(p, 0, sizeof(%sp)); }\n"
    (folder / "c.c").write_text(text % "")
    assert example("pointer_size.py", "c.c").stdout == "c.c:1:53: `p` is a pointer\n"
    assert example("pointer_size.py", "--fix", "c.c").returncode == 0
    assert (folder / "c.c").read_text() == text % "*"
