"""Putting a model in the shape that the formats can state."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...forms.inputs import read_problem
from ..model import Model
from ..unique import distinct
from .huge import is_huge, with_bounds_as_rows, with_rows_scaled

# Every reader takes this for infinity, and not every one takes `inf` as a right side.
NO_LIMIT = 1e30
_SIDES = ("row_lower", "row_upper", "lower", "upper")


def normalized(model: Model) -> Model:
    """A Model can be made or changed by hand, so it gets the checks of a solve."""
    p = read_problem(
        model.c, model.Q, model.A, model.row_lower, model.row_upper, model.lower, model.upper, copy=False
    )
    if p.n == 0:
        raise ValueError("a model without variables cannot be written")
    if not np.isfinite(model.offset):
        raise ValueError(f"the objective's constant is {model.offset}")
    sides: dict[str, Any] = {name: _as_given(getattr(model, name), getattr(p, name)) for name in _SIDES}
    for kind, names, lower, upper in (
        ("row", model.row_names, sides["row_lower"], sides["row_upper"]),
        ("column", model.column_names, sides["lower"], sides["upper"]),
    ):
        if len(names) != len(lower):
            raise ValueError(f"{kind}_names has {len(names)} entries, but there are {len(lower)} {kind}s")
        for k in np.flatnonzero((lower == np.inf) | (upper == -np.inf)):
            raise ValueError(f"{kind} {names[k]!r} lies between {lower[k]} and {upper[k]}, as no number does")
    for i, Q in model.row_Q.items():
        if not np.isfinite(Q.data).all():
            raise ValueError(f"row {model.row_names[i]!r} has a quadratic term that is not finite")
    return replace(model, c=np.asarray(p.c), Q=p.Q.to_scipy() if p.Q.nnz else None, A=p.A.to_scipy(), **sides)


def _as_given(given: Any, checked: Any) -> NDArray[np.float64]:
    """A solve takes a huge side for an infinite one. Here only infinity is."""
    sides = np.asarray(given.toarray() if sp.issparse(given) else given, float).ravel()
    return np.where(np.isfinite(sides), sides, checked)


def portable(model: Model, is_one_row: Callable[[float, float], bool], safe: Callable[[str], str]) -> Model:
    """With safe names, and with a row for each side wherever the format cannot state the two together."""
    model = with_bounds_as_rows(model)
    rows: list[tuple[int, str, float, float]] = []
    sides = zip(model.row_names, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for i, (name, lower, upper) in enumerate(sides):
        has_one_side = lower in (upper, -np.inf) or upper == np.inf
        if has_one_side or (not (is_huge(lower) or is_huge(upper)) and is_one_row(lower, upper)):
            rows.append((i, name, lower, upper))
        else:
            rows += [(i, f"{name}_lower", lower, np.inf), (i, f"{name}_upper", -np.inf, upper)]
    sources = [row[0] for row in rows]
    model = replace(
        model,
        A=sp.csc_array(sp.csr_array(model.A)[sources]),
        row_lower=np.array([row[2] for row in rows]),
        row_upper=np.array([row[3] for row in rows]),
        row_Q={k: model.row_Q[i] for k, i in enumerate(sources) if i in model.row_Q},
        row_names=distinct((row[1] for row in rows), safe),
        column_names=distinct(model.column_names, safe),
    )
    return with_rows_scaled(model)
