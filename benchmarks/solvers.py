"""The solvers under comparison, behind one interface.

Building a contender puts the data in its solver's format, and is not timed. `solve` is timed, and starts
from nothing. `answer` translates its outcome to our conventions, and is not timed either.
"""

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.settings import parse_settings

from .check import Answer
from .options import UsageError
from .problem import Problem, Vector

Options = dict[str, Any]


class UnsupportedError(Exception):
    """The solver, as it is called here, does not take this kind of problem."""


class Contender(ABC):
    @abstractmethod
    def solve(self) -> Any: ...

    @abstractmethod
    def answer(self, outcome: Any) -> Answer: ...

    def work(self, outcome: Any) -> dict[str, int]:
        """What the solver counted besides its iterations."""
        return {}


def answer_of(result: ndreg.Result) -> Answer:
    return Answer(str(result.status), result.iterations, result.x, result.y, result.z, result.w)


def work_of(result: ndreg.Result) -> dict[str, int]:
    """The solves with the factor and the passes over A, in all."""
    history = result.history
    return {"solves": sum(step.solves for step in history), "passes": sum(step.passes for step in history)}


class Ndreg(Contender):
    def __init__(self, problem: Problem, options: Options) -> None:
        self.arguments = problem.arrays() | options

    def solve(self) -> ndreg.Result:
        return ndreg.solve(**self.arguments)

    def answer(self, outcome: ndreg.Result) -> Answer:
        return answer_of(outcome)

    def work(self, outcome: ndreg.Result) -> dict[str, int]:
        return work_of(outcome) | {"flops": int(sum(step.factor_flops for step in outcome.history))}


class Piqp(Contender):
    def __init__(self, problem: Problem, options: Options, is_dense: bool = False) -> None:
        self.piqp, self.options, self.is_dense = import_module("piqp"), options, is_dense
        self.is_equality = equal = problem.row_lower == problem.row_upper
        self.data = {
            "P": sp.triu(problem.Q).tocsc(),
            "c": problem.c,
            "A": problem.A[equal].sorted_indices(),
            "b": problem.row_upper[equal],
            "G": problem.A[~equal].sorted_indices(),
            "h_l": problem.row_lower[~equal],
            "h_u": problem.row_upper[~equal],
            "x_l": problem.lower,
            "x_u": problem.upper,
        }
        if is_dense:
            self.data |= {name: self.data[name].toarray(order="F") for name in "PAG"}

    def solve(self) -> Any:
        solver = self.piqp.DenseSolver() if self.is_dense else self.piqp.SparseSolver()
        _assign(solver.settings, self.options)
        solver.setup(**self.data)
        solver.solve()
        return solver

    def answer(self, outcome: Any) -> Answer:
        found = outcome.result
        status = _status(
            found.info.status.name, "PIQP_SOLVED", "PIQP_PRIMAL_INFEASIBLE", "PIQP_DUAL_INFEASIBLE"
        )
        y = np.zeros(self.is_equality.size)
        y[self.is_equality] -= found.y
        y[~self.is_equality] += found.z_l - found.z_u
        return Answer(status, found.info.iter, np.array(found.x), y, found.z_bl - found.z_bu)


class ConeForm:
    """All constraints as Gx + s = h: s is zero up to `equalities`, s >= 0 up to `linear`, then in cones."""

    def __init__(self, problem: Problem) -> None:
        rows, lower, upper = problem.stacked()
        ranged, identity = lower != upper, sp.identity(lower.size, format="csr")
        capped, floored = ranged & (upper < np.inf), ranged & (lower > -np.inf)
        self.selection = sp.vstack([identity[~ranged], identity[capped], -identity[floored]], format="csr")
        self.G = sp.vstack([self.selection @ rows, problem.G], format="csc")
        self.h = np.concatenate([upper[~ranged], upper[capped], -lower[floored], problem.h])
        self.equalities, self.m = int(np.count_nonzero(~ranged)), problem.A.shape[0]
        self.linear, self.cones = self.selection.shape[0], problem.cones

    def split(self) -> tuple[tuple[sp.csc_matrix, Vector], tuple[sp.csc_matrix, Vector]]:
        """G and h of the equalities, and of the rest."""
        k = self.equalities
        return (self.G[:k], self.h[:k]), (self.G[k:], self.h[k:])

    def multipliers(self, cone_duals: Vector) -> tuple[Vector, Vector, Vector]:
        """Our y, z and w."""
        both = -(self.selection.T @ cone_duals[: self.linear])
        return both[: self.m], both[self.m :], cone_duals[self.linear :]


