"""The benchmark's charts, as one picture."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from benchmarking.report import Chart, Curves, figure

SECATEUR, VARIANT, PEER, INK = "#2b8a57", "#9bcfb2", "#b7bec7", "#24292f"


def colour(label: str) -> str:
    return SECATEUR if label.startswith("secateur") else VARIANT if label.startswith("--") else PEER


def draw_chart(axes: Axes, chart: Chart) -> None:
    labels = sorted(chart.bars, key=lambda label: chart.bars[label] or float("inf"))
    lengths = [chart.bars[label] or 0 for label in labels]
    bars = axes.barh(labels, lengths, height=0.68, color=[colour(label) for label in labels])
    values = axes.bar_label(bars, [figure(chart.bars[label], chart.unit) for label in labels], padding=4)
    for label, tick, value in zip(labels, axes.get_yticklabels(), values, strict=True):
        if colour(label) == SECATEUR:
            tick.set_fontweight("bold")
            value.set_fontweight("bold")
    axes.set_title(chart.title, loc="left", fontweight="bold", fontsize=11)
    axes.set_xlim(0, (max(lengths) or 1) * 1.25)
    axes.invert_yaxis()
    axes.set_xticks([])
    axes.tick_params(length=0, pad=6)
    for side, spine in axes.spines.items():
        spine.set_visible(side == "left")
        spine.set_color(PEER)


def draw_curves(axes: Axes, curves: Curves) -> None:
    styles = [(SECATEUR, "-"), (SECATEUR, "--"), (INK, "-"), (INK, "--")]
    for (label, points), (tint, dashes) in zip(curves.lines.items(), styles, strict=True):
        known = {count: value for count, value in points.items() if value is not None}
        axes.plot(list(known), list(known.values()), dashes, color=tint, marker=".", label=label)
    axes.set_title(curves.title, loc="left", fontweight="bold", fontsize=11)
    axes.set(xlabel=curves.across, ylabel=curves.unit, xlim=0, ylim=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)


def draw(charts: Sequence[Chart | Curves], caption: str, path: Path) -> None:
    """Write the picture in the format that the path's suffix names."""
    columns = min(2, len(charts))
    rows = -(-len(charts) // columns)
    # The fixed salt and the missing date make equal figures give an equal file.
    with matplotlib.rc_context(
        {"font.size": 9, "text.color": INK, "ytick.labelcolor": INK, "svg.hashsalt": "secateur"}
    ):
        layout = ConstrainedLayoutEngine(h_pad=0.14, w_pad=0.14)
        picture = Figure(figsize=(5.6 * columns, 2.6 * rows + 0.4), layout=layout)
        for place, chart in enumerate(charts, start=1):
            axes = picture.add_subplot(rows, columns, place)
            if isinstance(chart, Chart):
                draw_chart(axes, chart)
            else:
                draw_curves(axes, chart)
        picture.supxlabel(caption, fontsize=8, color="#656d76", wrap=True)
        picture.savefig(path, dpi=130, metadata={"Date": None})
