"""Putting a model in the shape that the formats can state."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...forms.inputs import read_problem
from ..model import Model
from ..unique import distinct

# Every reader takes this for infinity, and not every one takes `inf` as a right side.
NO_LIMIT = 1e30


def normalized(model: Model) -> Model:
    """A Model can be made or changed by hand, so it gets the checks of a solve."""
    p = read_problem(
        model.c, model.Q, model.A, model.row_lower, model.row_upper, model.lower, model.upper, copy=False
    )
    if p.n == 0:
        raise ValueError("a model without variables cannot be written")
    if not np.isfinite(model.offset):
        raise ValueError(f"the objective's constant is {model.offset}")
    for kind, names, lower, upper in (
        ("row", model.row_names, np.asarray(p.row_lower), np.asarray(p.row_upper)),
        ("column", model.column_names, np.asarray(p.lower), np.asarray(p.upper)),
    ):
        if len(names) != len(lower):
            raise ValueError(f"{kind}_names has {len(names)} entries, but there are {len(lower)} {kind}s")
        for k in np.flatnonzero((lower == np.inf) | (upper == -np.inf)):
            raise ValueError(f"{kind} {names[k]!r} lies between {lower[k]} and {upper[k]}, as no number does")
    for i, Q in model.row_Q.items():
        if not np.isfinite(Q.data).all():
            raise ValueError(f"row {model.row_names[i]!r} has a quadratic term that is not finite")
    vectors: dict[str, Any] = {
        name: np.asarray(getattr(p, name)) for name in ("c", "row_lower", "row_upper", "lower", "upper")
    }
    return replace(model, Q=p.Q.to_scipy() if p.Q.nnz else None, A=p.A.to_scipy(), **vectors)


def portable(model: Model, is_one_row: Callable[[float, float], bool], safe: Callable[[str], str]) -> Model:
    """With safe names, and with a row for each side wherever the format cannot state the two together."""
    rows: list[tuple[int, str, float, float]] = []
    sides = zip(model.row_names, model.row_lower.tolist(), model.row_upper.tolist(), strict=True)
    for i, (name, lower, upper) in enumerate(sides):
        if lower in (upper, -np.inf) or upper == np.inf or is_one_row(lower, upper):
            rows.append((i, name, lower, upper))
        else:
            rows += [(i, f"{name}_lower", lower, np.inf), (i, f"{name}_upper", -np.inf, upper)]
    sources = [row[0] for row in rows]
    return replace(
        model,
        A=sp.csc_array(sp.csr_array(model.A)[sources]),
        row_lower=np.array([row[2] for row in rows]),
        row_upper=np.array([row[3] for row in rows]),
        row_Q={k: model.row_Q[i] for k, i in enumerate(sources) if i in model.row_Q},
        row_names=distinct((row[1] for row in rows), safe),
        column_names=distinct(model.column_names, safe),
    )
