"""The settings, with their defaults and their checks."""

import difflib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

import numpy as np

CHOICES = {
    "regularization": ("nondiagonal", "uniform", "none"),
    "algorithm": ("mehrotra", "paper"),
    "linear_solver": ("auto", "builtin", "cholmod"),
}


@dataclass(frozen=True)
class Settings:
    tol: float = 1e-8
    """Relative tolerance on each row, each column and the duality gap, in the user's units."""
    tol_abs: float | None = None
    """If given, the unscaled residuals and the gap must be under it too."""
    max_iter: int = 200
    """The most iterations, over all attempts and auxiliary problems."""
    time_limit: float | None = None
    """The most seconds for one solve."""
    verbose: bool = False
    """Print the data's ranges and a line for each iteration."""
    regularization: str = "nondiagonal"
    """The paper's regularization, or one of the two that it compares with."""
    algorithm: str = "mehrotra"
    """A predictor-corrector, or the published algorithm as it stands."""
    linear_solver: str = "auto"
    """The factorization. "auto" is the built-in one."""
    presolve: bool = True
    """Remove the rows and columns whose fate is plain."""
    threads: int | None = None
    """The most threads for a factorization. The default is the number of available cores."""
    vertex: bool = False
    """Move an LP's optimum to an extreme point of the feasible set."""


NAMES = tuple(field.name for field in fields(Settings))
DEFAULTS = Settings()
OPTIONAL = ("tol_abs", "time_limit", "threads")
# For each number: its kind, a test of its range, and the two in words.
RANGES: dict[str, tuple[Any, Callable[[Any], bool], str]] = {
    "tol": (Real, lambda value: 0 < value < 1, "a number above 0 and below 1"),
    "tol_abs": (Real, lambda value: 0 < value < math.inf, "a positive finite number or None"),
    "max_iter": (Integral, lambda value: value >= 0, "an integer of 0 or more"),
    "time_limit": (Real, lambda value: value >= 0, "0 or more seconds, or None"),
    "threads": (Integral, lambda value: value >= 1, "an integer of 1 or more, or None"),
}
# What other solvers call the same thing.
SYNONYMS = {
    "eps": "tol",
    "eps_rel": "tol",
    "eps_abs": "tol_abs",
    "reltol": "tol",
    "abstol": "tol_abs",
    "tolerance": "tol",
}
# How alike a name must be to a setting, to be taken for a misspelling of it.
SIMILAR = 0.72


def parse_settings(given: Mapping[str, Any]) -> Settings:
    if not given:
        return DEFAULTS
    return Settings(**{name: _checked(name, value) for name, value in given.items()})


def _checked(name: str, value: Any) -> Any:
    if name not in NAMES:
        close = SYNONYMS.get(name) or next(
            iter(difflib.get_close_matches(name.lower(), NAMES, 1, SIMILAR)), None
        )
        hint = f"Did you mean {close!r}?" if close else f"The settings are {', '.join(NAMES)}."
        raise TypeError(f"unknown setting {name!r}. {hint}")
    if value is None and name in OPTIONAL:
        return None
    if name in CHOICES:
        if not isinstance(value, str) or value not in CHOICES[name]:
            raise ValueError(f"{name} must be one of {', '.join(map(repr, CHOICES[name]))}, not {value!r}")
        return value
    if name in RANGES:
        kind, is_in_range, wanted = RANGES[name]
        if isinstance(value, bool) or not isinstance(value, kind):
            raise TypeError(f"{name} must be {wanted}, not {value!r}")
        if not is_in_range(value):
            raise ValueError(f"{name} must be {wanted}, not {value!r}")
        return int(value) if kind is Integral else float(value)
    return flag(name, value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
