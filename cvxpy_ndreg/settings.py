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
# What Clarabel, OSQP, SCS, ECOS and HiGHS call each setting, where they differ.
OTHER_NAMES = {
    "tol": (
        "eps eps_rel reltol feastol tolerance tol_gap_rel tol_feas primal_feasibility_tolerance "
        "dual_feasibility_tolerance ipm_optimality_tolerance optimality_tolerance kkt_tolerance "
        "eps_infeas eps_prim_inf eps_dual_inf tol_infeas_rel"
    ),
    "tol_abs": "eps_abs abstol tol_gap_abs",
    "max_iter": "max_iters maxit ipm_iteration_limit simplex_iteration_limit qp_iteration_limit",
    "time_limit": "time_limit_secs",
    "verbose": "output_flag log_to_console",
    "linear_solver": "direct_solve_method linsys_solver solver_type",
    "presolve": "presolve_enable",
    "threads": "max_threads parallel",
    "vertex": "run_crossover",
}
SYNONYMS = {other: name for name, others in OTHER_NAMES.items() for other in others.split()}
# The adapter takes this one out before the others are parsed.
CVXPY_ONLY = "start_from_values"
# How alike a name must be to a setting, to be taken for a misspelling of it.
SIMILAR = 0.72


def parse_settings(given: Mapping[str, Any]) -> Settings:
    if not given:
        return DEFAULTS
    return Settings(**{name: _checked(name, value) for name, value in given.items()})


def _checked(name: str, value: Any) -> Any:
    if name not in NAMES:
        raise TypeError(f"unknown setting {name!r}. {_hint(name)}")
    if value is None and name in OPTIONAL:
        return None
    if name in CHOICES:
        if not isinstance(value, str) or value not in CHOICES[name]:
            raise ValueError(f"{name} must be one of {', '.join(map(repr, CHOICES[name]))}, not {value!r}")
        return value
    if name in RANGES:
        kind, is_in_range, wanted = RANGES[name]
        if kind is Integral and isinstance(value, float | np.floating) and float(value).is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, kind):
            raise TypeError(f"{name} must be {wanted}, not {value!r}")
        if not is_in_range(value):
            raise ValueError(f"{name} must be {wanted}, not {value!r}")
        return int(value) if kind is Integral else float(value)
    return flag(name, value)


def _hint(name: str) -> str:
    if name == CVXPY_ONLY:
        return "Only CVXPY's Problem.solve takes it."
    alike = difflib.get_close_matches(name.lower(), (*NAMES, CVXPY_ONLY), 1, SIMILAR)
    if close := SYNONYMS.get(name) or next(iter(alike), None):
        return f"Did you mean {close!r}?"
    return f"The settings are {', '.join(NAMES)} and, in CVXPY's Problem.solve, {CVXPY_ONLY}."


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
