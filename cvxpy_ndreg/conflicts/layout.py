"""A report as text and as HTML, of bounded length whatever its size."""

from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")

MOST_LINES = 20
MOST_LISTED = 8
WIDEST_CELL = 100


class Table(NamedTuple):
    title: str
    lines: list[tuple[str, ...]]
    omitted: int


def table(title: str, items: Sequence[Item], describe: Callable[[Item], tuple[str, ...]]) -> Table:
    """Only the items that will be shown are described. A column that is empty is left out."""
    lines = [tuple(map(_cell, describe(item))) for item in items[:MOST_LINES]]
    columns = [column for column in zip(*lines, strict=True) if any(column)]
    return Table(title, list(zip(*columns, strict=True)), len(items) - len(lines))


def listed(items: Sequence[Item], describe: Callable[[Item], str], most: int = MOST_LISTED) -> str:
    shown = ", ".join(map(describe, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def number(value: float) -> str:
    """Long enough to tell apart two sides that barely conflict."""
    return f"{value + 0.0:.10g}"


def amount_text(value: float) -> str:
    """A figure that was computed, to the digits that a solve gives."""
    return number(float(f"{value:.6g}"))


def bound_text(side: str, value: float) -> str:
    return f"{'>=' if side == 'lower' else '<='} {number(value)}"


def move_text(rate: float) -> str:
    return "-> +inf" if rate > 0 else "-> -inf"


def printable(text: str) -> str:
    """On one line, and with no characters that a terminal would act on."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in " ".join(text.split()))


def as_text(summary: str, tables: Sequence[Table], advice: str) -> str:
    paragraphs = [summary]
    for title, lines, omitted in tables:
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        body = ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
        if omitted:
            body.append(f"... and {omitted:,} more")
        paragraphs.append("\n  ".join([f"{title}:", *body]))
    return "\n\n".join(filter(None, [*paragraphs, advice]))


def as_html(summary: str, tables: Sequence[Table], advice: str) -> str:
    # Notebooks align cells to the right, and read a pair of dollar signs outside <code> as a formula.
    left = 'style="text-align: left"'
    parts = [f"<p><strong>{escape(summary)}</strong></p>"]
    for title, lines, omitted in tables:
        span = f'colspan="{len(lines[0])}" {left}'
        rows = [f"<th {span}>{escape(title)}</th>"]
        rows += ["".join(f"<td {left}><code>{escape(cell)}</code></td>" for cell in line) for line in lines]
        if omitted:
            rows.append(f"<td {span}>... and {omitted:,} more</td>")
        parts.append("<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>")
    if advice:
        parts.append(f"<p>{escape(advice)}</p>")
    return "<div>" + "\n".join(parts) + "</div>"


def _cell(text: str) -> str:
    """Both ends of a long text are kept, since a constraint ends with its side."""
    text, half = printable(text), (WIDEST_CELL - 5) // 2
    return text if len(text) <= WIDEST_CELL else f"{text[:half]} ... {text[-half:]}"
