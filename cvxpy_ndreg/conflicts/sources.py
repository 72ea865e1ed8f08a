"""Arrays and model files as statements."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..files.model import Model, cone_rows
from ..files.quadratic import symmetric_entries
from ..forms.inputs import INFINITE_SIDE, joined, read_cones, read_problem
from .layout import number
from .statement import Statement
from .system import NOBODY, Indices, Mask, System, Vector

MOST_TERMS = 5


class Arrays(Statement):
    """It takes the arguments of `solve`."""

    def __init__(self, **arguments: Any) -> None:
        self.system = system = _system(arguments)
        self.keys = [*range(system.first_cone), *(("cone", k) for k in range(len(system.cones)))]
        self.listed, self.column_keys = system.m, range(system.n)

    def describe(self, k: int, rows: Indices) -> tuple[str, ...]:
        start, cone = self.system.cones.start, k - self.system.first_cone
        if cone < 0:
            return f"row {k}", _row_text(self.system, k, self.column_keys)
        return f"cone {cone}", f"rows {start[cone]} to {start[cone + 1] - 1} of h - G @ x"

    def values(self, x: Vector) -> Vector:
        return x


class ModelRows(Statement):
    """A convex quadratic row gives in its own units, which its cone does not have.

    So a new column is taken from such a row, and what gives is a new row that holds that column at zero.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.keys, self.column_keys = model, model.row_names, model.column_names
        self.listed, self.sign, self.offset = len(self.keys), -1 if model.maximize else 1, model.offset
        quadratic, n = cone_rows(model), len(model.c)
        convex = [i for i in quadratic if _is_convex(model, i)]
        cones = np.where(np.isin(quadratic, convex), NOBODY, quadratic)
        owners = np.r_[np.arange(self.listed), convex, cones].astype(np.intp)
        arrays = (_with_columns_for(model, convex) if convex else model).arrays()
        self.system = _system(arrays, owners, np.arange(n + len(convex)) >= n)
        self.is_as_solved = not convex
        """Whether a result of `model.solve` is one of the system."""

    def describe(self, k: int, rows: Indices) -> tuple[str, ...]:
        is_quadratic = k in self.model.row_Q
        return self.keys[k], "a quadratic row" if is_quadratic else _row_text(
            self.system, k, self.column_keys
        )

    def values(self, x: Vector) -> dict[str, float]:
        return dict(zip(self.column_keys, x.tolist(), strict=False))


def column_name(key: int | str) -> str:
    return key if isinstance(key, str) else f"x[{key}]"


def _system(
    arguments: dict[str, Any], owners: Indices | None = None, auxiliary: Mask | None = None
) -> System:
    given = dict(arguments)
    G, h, cones = (given.pop(name, None) for name in ("G", "h", "cones"))
    linear = read_problem(**given, copy=False, infinity=INFINITE_SIDE)
    rows = read_cones(G, h, cones, linear.n, copy=False)
    return System(joined(linear, rows), linear.cones if rows is None else rows.cones, owners, auxiliary)


def _is_convex(model: Model, i: int) -> bool:
    """Any other row that can be solved is a cone, in which a square has the wrong sign or is absent."""
    entries, sign = symmetric_entries(model.row_Q[i]), 1 if abs(model.row_upper[i]) < INFINITE_SIDE else -1
    return all(sign * entries.get((j, j), 0) > 0 for j, _ in entries)


def _with_columns_for(model: Model, rows: list[int]) -> Model:
    count, zeros = len(rows), np.zeros(len(rows))
    taken = -sp.eye_array(len(model.row_names), format="csc")[:, rows]
    return replace(
        model,
        c=np.r_[model.c, zeros],
        Q=None if model.Q is None else sp.block_diag([model.Q, sp.csc_array((count, count))], "csc"),
        A=sp.block_array([[model.A, taken], [None, sp.eye_array(count)]], format="csc"),
        row_lower=np.r_[model.row_lower, zeros],
        row_upper=np.r_[model.row_upper, zeros],
        lower=np.r_[model.lower, zeros - np.inf],
        upper=np.r_[model.upper, zeros + np.inf],
    )


def _row_text(system: System, i: int, column_keys: Sequence[int | str]) -> str:
    start, end = system.A.indptr[i : i + 2].tolist()
    shown = slice(start, min(end, start + MOST_TERMS))
    terms = [
        ("- " if a < 0 else "+ ") + ("" if abs(a) == 1 else f"{abs(a):g} ") + column_name(column_keys[j])
        for j, a in zip(system.A.indices[shown].tolist(), system.A.data[shown], strict=True)
    ]
    if end > shown.stop:
        terms.append(f"+ ({end - shown.stop:,} more)")
    activity = " ".join(terms).removeprefix("+ ") or "0"
    lower, upper = system.row_lower[i], system.row_upper[i]
    if lower == upper:
        return f"{activity} = {number(upper)}"
    if lower == -math.inf:
        return f"{activity} <= {number(upper)}"
    if upper == math.inf:
        return f"{activity} >= {number(lower)}"
    return f"{number(lower)} <= {activity} <= {number(upper)}"
