"""`relax`, for every form in which a problem can be given."""

from typing import Any

from ..conflicts.arrays import read_arrays, relax_model
from ..conflicts.relaxation import Relaxation, relax_statement
from ..files import Model
from ..settings import parse_settings
from .arguments import take_problem
from .oracle import ForgivingOracle
from .tracing import Trace


def relax(*args: Any, **kwargs: Any) -> Relaxation:
    """Find the least weighted total by which constraints must give, and the best objective at that total.

        relax(problem, constraints=None, weights=None, **settings)  # A CVXPY problem, or a Model from `read`.
        relax(c, Q=None, A=None, ..., constraints=None, weights=None, **settings)  # As for `solve`.

    `constraints` are those that may give, by default all. The bounds of variables never do. `weights` is a
    list in the same order or a dict by constraint. Each is positive, and a number or an array of its
    constraint's shape. The default is 1, and an entry with an infinite weight does not give.

    The problem is left as it was. The settings are those of `solve`, and `time_limit` covers all the solves.
    """
    rest = list(args)
    problem = take_problem("relax", rest, kwargs)
    if problem is not None:
        return _relax_problem(problem, *rest, **kwargs)
    constraints, weights = kwargs.pop("constraints", None), kwargs.pop("weights", None)
    statement, oracle = read_arrays(*rest, **kwargs)
    return relax_statement(statement, constraints, weights, oracle)


def _relax_problem(
    problem: Any, constraints: Any = None, weights: Any = None, *extra: Any, **settings: Any
) -> Relaxation:
    if extra:
        raise TypeError("relax takes its settings by name")
    if isinstance(problem, Model):
        return relax_model(problem, constraints, weights, settings)
    chosen = parse_settings(settings)
    return relax_statement(Trace(problem, "relax"), constraints, weights, ForgivingOracle(chosen))