class Clarabel(Contender):
    def __init__(self, problem: Problem, options: Options) -> None:
        self.clarabel = clarabel = import_module("clarabel")
        self.form = form = ConeForm(problem)
        cones = [
            clarabel.ZeroConeT(form.equalities),
            clarabel.NonnegativeConeT(form.linear - form.equalities),
            *map(clarabel.SecondOrderConeT, form.cones.soc.tolist()),
            *[clarabel.ExponentialConeT()] * form.cones.exp,
            *map(clarabel.PowerConeT, form.cones.power.tolist()),
            *map(clarabel.PSDTriangleConeT, form.cones.psd.tolist()),
        ]
        settings = clarabel.DefaultSettings()
        _assign(settings, {"verbose": False} | options)
        self.arguments = sp.triu(problem.Q).tocsc(), problem.c, form.G, form.h, cones, settings

    def solve(self) -> Any:
        return self.clarabel.DefaultSolver(*self.arguments).solve()

    def answer(self, outcome: Any) -> Answer:
        status = _status(str(outcome.status), "Solved", "PrimalInfeasible", "DualInfeasible")
        multipliers = self.form.multipliers(np.array(outcome.z))
        return Answer(status, outcome.iterations, np.array(outcome.x), *multipliers)


class Ecos(Contender):
    def __init__(self, problem: Problem, options: Options) -> None:
        if problem.Q.nnz:
            raise UnsupportedError("no quadratic objective")
        self.ecos, self.options = import_module("ecos"), {"verbose": False} | options
        self.form = form = ConeForm(problem)
        (E, e), (G, h) = form.split()
        sizes = {"l": form.linear - form.equalities, "q": form.cones.soc.tolist(), "e": form.cones.exp}
        self.order = np.arange(h.size)  # Its exponential cone is (x, z, y).
        triples = self.order[h.size - 3 * form.cones.exp :].reshape(-1, 3)
        triples[:] = triples[:, [0, 2, 1]]
        self.arguments = (
            problem.c,
            G[self.order].sorted_indices(),
            h[self.order],
            sizes,
            *((E, e) if e.size else ()),
        )

    def solve(self) -> Any:
        return self.ecos.solve(*self.arguments, **self.options)

    def answer(self, outcome: Any) -> Answer:
        info = outcome["info"]
        status = {0: "optimal", 1: "infeasible", 2: "unbounded"}.get(info["exitFlag"], info["infostring"])
        multipliers = self.form.multipliers(np.append(outcome["y"], outcome["z"][self.order]))
        return Answer(status, info["iter"], outcome["x"], *multipliers)


class Qoco(Contender):
    def __init__(self, problem: Problem, options: Options) -> None:
        self.qoco, self.options = import_module("qoco"), {"verbose": False} | options
        self.form = form = ConeForm(problem)
        (E, e), (G, h) = form.split()
        self.arguments = (
            *(problem.c.size, h.size, e.size, problem.Q if problem.Q.nnz else None, problem.c),
            *((E, e) if e.size else (None, None)),
            *((G, h) if h.size else (None, None)),
            *(form.linear - form.equalities, form.cones.soc.size, form.cones.soc.tolist()),
        )

    def solve(self) -> Any:
        solver = self.qoco.QOCO()
        solver.setup(*self.arguments, **self.options)
        return solver.solve()

    def answer(self, outcome: Any) -> Answer:
        status = "optimal" if outcome.status == "QOCO_SOLVED" else outcome.status
        multipliers = self.form.multipliers(np.append(outcome.y, outcome.z))
        return Answer(status, outcome.iters, np.array(outcome.x), *multipliers)


