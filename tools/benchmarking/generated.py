"""Programs that grow in one direction each, to show how the cost grows with them."""

from collections.abc import Callable
from typing import NamedTuple

ONE_LINE = "int main(void) { return 0; }\n"


def many_functions(n: int) -> str:
    body = "(T a, T *b) { T c = a * *b; return (T)(c) + 1; }"
    return "typedef int T;\n" + "".join(f"T f{i:06}{body}\n" for i in range(n))


def huge_function(n: int) -> str:
    lines = "".join(f"T v{i:06} = (T)(a) * 2; a += v{i:06};\n" for i in range(n))
    return f"typedef int T;\nint f(int a) {{\n{lines}return a;\n}}\n"


def initializer(n: int) -> str:
    return "int table[] = {\n" + "".join(f"{i % 1000},\n" for i in range(n)) + "};\n"


def typedefs(n: int) -> str:
    return "typedef int t000000;\n" + "".join(f"typedef t{i // 2:06} t{i:06};\n" for i in range(1, n))


def returning(expression: str) -> str:
    return f"typedef int T;\nint f(int);\nint g(int a, int b, int c, int x) {{\nreturn {expression};\n}}\n"


def long_sum(n: int) -> str:
    return returning("\n+ ".join(["x"] * n))


def else_if_chain(n: int) -> str:
    branches = "else ".join(f"if (x == {i % 1000}) return {i % 7};\n" for i in range(n))
    return f"int f(int x) {{\n{branches}return -1;\n}}\n"


def nested_ambiguities(n: int) -> str:
    return returning("(T)(f)(\n" * n + "x" + ")" * n)


def cast_or_subtraction_chain(n: int) -> str:
    return returning("-".join(f"({'abc'[i % 3]})" for i in range(n)))


def nested_templates(n: int) -> str:
    return f"template <class> struct A {{}};\n{'A<' * n}int{'>' * n} x;\n"


def namesakes(n: int) -> str:
    return "".join(f"namespace n{i:06} {{ struct x; x *y; }}\n" for i in range(n))


class Shape(NamedTuple):
    name: str
    write: Callable[[int], str]
    size: int
    suffix: str = ".i"


LINEAR = [
    Shape("many functions", many_functions, 100_000),
    Shape("one huge function", huge_function, 100_000),
    Shape("an initializer", initializer, 1_000_000),
    Shape("typedefs", typedefs, 100_000),
    Shape("a sum", long_sum, 100_000),
    Shape("an else-if chain", else_if_chain, 10_000),
    Shape("nested `(T)(f)(x)`", nested_ambiguities, 10_000),
    Shape("C++: `A<A<...>>`", nested_templates, 10_000, ".ii"),
    Shape("C++: one name in many namespaces", namesakes, 100_000, ".ii"),
]
CHAIN = Shape("`(a)-(b)-(c)-...`", cast_or_subtraction_chain, 1_000)
