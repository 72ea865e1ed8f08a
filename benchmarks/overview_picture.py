"""Draw the manual's comparisons at a glance: python -m benchmarks.overview_picture PAGE PICTURE.

The figures are read from the page's tables, so the picture cannot disagree with them.
"""

import argparse
import re
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from .plots import COLOURS

TABLE = re.compile(r"^\| ((\d+) [^|]+) \| Solved \|.*\n\|.*\n((?:\|.*\n)+)", re.MULTILINE)
PEERS = ("NDREG", "PIQP", "Clarabel", "HiGHS", "SDPA")


class Bar(NamedTuple):
    solver: str
    solved: int
    time: float


class Comparison(NamedTuple):
    title: str
    problems: int
    bars: list[Bar]


def comparisons(page: str) -> list[Comparison]:
    """Each table whose header begins as in "| 98 Netlib LPs | Solved |", with the time in column four."""
    found = []
    for title, problems, body in TABLE.findall(page):
        rows = [[cell.strip() for cell in line.split("|")[1:]] for line in body.splitlines()]
        bars = [Bar(row[0], int(row[1]), float(row[3].rstrip("×"))) for row in rows if row[0] in PEERS]
        found.append(Comparison(title, int(problems), bars))
    if not found:
        raise ValueError("the page has no table of problems solved")
    return found


def draw(page: str, path: Path) -> None:
    sets = comparisons(page)
    figure = Figure(figsize=(8.5, 1.1 + 0.3 * sum(len(each.bars) for each in sets)), layout="constrained")
    shares, times = figure.subplots(1, 2, sharey=True)
    top, middles = 0, []
    for _, problems, bars in sets:
        places, colours = range(top, top + len(bars)), [COLOURS[PEERS.index(bar.solver)] for bar in bars]
        drawn = shares.barh(places, [bar.solved / problems for bar in bars], color=colours)
        shares.bar_label(drawn, [f"{bar.solved}  {bar.solver}" for bar in bars], padding=3)
        drawn = times.barh(places, [bar.time for bar in bars], color=colours)
        times.bar_label(drawn, [f"{bar.time:g}×" for bar in bars], padding=3)
        middles.append(top + (len(bars) - 1) / 2)
        top += len(bars) + 1
    shares.set(title="Problems solved", xlim=(0, 1.35), ylim=(top - 1, -1))
    shares.set_yticks(middles, [each.title for each in sets])
    times.set(title="Time, as a multiple of NDREG's")
    times.margins(x=0.15)
    for axes in (shares, times):
        axes.tick_params(left=False, bottom=False, labelbottom=False)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path, help="docs/benchmarks.md")
    parser.add_argument("picture", type=Path, help="the file to write")
    args = parser.parse_args()
    draw(args.page.read_text(encoding="utf-8"), args.picture)
