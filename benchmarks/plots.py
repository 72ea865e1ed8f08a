"""The plots. matplotlib is imported only to draw one."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path

from .summary import performance_ratios

# Okabe and Ito's colours, and dashes too, so that the lines differ for every reader and in print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")


def draw_profile(costs: Mapping[str, Sequence[float]], measure: str, title: str, path: Path) -> None:
    """A performance profile: the share of problems that each solver solves within a factor of the best."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

    ratios = performance_ratios(costs)
    end = max([2.0, *(1.2 * ratio for row in ratios.values() for ratio in row if ratio < math.inf)])
    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    for (label, row), colour, dash in zip(ratios.items(), cycle(COLOURS), cycle(DASHES)):
        steps = [1.0, *(ratio for ratio in row if 1 < ratio < math.inf), end]
        shares = [sum(ratio <= step for ratio in row) / len(row) for step in steps]
        axes.step(steps, shares, where="post", label=label, color=colour, linestyle=dash, linewidth=2)
    axes.set(xscale="log", xlim=(1, end), ylim=(-0.02, 1.02), title=title)
    axes.set(xlabel=f"{measure}, as a multiple of the best on each problem", ylabel="Problems solved")
    ticks = (1, 1.2, 1.5, 2, 3, 5) if end < 8 else (1, 2, 5) if end < 2000 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=130)