class Sdpa(Contender):
    """It is given free variables and whole matrices, as CVXPY gives them."""

    def __init__(self, problem: Problem, options: Options) -> None:
        if problem.Q.nnz:
            raise UnsupportedError("no quadratic objective")
        self.sdpap, self.options = import_module("sdpap"), {"print": "no"} | options
        self.form = form = ConeForm(problem)
        entries = sp.identity(problem.h.size, format="csr")
        matrices = [
            sp.diags(weights.ravel()) @ entries[rows.ravel()] for rows, weights in form.cones.matrices()
        ]
        self.unpacking = sp.block_diag([sp.identity(form.linear), sp.vstack([entries[:0], *matrices])], "csr")
        rows = {"f": form.equalities, "l": form.linear - form.equalities, "s": tuple(form.cones.psd.tolist())}
        cones = self.sdpap.SymCone(f=problem.c.size), self.sdpap.SymCone(**rows)
        self.arguments = -(self.unpacking @ form.G).tocsc(), -(self.unpacking @ form.h), problem.c, *cones

    def solve(self) -> Any:
        return self.sdpap.solve(*self.arguments, dict(self.options))

    def answer(self, outcome: Any) -> Answer:
        x, y, summary, _, details = outcome
        statuses = {"pdOPT": "optimal", "pINF_dFEAS": "infeasible", "pFEAS_dINF": "unbounded"}
        statuses |= {"dUNBD": "infeasible", "pUNBD": "unbounded"}
        status = statuses.get(summary["phasevalue"], summary["phasevalue"])
        multipliers = self.form.multipliers(self.unpacking.T @ y.toarray().ravel())
        return Answer(status, details["iteration"], x.toarray().ravel(), *multipliers)


class Highs(Contender):
    """It is not asked for certificates, which would cost it another solve."""

    def __init__(self, problem: Problem, options: Options, **presets: str) -> None:
        self.highspy = import_module("highspy")
        self.options = {"output_flag": False, **presets, **options}
        self.model = self.highspy.HighsModel()
        lp = self.model.lp_
        lp.num_row_, lp.num_col_ = problem.A.shape
        _assign(lp, {"col_cost_": problem.c, "col_lower_": problem.lower, "col_upper_": problem.upper})
        _assign(lp, {"row_lower_": problem.row_lower, "row_upper_": problem.row_upper})
        self._fill(lp.a_matrix_, problem.A)
        if problem.Q.nnz:
            self.model.hessian_.dim_ = problem.c.size
            self._fill(self.model.hessian_, sp.tril(problem.Q).tocsc())

    @staticmethod
    def _fill(target: Any, matrix: sp.csc_matrix) -> None:
        _assign(target, {"start_": matrix.indptr, "index_": matrix.indices, "value_": matrix.data})

    def solve(self) -> Any:
        solver = self.highspy.Highs()
        for name, value in self.options.items():
            if solver.setOptionValue(name, value).name != "kOk":
                raise ValueError(f"HiGHS does not accept {name}={value}")
        solver.passModel(self.model)
        solver.run()
        return solver

    def answer(self, outcome: Any) -> Answer:
        status = _status(outcome.getModelStatus().name, "kOptimal", "kInfeasible", "kUnbounded")
        info, point = outcome.getInfo(), outcome.getSolution()
        iterations = max(0, *(getattr(info, f"{kind}_iteration_count") for kind in ("simplex", "ipm", "qp")))
        if status != "optimal":
            return Answer(status, iterations)
        return Answer(status, iterations, *map(np.array, (point.col_value, point.row_dual, point.col_dual)))


