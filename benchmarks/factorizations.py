"""Time three Cholesky codes. Each is checked by the backward error of a solve with its factor."""

from collections.abc import Callable
from importlib import import_module

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from threadpoolctl import ThreadpoolController, threadpool_limits

from cvxpy_ndreg.forms.inputs import read_rows
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton._analysis import Analysis, dissected, make_plan
from cvxpy_ndreg.linalg.newton._system import NewtonSystem
from cvxpy_ndreg.linalg.ordering._graph import assign_roles
from cvxpy_ndreg.linalg.sparse._matrix import zero_matrix
from cvxpy_ndreg.machine.clock import Clock
from cvxpy_ndreg.machine.threads import serial_blas

from .check import Verdict
from .isolation import Row
from .problem import Vector
from .timing import best_time

BACKWARD_ERROR = 1e-11
BUDGET_SECONDS = 2.0
# dpotrf has reached its full speed by this order.
LARGEST_DENSE_ORDER = 6000


def time_ndreg(A: sp.csc_matrix, threads: int) -> Row:
    """Factor AΘA' + I. The row also holds "K", that matrix's lower triangle in our ordering."""
    m, n = A.shape
    matrix, no_Q, clock = read_rows(A, n, copy=True), zero_matrix(n, n), Clock()
    with serial_blas:
        # Eliminating every column, however long, gives the normal equations.
        plan = make_plan(matrix, no_Q, matrix, assign_roles(matrix, no_Q, m, False), clock)
        plan = dissected(matrix, plan, saving=3.0, clock=clock)
        analysis = Analysis(plan, matrix, no_Q, matrix, Backend("builtin", threads, clock))
        analysis.build()
        system, assembly, factorization = (
            NewtonSystem(matrix, no_Q),
            analysis.assembly,
            analysis.factorization,
        )
        system.use(assembly, factorization)
        np.asarray(system.diagonal)[:] = np.random.default_rng(0).uniform(0.1, 10, n)
        system.factor(0.0, 1.0)
        seconds, _ = best_time(factorization.factor, BUDGET_SECONDS)

    def solve(rhs: Vector) -> Vector:
        solution = rhs.copy()
        factorization.solve(solution.data)
        return solution

    K = sp.csc_matrix(assembly.K.to_scipy(), copy=True)
    sizes = {"order": m, "entries": int(analysis.nnz), "flops": analysis.flops}
    return checked_factor(K, solve, seconds) | sizes | {"K": K}


def time_cholmod(K: sp.csc_matrix, threads: int) -> Row:
    factor = import_module("sksparse.cholmod").analyze(K, mode="supernodal", ordering_method="natural")
    # CHOLMOD asks OpenMP for four threads whatever the thread limit, and they fight the BLAS's for cores.
    for openmp in ThreadpoolController().select(user_api="openmp").lib_controllers:
        openmp.dynlib.omp_set_max_active_levels(0)
    with threadpool_limits(threads, user_api="blas"):
        factor.cholesky_inplace(K)  # The first call allocates the factor.
        seconds, _ = best_time(lambda: factor.cholesky_inplace(K), BUDGET_SECONDS)
    return checked_factor(K, factor.solve_A, seconds)


def time_dpotrf(flops: float, threads: int) -> Row:
    """Factor a dense matrix that takes about as many flops, order³ / 3."""
    order = int(np.clip(np.cbrt(3 * flops), 1, LARGEST_DENSE_ORDER))
    lower = np.asfortranarray(np.tril(np.random.default_rng(0).random((order, order))))
    np.fill_diagonal(lower, order)
    work = np.empty_like(lower)

    def factor() -> None:
        np.copyto(work, lower)
        lapack.dpotrf(work, lower=True, overwrite_a=True, clean=False)

    with threadpool_limits(threads, user_api="blas"):
        factor()
        seconds = best_time(factor, BUDGET_SECONDS)[0] - best_time(lambda: np.copyto(work, lower))[0]
        factor()
    row = checked_factor(lower, lambda rhs: lapack.dpotrs(work, rhs, lower=True)[0], seconds)
    return row | {"order": order, "flops": order**3 / 3}


def checked_factor(lower: sp.csc_matrix | Vector, solve: Callable[[Vector], Vector], seconds: float) -> Row:
    def times(triangle: sp.csc_matrix | Vector, v: Vector) -> Vector:
        product: Vector = triangle @ v + triangle.T @ v - triangle.diagonal() * v
        return product

    rhs = np.random.default_rng(1).standard_normal(lower.shape[0])
    solution = solve(rhs)
    error = float(
        abs(times(lower, solution) - rhs).max() / (times(abs(lower), abs(solution)) + abs(rhs)).max()
    )
    verdict = Verdict.SOLVED if error <= BACKWARD_ERROR else Verdict.WRONG
    return {"verdict": verdict, "status": f"backward error {error:.0e}", "error": error, "seconds": seconds}
