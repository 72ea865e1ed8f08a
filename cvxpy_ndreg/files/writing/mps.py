"""A model as the lines of a free MPS file."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..model import Model
from ..quadratic import symmetric_entries
from ..unique import unused
from ..values import INFINITE_SIDE, spelled
from .names import printable, safe_in_mps
from .rows import NO_LIMIT, portable


class _Row(NamedTuple):
    kind: str
    rhs: float
    width: float = 0.0


def mps_lines(model: Model) -> Iterator[str]:
    model = portable(model, lambda lower, upper: _row(lower, upper) is not None, safe_in_mps)
    sides = zip(model.row_names, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    rows = {name: row for name, lower, upper in sides if (row := _row(lower, upper))}
    # A reader tells that a set's name was left out by finding a row or a column in its place.
    taken = {*model.row_names, *model.column_names}
    objective, rhs_set, range_set, bound_set = (unused(name, taken) for name in ("obj", "rhs", "rng", "bnd"))
    yield f"NAME          {printable(model.name)}"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from (f" {row.kind}  {name}" for name, row in rows.items())
    yield "COLUMNS"
    yield from _columns(model, objective)
    yield "RHS"
    if model.offset:
        yield _entry(rhs_set, objective, -model.offset)
    yield from (_entry(rhs_set, name, row.rhs) for name, row in rows.items() if row.rhs)
    if ranges := [_entry(range_set, name, row.width) for name, row in rows.items() if row.width]:
        yield from ("RANGES", *ranges)
    if bounds := list(_bounds(model, bound_set)):
        yield from ("BOUNDS", *bounds)
    yield from _quadratic_sections(model)
    yield "ENDATA"


def _row(lower: float, upper: float) -> _Row | None:
    """None if no range leads from one side to exactly the other."""
    if lower == upper:
        return _Row("E", lower)
    if lower == -math.inf:
        return _Row("L", min(upper, NO_LIMIT))
    if upper == math.inf:
        return _Row("G", lower)
    nearest = upper - lower
    for width in (nearest, math.nextafter(nearest, 0), math.nextafter(nearest, math.inf)):
        if 0 < width < INFINITE_SIDE and lower + width == upper:
            return _Row("G", lower, width)
        if 0 < width < INFINITE_SIDE and upper - width == lower:
            return _Row("L", upper, width)
    return None


def _columns(model: Model, objective: str) -> Iterator[str]:
    starts, rows, values = model.A.indptr.tolist(), model.A.indices.tolist(), model.A.data.tolist()
    for j, (name, cost) in enumerate(zip(model.column_names, model.c.tolist(), strict=True)):
        if cost or starts[j] == starts[j + 1]:  # Only an entry declares a column.
            yield _entry(name, objective, cost)
        for k in range(starts[j], starts[j + 1]):
            yield _entry(name, model.row_names[rows[k]], values[k])


def _bounds(model: Model, bound_set: str) -> Iterator[str]:
    for name, lower, upper in zip(
        model.column_names, model.lower.tolist(), model.upper.tolist(), strict=True
    ):
        if lower == upper:
            yield _entry(bound_set, name, lower, "FX")
            continue
        if lower == -math.inf:
            yield f" {'FR' if upper == math.inf else 'MI'} {bound_set:<8}  {name}"
        elif lower or upper < 0:  # A negative upper bound alone would remove the lower one.
            yield _entry(bound_set, name, lower, "LO")
        if upper < math.inf:
            yield _entry(bound_set, name, upper, "UP")


def _quadratic_sections(model: Model) -> Iterator[str]:
    """QUADOBJ stands for x'Qx/2, and QCMATRIX for x'Qx."""
    names = model.column_names
    if model.Q is not None:
        yield "QUADOBJ"
        yield from (
            _entry(names[i], names[j], q) for (i, j), q in symmetric_entries(model.Q).items() if i <= j
        )
    for row, Q in model.row_Q.items():
        yield f"QCMATRIX      {model.row_names[row]}"
        yield from (_entry(names[i], names[j], q / 2) for (i, j), q in symmetric_entries(Q).items())


def _entry(first: str, second: str, value: float, kind: str = "") -> str:
    """Short names land in the columns of fixed format."""
    return f" {kind:<2} {first:<8}  {second:<8}  {spelled(value)}"
