"""A Markdown page of tables and plots."""

import math
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from .plots import draw_profile

Cell = str | float | None


def formatted(cell: Cell) -> str:
    """A number gets three significant digits, or all of its whole part."""
    if isinstance(cell, str):
        return cell.replace("|", "\\|")
    if cell is None or math.isnan(cell):
        return "–"
    if isinstance(cell, int) or abs(cell) >= 99.95 or cell == 0:
        return f"{cell:,.0f}"
    return f"{cell:#.3g}" if abs(cell) >= 1e-4 else f"{cell:.0e}"


class Report:
    def __init__(self, folder: Path, stem: str) -> None:
        self.folder, self.stem = folder, stem
        self.blocks: list[str] = []
        self.has_failed = False
        """Set this to make the command exit with an error."""

    def heading(self, title: str) -> None:
        self.text(f"## {title}")

    def text(self, paragraph: str) -> None:
        self.blocks.append(paragraph)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        """The first column names the row. The others are aligned to the right."""
        lines = [[formatted(cell) for cell in row] for row in (header, *rows)]
        first, *widths = (max(3, *map(len, column)) for column in zip(*lines, strict=True))
        lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
        padded = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in lines)
        self.text("\n".join(f"| {' | '.join(cells)} |" for cells in padded))

    def profile(self, name: str, title: str, measure: str, costs: Mapping[str, Sequence[float]]) -> None:
        if find_spec("matplotlib") is None:
            self.text("The performance profile needs matplotlib. Install it, and use the `redraw` command.")
            return
        path = self.folder / f"{self.stem}-{name}.png"
        draw_profile(costs, measure, title, path)
        self.text(f"![Performance profile of {measure.lower()} on {title}](<{path.name}>)")

    def save(self) -> str:
        page = "\n\n".join(self.blocks)
        (self.folder / f"{self.stem}.md").write_text(page + "\n", encoding="utf-8")
        return page
