"""Hold large matrix models, as CVXPY's users write them, to a budget of time and memory.

    matrices
    matrices --solvers NDREG CLARABEL --size 2

Each has a planted optimum. The time includes CVXPY's compilation, and the memory its imports. Each solve is
in a fresh interpreter, and the peak is read from /proc, so this needs Linux. The command fails if NDREG
misses the budget.
"""

import itertools
from argparse import ArgumentParser, Namespace
from time import perf_counter

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from .. import options
from ..check import Verdict
from ..isolation import Row, isolated
from ..progress import Progress
from ..report import Report
from ..suites import select
from .scale import MIB, resident_bytes

Planted = tuple[cp.Problem, float]


def cut_relaxation(n: int, rng: np.random.Generator) -> Planted:
    """The cost is a diagonal plus a dense semidefinite matrix that annuls a vector of signs."""
    signs, prices, F = rng.choice([-1.0, 1.0], n), rng.uniform(1, 2, n), rng.normal(size=(n, 2 * n))
    F -= np.outer(signs, signs @ F) / n
    X = cp.Variable((n, n), PSD=True)
    cost = cp.sum(cp.multiply(F @ F.T / n + np.diag(prices), X))
    return cp.Problem(cp.Minimize(cost), [cp.diag(X) == 1]), prices.sum()


def symmetry_by_equations(n: int, rng: np.random.Generator) -> Planted:
    """A lifted box: X[i, i] >= x[i]² and a cut keep each x[i] in its interval."""
    low, cost, X = rng.uniform(-3, 3, n - 1), rng.normal(size=n - 1), cp.Variable((n, n))
    high, x = low + rng.uniform(0.5, 2, n - 1), X[:-1, -1]
    cuts = cp.diag(X)[:-1] + low * high <= cp.multiply(low + high, x)
    problem = cp.Problem(cp.Minimize(cost @ x), [X >> 0, X == X.T, X[-1, -1] == 1, cuts])
    return problem, np.minimum(cost * low, cost * high).sum()


def few_unknowns(n: int, rng: np.random.Generator) -> Planted:
    """A dense inequality in 15 variables. At all ones, its slack annuls the planted dual."""
    V, terms = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.normal(size=(15, n, n)) / np.sqrt(n)
    terms = (terms + terms.transpose(0, 2, 1)).reshape(15, -1)
    terms[0] = np.eye(n).ravel()
    slack, cost = V[:, 3:] @ V[:, 3:].T, terms @ (V[:, :3] @ V[:, :3].T).ravel()
    y = cp.Variable(15)
    inequality = slack + cp.reshape(terms.T @ (y - 1), (n, n), order="F") >> 0
    return cp.Problem(cp.Minimize(cost @ y), [inequality]), cost.sum()


def exchangeable_state(n: int, rng: np.random.Generator) -> Planted:
    """A Hermitian state of two parties with redundant symmetries, of the square order that is nearest to n.

    Their swap has no eigenvalue above 1.
    """
    d = max(2, round(n**0.5))
    F, state = (
        rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d)),
        cp.Variable((d * d, d * d), hermitian=True),
    )
    swap, marginal = sp.csr_array(np.eye(d * d)[np.arange(d * d).reshape(d, d).T.ravel()]), F @ F.conj().T
    has_marginal = cp.partial_trace(state, (d, d), 1) == marginal / np.trace(marginal).real
    limits = [state >> 0, has_marginal, swap @ state @ swap == state]
    return cp.Problem(cp.Maximize(cp.real(cp.trace(swap @ state))), limits), 1.0


# With the order of each at size 1.
MODELS = {
    "cut-relaxation": (cut_relaxation, 120),
    "symmetry-by-equations": (symmetry_by_equations, 91),
    "few-unknowns": (few_unknowns, 130),
    "exchangeable-state": (exchangeable_state, 25),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--solvers", nargs="+", default=["NDREG"], help="CVXPY's names (%(default)s)")
    parser.add_argument(
        "--memory", type=options.positive, default=600, help="MiB for one solve (%(default)s)"
    )
    options.add_size(parser)
    options.add_selection(parser)
    options.add_limit(parser, 15)
    options.add_tolerance(parser)


def measure(args: Namespace) -> list[Row]:
    cases = list(itertools.product(select(MODELS, args.only, args.skip), map(str.upper, args.solvers)))
    if not cases:
        raise options.UsageError("--only and --skip leave no problem to run")
    progress, rows = Progress(len(cases)), []
    for name, solver in cases:
        order = max(4, round(MODELS[name][1] * args.size**0.5))
        row = isolated(solve, name, order, solver, args.tol, args.memory, limit=args.limit, fresh=True)
        rows.append(
            progress.record(f"{name} {solver}", row) | {"name": name, "order": order, "solver": solver}
        )
    return rows


def solve(name: str, order: int, solver: str, tol: float, memory: float) -> Row:
    problem, optimum = MODELS[name][0](order, np.random.default_rng(0))
    start = perf_counter()
    problem.solve(solver=solver)
    seconds, peak = perf_counter() - start, resident_bytes("VmHWM") / MIB
    status, error = problem.status, abs(problem.value - optimum) / abs(optimum)
    if status == "optimal" and error > tol:
        status = f"off by {error:.0e}"
    elif status == "optimal" and peak > memory:
        status = "over the memory"
    verdict = Verdict.SOLVED if status == "optimal" else Verdict.FAILED
    return {"verdict": verdict, "status": status, "seconds": seconds, "peak": peak}


def present(data: list[Row], report: Report) -> None:
    fields = ("name", "order", "solver", "status", "seconds", "peak")
    header = ["Model", "Order", "Solver", "Outcome", "Seconds", "Peak MiB"]
    report.table(header, [[row.get(field) for field in fields] for row in data])
    report.has_failed = any(row["solver"] == "NDREG" and row["verdict"] != Verdict.SOLVED for row in data)
