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

RESIDUALS = {"primal_residual": "primal", "dual_residual": "dual", "gap": "gap", "mu": "μ"}
# A logarithmic axis has no place for an exact zero, and its ticks overflow near the largest float.
SMALLEST, LARGEST = 1e-16, 1e100

Phase = tuple[str, list[tuple[int, Iteration]]]
"""A phase's name, and its records with their iteration numbers."""


class _FigureShownOnce(Figure):
    def _repr_mimebundle_(self, **_: Any) -> None:
        """A notebook shows a cell's value and then every open figure, so close one that has been shown."""
        if "inline" in plt.get_backend():
            plt.close(self)


def plot_history(status: str, history: Sequence[Iteration]) -> Figure:
    """Draw the residuals, the growth of N and the size of the factor, against the iteration."""
    figure = plt.figure(figsize=(7, 6), layout="constrained", FigureClass=_FigureShownOnce)
    panels = figure.subplots(3, sharex=True, height_ratios=(2, 1, 1))
    numbered = enumerate(history, start=1)
    phases = [(name, list(records)) for name, records in groupby(numbered, lambda pair: pair[1].phase)]

    _draw_residuals(panels[0], phases)
    _draw_count(panels[1], phases, "partition_size", "columns in N", color="C4", marker=".")
    _draw_count(panels[2], phases, "factor_nnz", "factor nonzeros", color="C0", marker=".")
    _draw_count(panels[2].twinx(), phases, "factor_flops", "factor flops", color="C1", marker="x", ls="--")
    _mark_phases(panels, phases)

    count = len(history)
    figure.suptitle(f"{status} after {counted(count, 'iteration')}")
    panels[2].set(xlabel="iteration", xlim=(0.5, max(count, 1) + 0.5))
    panels[2].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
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


def _draw_residuals(panel: Axes, phases: list[Phase]) -> None:
    for field, label in RESIDUALS.items():
        numbers, values = _series(phases, field)
        panel.plot(numbers, np.clip(values, SMALLEST, LARGEST), marker=".", label=label)
    panel.set(yscale="log", ylabel="scaled residuals")
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _draw_count(panel: Axes, phases: list[Phase], field: str, label: str, color: str, **style: Any) -> None:
    numbers, values = _series(phases, field)
    panel.plot(numbers, values, color=color, label=label, **style)
    top = np.nanmax(values, initial=1)
    panel.set_ylim(-0.05 * top, 1.1 * top)
    panel.set_ylabel(label, color=color)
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
