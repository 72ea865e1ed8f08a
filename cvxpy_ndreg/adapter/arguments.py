"""What `explain` and `relax` take: a CVXPY problem, a model, or the arguments of `solve`."""

import os
from typing import Any

import cvxpy as cp

from ..files import Model
from ..result import Result


def take_problem(caller: str, args: list[Any], kwargs: dict[str, Any]) -> Any:
    """Remove the problem or the model from the arguments. None if they are arrays."""
    if "problem" in kwargs:
        args.insert(0, kwargs.pop("problem"))
    if not args and "c" not in kwargs:
        raise TypeError(f"{caller} needs a CVXPY problem, a model from ndreg.read, or the arguments of solve")
    if args:
        _refuse_near_miss(caller, args[0])
    return args.pop(0) if args and isinstance(args[0], cp.Problem | Model) else None


def _refuse_near_miss(caller: str, given: object) -> None:
    """These would otherwise be taken for the vector c, and get a complaint about that."""
    if isinstance(given, str | os.PathLike):
        raise TypeError(f"{caller} does not read files: pass ndreg.read(path)")
    if isinstance(given, Result):
        raise TypeError(f"{caller} needs the problem that was solved, not its Result")
    parts = given if isinstance(given, list | tuple) else [given]
    if any(isinstance(part, cp.Constraint) for part in parts):
        raise TypeError(f"{caller} needs a whole problem: pass cp.Problem(cp.Minimize(0), constraints)")
