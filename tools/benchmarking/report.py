"""What a section of the benchmark has found, and its form in Markdown."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from benchmarking.measure import Cost, Failure, Outcome

MEGABYTE = 1_000_000
TIMES = "\N{MULTIPLICATION SIGN}"
RELATIONS = {"at most": operator.le, "at least": operator.ge, "under": operator.lt}
NOT_MEASURED = "One more target, under 10 heap allocations for 1,000 tokens, is judged by the heap profile."


def time_ratio(part: Outcome, whole: Outcome) -> float | None:
    return part.seconds / whole.seconds if isinstance(part, Cost) and isinstance(whole, Cost) else None


def memory_ratio(part: Outcome, whole: Outcome) -> float | None:
    return part.peak_bytes / whole.peak_bytes if isinstance(part, Cost) and isinstance(whole, Cost) else None


def milliseconds(outcome: Outcome) -> float | None:
    return outcome.seconds * 1000 if isinstance(outcome, Cost) else None


def megabytes(outcome: Outcome) -> float | None:
    return outcome.peak_bytes / MEGABYTE if isinstance(outcome, Cost) else None


def figure(value: float | None, unit: str) -> str:
    """A value to about three digits; None stands for a run that failed."""
    if value is None:
        return "failed"
    return f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}{unit}"


def time_cell(outcome: Outcome) -> str:
    spread = f" ± {outcome.spread:.0%}" if isinstance(outcome, Cost) else ""
    return figure(milliseconds(outcome), " ms") + spread


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def cost_table(outcomes: Mapping[str, Outcome], baselines: Sequence[str]) -> str:
    """A row for each program, with its time as a multiple of each baseline's."""
    return table(
        ["program", "time", "peak memory", *(f"time / `{name}`" for name in baselines)],
        (
            [
                f"`{name}`",
                time_cell(outcome),
                figure(megabytes(outcome), " MB"),
                *(figure(time_ratio(outcome, outcomes[baseline]), TIMES) for baseline in baselines),
            ]
            for name, outcome in outcomes.items()
        ),
    )


class Target(NamedTuple):
    what: str
    value: float | None
    relation: Literal["at most", "at least", "under"]
    limit: float
    unit: str = TIMES

    def row(self) -> list[str]:
        met = self.value is not None and RELATIONS[self.relation](self.value, self.limit)
        goal = f"{self.relation} {self.limit:g}{self.unit}"
        return [self.what, goal, figure(self.value, self.unit), "met" if met else "**missed**"]


class Chart(NamedTuple):
    title: str
    unit: str
    bars: Mapping[str, float | None]


class Curves(NamedTuple):
    title: str
    across: str
    unit: str
    lines: Mapping[str, Mapping[int, float | None]]


@dataclass
class Report:
    blocks: list[str] = field(default_factory=list)
    """Headings, paragraphs and tables."""
    targets: list[Target] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    curves: list[Curves] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def note_failures(self, title: str, outcomes: Mapping[str, Outcome]) -> None:
        for name, outcome in outcomes.items():
            if isinstance(outcome, Failure):
                self.failures.append(f"{title}, {name}: {outcome.reason}")

    def markdown(self) -> str:
        targets = table(["measure", "target", "found", "verdict"], (target.row() for target in self.targets))
        blocks = [*self.blocks, "## Targets", targets, NOT_MEASURED]
        if self.failures:
            blocks += ["## Runs that failed", "\n".join(f"- {failure}" for failure in self.failures)]
        return "\n\n".join(blocks) + "\n"
