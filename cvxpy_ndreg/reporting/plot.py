"""A picture of a solve's history."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .log import counted
from .record import Iteration

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import EngFormatter, MaxNLocator
except ImportError as error:
    raise ImportError("plotting needs the plot extra: pip install matplotlib") from error

ERRORS = {
    "primal_residual": "constraint violation",
    "dual_residual": "optimality violation",
    "gap": "duality gap",
}
# Each has a panel if it changes during the solve.
COUNTS = {
    "partition_size": "columns or rows\nleft out, |N|",
    "factor_nnz": "nonzeros\nin the factor",
    "factor_flops": "flops to compute\nthe factor",
}
# A logarithmic axis has no place for an exact zero, and its ticks overflow near the largest float.
SMALLEST, LARGEST = 1e-16, 1e100

Phase = tuple[str, list[tuple[int, Iteration]]]
"""A phase's name, and its records with their iteration numbers."""


class _FigureShownOnce(Figure):
    def _repr_mimebundle_(self, **_: Any) -> None:
        """A notebook shows a cell's value and then every open figure, so close one that has been shown."""
        if "inline" in plt.get_backend():
            plt.close(self)


def plot_history(status: str, history: Sequence[Iteration], tol: float) -> Figure:
    """Draw the errors, and those of the `COUNTS` that change, against the iteration."""
    changing = [field for field in COUNTS if len({getattr(record, field) for record in history}) > 1]
    heights = [3.5] + [1.4] * len(changing)
    figure = plt.figure(figsize=(7.5, sum(heights)), layout="constrained", FigureClass=_FigureShownOnce)
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    numbered = enumerate(history, start=1)
    phases = [(name, list(records)) for name, records in groupby(numbered, lambda pair: pair[1].phase)]

    _draw_errors(panels[0], phases, tol)
    for panel, field in zip(panels[1:], changing, strict=True):
        _draw_count(panel, phases, field)
    _mark_phases(panels, phases)

    count = len(history)
    figure.suptitle(f"{status} after {counted(count, 'iteration')}")
    panels[-1].set(xlabel="iteration", xlim=(0.5, max(count, 1) + 0.5))
    panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for panel in panels:
        panel.grid(alpha=0.3)
    if not count:
        panels[0].text(0.5, 0.5, "no iterations to show", ha="center", transform=panels[0].transAxes)
    return figure


def _series(phases: list[Phase], field: str) -> NDArray[np.float64]:
    """Iteration numbers and values. Each phase starts afresh, so a NaN breaks the line after it."""
    points: list[tuple[float, float]] = []
    for _, records in phases:
        points += [(number, getattr(record, field)) for number, record in records]
        points.append((np.nan, np.nan))
    return np.reshape(points, (-1, 2)).T


def _draw_errors(panel: Axes, phases: list[Phase], tol: float) -> None:
    for field, label in ERRORS.items():
        numbers, values = _series(phases, field)
        panel.plot(numbers, np.clip(values, SMALLEST, LARGEST), marker=".", label=label)
    panel.axhline(tol, color="black", linestyle="--", linewidth=1, label="tolerance")
    panel.set(yscale="log", ylabel="relative error")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _draw_count(panel: Axes, phases: list[Phase], field: str) -> None:
    numbers, values = _series(phases, field)
    panel.plot(numbers, values, color="C4", marker=".", label=COUNTS[field])
    top = np.nanmax(values, initial=1)
    panel.set(ylim=(-0.05 * top, 1.1 * top), ylabel=COUNTS[field])
    panel.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    panel.yaxis.set_major_formatter(EngFormatter(sep=""))


def _mark_phases(panels: NDArray[Any], phases: list[Phase]) -> None:
    """Name each phase above the top panel, and shade every second one."""
    spans = [(records[0][0] - 0.5, records[-1][0] + 0.5) for _, records in phases]
    names = panels[0].secondary_xaxis("top")
    names.set_xticks([(start + end) / 2 for start, end in spans], [name for name, _ in phases])
    names.tick_params(length=0)
    for start, end in spans[1::2]:
        for panel in panels:
            panel.axvspan(start, end, color="gray", alpha=0.15, linewidth=0)
