"""Reading what `secateur batch` leaves."""

import json
from pathlib import Path
from typing import Any

from programs import ToolError

Record = dict[str, Any]


def report(out: Path, name: str = "report.jsonl") -> list[Record]:
    return [json.loads(line) for line in (out / name).read_text().splitlines()]


def results(out: Path) -> list[tuple[Record, bytes]]:
    """Each input's record without its time, and its result."""
    return [({**record, "time_ms": 0}, (out / record["output"]).read_bytes()) for record in report(out)]


def require(holds: object, what: str) -> None:
    """Says that something holds, or fails."""
    if not holds:
        raise ToolError(f"it is not so that {what}")
    print(f"ok: {what}", flush=True)