class ThroughCvxpy(Contender):
    """The time includes stating the problem in CVXPY, with bounds as constraints, and compiling it."""

    def __init__(self, problem: Problem, options: Options, solver: str) -> None:
        self.problem, self.options, self.form = problem, {"solver": solver} | options, ConeForm(problem)
        self.equalities, self.inequalities = self.form.split()

    def solve(self) -> Any:
        (E, e), (G, h), Q = self.equalities, self.inequalities, self.problem.Q
        x = cp.Variable(self.problem.c.size)
        objective = self.problem.c @ x
        if Q.nnz:
            objective += 0.5 * cp.quad_form(x, cp.psd_wrap(Q))
        constraints = ([E @ x == e] if e.size else []) + ([G @ x <= h] if h.size else [])
        model = cp.Problem(cp.Minimize(objective), constraints)
        model.solve(**self.options)
        return model

    def answer(self, outcome: Any) -> Answer:
        status, iterations = outcome.status, outcome.solver_stats.num_iters or 0
        duals = [constraint.dual_value for constraint in outcome.constraints]
        if any(dual is None for dual in duals):
            return Answer(status, iterations)
        multipliers = self.form.multipliers(np.hstack([np.empty(0), *duals]))
        return Answer(status, iterations, outcome.variables()[0].value, *multipliers)


class Entry(NamedTuple):
    build: Callable[[Problem, Options], Contender]
    module: str
    cones: tuple[str, ...] = ()
    """The kinds that it takes, by their names in `Cones`."""


EVERY_CONE = ("soc", "exp", "power", "psd")
SOLVERS = {
    "ndreg": Entry(Ndreg, "cvxpy_ndreg", EVERY_CONE),
    "piqp": Entry(Piqp, "piqp"),
    "piqp-dense": Entry(partial(Piqp, is_dense=True), "piqp"),
    "clarabel": Entry(Clarabel, "clarabel", EVERY_CONE),
    "ecos": Entry(Ecos, "ecos", ("soc", "exp")),
    "qoco": Entry(Qoco, "qoco", ("soc",)),
    "sdpa": Entry(Sdpa, "sdpap", ("psd",)),
    "highs": Entry(Highs, "highspy"),
    "hipo": Entry(partial(Highs, solver="hipo", run_crossover="off"), "highspy_extras"),
    "cvxpy-ndreg": Entry(partial(ThroughCvxpy, solver="NDREG"), "cvxpy_ndreg"),
    "cvxpy-piqp": Entry(partial(ThroughCvxpy, solver="PIQP"), "piqp"),
    "cvxpy-clarabel": Entry(partial(ThroughCvxpy, solver="CLARABEL"), "clarabel"),
    "cvxpy-highs": Entry(partial(ThroughCvxpy, solver="HIGHS"), "highspy"),
}


def is_installed(module: str) -> bool:
    return find_spec(module) is not None


def parse_solver(label: str) -> tuple[Entry, Options]:
    """Read a label such as "piqp" or "ndreg:regularization=uniform,tol=1e-6"."""
    name, _, settings = label.partition(":")
    if name not in SOLVERS:
        raise UsageError(f"unknown solver {name!r}. The solvers are {', '.join(SOLVERS)}")
    if not is_installed(SOLVERS[name].module):
        raise UsageError(f"{name} needs {SOLVERS[name].module}: install this package's `bench` extra")
    options = dict(_option(text) for text in settings.split(",") if text)
    if name == "ndreg":
        try:
            parse_settings(options)
        except (TypeError, ValueError) as error:
            raise UsageError(str(error)) from None
    return SOLVERS[name], options


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UsageError(f"a solver's option is written name=value, not {text!r}")
    try:
        return name, ast.literal_eval(value)
    except (SyntaxError, ValueError):
        return name, value


def _assign(target: object, attributes: Options) -> None:
    for name, value in attributes.items():
        setattr(target, name, value)


def _status(theirs: str, optimal: str, infeasible: str, unbounded: str) -> str:
    return {optimal: "optimal", infeasible: "infeasible", unbounded: "unbounded"}.get(theirs, theirs)
