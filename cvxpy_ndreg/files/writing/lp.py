"""A model as the lines of an LP file."""

import math
from collections.abc import Iterable, Iterator, Sequence

import scipy.sparse as sp

from ..model import Model
from ..quadratic import symmetric_entries
from ..unique import unused
from ..values import spelled
from .names import printable, safe_in_lp
from .rows import NO_LIMIT, portable

# CPLEX limits the length of a line.
_WIDTH = 100


def lp_lines(model: Model) -> Iterator[str]:
    # The format's readers do not agree on `1 <= x + y <= 2`, so a range takes two rows.
    model = portable(model, lambda lower, upper: False, safe_in_lp)
    yield f"\\Problem name: {printable(model.name)}"
    yield "Maximize" if model.maximize else "Minimize"
    yield from _wrapped(unused("obj", model.row_names), _objective(model))
    yield "Subject To"
    yield from _constraints(model)
    yield "Bounds"
    yield from _bounds(model)
    yield "End"


def _objective(model: Model) -> Iterator[str]:
    """Zeros are written too, since a reader numbers the columns as it meets them."""
    yield from map(_term, model.c.tolist(), model.column_names)
    if model.Q is not None:
        yield from ("+ [", *_products(model.Q, model.column_names, 1.0), "] / 2")
    if model.offset:
        yield f"{'-' if model.offset < 0 else '+'} {spelled(abs(model.offset))}"


def _constraints(model: Model) -> Iterator[str]:
    A, names = sp.csr_array(model.A), model.column_names
    starts, columns, values = A.indptr.tolist(), A.indices.tolist(), A.data.tolist()
    sides = zip(model.row_names, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for i, (name, lower, upper) in enumerate(sides):
        terms = [_term(values[k], names[columns[k]]) for k in range(starts[i], starts[i + 1])]
        if i in model.row_Q:
            terms += ["+ [", *_products(model.row_Q[i], names, 0.5), "]"]
        if lower == -math.inf:
            side = f"<= {spelled(min(upper, NO_LIMIT))}"
        else:
            side = f"{'=' if lower == upper else '>='} {spelled(lower)}"
        yield from _wrapped(name, [*(terms or [_term(0, names[0])]), side])


def _bounds(model: Model) -> Iterator[str]:
    for name, lower, upper in zip(
        model.column_names, model.lower.tolist(), model.upper.tolist(), strict=True
    ):
        if lower == upper:
            yield f" {name} = {spelled(lower)}"
        elif upper < math.inf:
            yield f" {spelled(lower)} <= {name} <= {spelled(upper)}"
        elif lower == -math.inf:
            yield f" {name} free"
        elif lower:
            yield f" {name} >= {spelled(lower)}"


def _products(Q: sp.sparray, names: Sequence[str], factor: float) -> list[str]:
    """The terms of x'Qx times the factor."""
    terms = [
        _term(factor * q, f"{names[i]} ^2") if i == j else _term(2 * factor * q, f"{names[i]} * {names[j]}")
        for (i, j), q in symmetric_entries(Q).items()
        if i <= j
    ]
    return [term.removeprefix("+ ") for term in terms[:1]] + terms[1:]


def _term(value: float, name: str) -> str:
    sign = "-" if value < 0 else "+"
    return f"{sign} {name}" if abs(value) == 1 else f"{sign} {spelled(abs(value))} {name}"


def _wrapped(label: str, pieces: Iterable[str]) -> Iterator[str]:
    line = f" {label}:"
    for k, piece in enumerate(pieces):
        if k and len(line) + len(piece) >= _WIDTH:
            yield line
            line = "  "
        line += " " + (piece if k else piece.removeprefix("+ "))
    yield line
