"""Finite sides of 1e20 or more, which every reader would take for infinite ones."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..model import Model
from ..values import INFINITE_SIDE

# A scaled side is under 2 to this power, the last one below INFINITE_SIDE.
_EXPONENT = math.floor(math.log2(INFINITE_SIDE))


def is_huge(sides: Any) -> Any:
    """For a number, or for each entry of an array."""
    return (abs(sides) >= INFINITE_SIDE) & (abs(sides) < math.inf)


def with_bounds_as_rows(model: Model) -> Model:
    """Only a row can be scaled. A bound that fixed its variable's sign leaves a 0, for a cone's sake."""
    lower, upper = model.lower, model.upper
    below, above = np.flatnonzero(is_huge(lower)), np.flatnonzero(is_huge(upper))
    columns = np.r_[below, above]
    if not columns.size:
        return model
    picks = sp.eye_array(len(lower), format="csr")[columns]
    names = [f"{model.column_names[j]}_lower" for j in below]
    names += [f"{model.column_names[j]}_upper" for j in above]
    return replace(
        model,
        A=sp.csc_array(sp.vstack([model.A, picks])),
        row_lower=np.r_[model.row_lower, lower[below], np.full(len(above), -np.inf)],
        row_upper=np.r_[model.row_upper, np.full(len(below), np.inf), upper[above]],
        lower=np.where(is_huge(lower), np.where(lower > 0, 0.0, -np.inf), lower),
        upper=np.where(is_huge(upper), np.where(upper < 0, 0.0, np.inf), upper),
        row_names=(*model.row_names, *names),
    )


def with_rows_scaled(model: Model) -> Model:
    """By a power of two, which changes no digit. A row with a huge side must have no other."""
    sides = np.where(is_huge(model.row_lower), model.row_lower, model.row_upper)
    if not is_huge(sides).any():
        return model
    factors = np.ldexp(1.0, np.where(is_huge(sides), _EXPONENT - np.frexp(sides)[1], 0))

    def scaled(matrix: Any, rows: Any) -> Any:
        twin = matrix.astype(float)
        twin.data *= factors[rows]
        for i in rows[twin.data / factors[rows] != matrix.data]:
            raise ValueError(
                f"row {model.row_names[i]!r} has the side {sides[i]:g}, and files take {INFINITE_SIDE:g} or "
                "more for infinity: its coefficients are too small for the row to be scaled down"
            )
        return twin

    return replace(
        model,
        A=scaled(model.A, model.A.indices),
        row_lower=factors * model.row_lower,
        row_upper=factors * model.row_upper,
        row_Q={i: scaled(Q, np.full(Q.nnz, i)) for i, Q in model.row_Q.items()},
    )
