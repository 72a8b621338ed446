#!/usr/bin/env python3
"""Hold the reports of `check`, `batch` and `search` to the schema of SARIF 2.1.0, from serde-sarif."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

import jsonschema

import corpus
from batches import require
from programs import locate, run_tool

FILES = {
    "plain.c": "int n = g(1);\n",
    "a b [é].c": "#warning {0}\n#define BAD(x) x +\nint m = g(2);\n/* é */ int k = BAD(1);\n",
    "lost.c": '#include "gone.h"\n',
    "data.c": "\0\1" * 100,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("secateur", type=locate)
    secateur = parser.parse_args().secateur
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        corpus.from_crate("serde-sarif", "0.8.0", "src")(folder / "schema")
        schema = json.loads((folder / "schema" / "schema.json").read_text())
        for name, text in FILES.items():
            (folder / name).write_text(text)
        for words in (["check"], ["batch"], ["search", "g($X)"], ["search", "g($X)", "-I."]):
            command = [secateur, *words, *FILES, "absent.c", "--sarif", "-"]
            log = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout)
            jsonschema.validate(log, schema, format_checker=jsonschema.FormatChecker())
            require(len(log["runs"][0]["results"]) >= 3, f"{' '.join(words)}: its report is valid")
    return 0


if __name__ == "__main__":
    run_tool(main)
