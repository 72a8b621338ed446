#!/usr/bin/env python3
"""Run `secateur batch` on the compilation databases that CMake and Bear write for a small project."""

import argparse
import json
import tempfile
from pathlib import Path

from batches import report, require
from programs import locate, output_of, run_tool

FILES = {
    "my includes/own.h": "typedef int cell;\n",
    "src/first.h": "typedef char forced;\n",
    "src/main.c": "#include <own.h>\nforced *NAME = TEXT;\ncell inline;\nint main(void) { return 0; }\n",
    "src/lib/main.c": "#include <own.h>\ncell in_library;\n",
    "src/shape.cpp": "#include <own.h>\nstruct shape { cell sides; };\nint constexpr;\n",
    "src/start.S": "",
    "CMakeLists.txt": """
cmake_minimum_required(VERSION 3.16)
project(sample C CXX ASM)
set(CMAKE_C_STANDARD 90)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 98)
add_library(parts src/lib/main.c src/shape.cpp src/start.S)
target_include_directories(parts PUBLIC "my includes")
add_executable(sample src/main.c)
target_compile_definitions(sample PRIVATE NAME=greeting TEXT="two words")
target_precompile_headers(sample PRIVATE src/first.h)
target_link_libraries(sample parts)
""",
    "flags.rsp": '-I"my includes" -O2\n',
    "Makefile": """
all:
\tcc @flags.rsp -std=c89 -include src/first.h -DNAME=greeting '-DTEXT="two words"' -MD -c src/main.c
\tcd src/lib && cc -I '../../my includes' -c main.c
\tc++ @flags.rsp -std=c++98 -c src/shape.cpp
""",
}
# `inline` and `constexpr` are names only in the dialects that the project asks for.
DECLARED = {"greeting", "inline", "in_library", "sides", "constexpr"}

CMAKE = ["cmake", "-S.", "-Bbuild", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
WRITERS = {
    "CMake": CMAKE,
    "CMake with response files": [*CMAKE, "-DCMAKE_C_USE_RESPONSE_FILE_FOR_INCLUDES=ON"],
    "Bear": ["bear", "--output", "build/compile_commands.json", "--", "make"],
}


def check(secateur: str, name: str, folder: Path) -> None:
    for path, text in FILES.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    (folder / "build").mkdir()
    output_of(WRITERS[name], folder)
    out = folder / "out"
    output_of([secateur, "batch", folder / "build/compile_commands.json", "--out", out, "--emit", "facts"])
    lines = [line for record in report(out) for line in (out / record["output"]).read_text().splitlines()]
    require(
        {json.loads(line).get("name") for line in lines} >= DECLARED, f"the flags from {name} are followed"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("secateur")
    secateur = locate(parser.parse_args().secateur)
    for name in WRITERS:
        with tempfile.TemporaryDirectory() as scratch:
            check(secateur, name, Path(scratch, "le projet é"))
    return 0


if __name__ == "__main__":
    run_tool(main)
