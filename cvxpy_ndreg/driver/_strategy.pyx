"""The order in which things are tried, until the verifier is satisfied or nothing is left."""

cimport cython
from cpython.object cimport PyObject_GenericSetAttr

from ..forms._problem cimport Point, Problem
from ..linalg.sparse._matrix cimport Matrix, entries
from ..reporting._recorder cimport INPUT, ITERATIONS, Recorder
from ..verify._verifier cimport Verifier
from ._attempt cimport Attempt

import warnings
from math import inf, nan

import numpy as np

from ..crossover import NoVertex, to_vertex
from ..ipm._termination import Ending
from ..linalg.factor.backend import Backend
from ..linalg.factor.cholmod import load_cholmod
from ..linalg.newton.convexity import IndefiniteError, is_convex
from ..machine.clock import TimeIsUp
from ..machine.threads import NEVER_THREADED, serial_blas
from ..result import Result, Status
from ..settings import DEFAULTS
from ._attempt import AttemptOptions
from .cache import SolveCache
from .variants import PROHIBITIVE, is_marginal, recession, widened, without_prohibited

FIRST = {"mehrotra": AttemptOptions(), "paper": AttemptOptions(is_published=True)}
# The retry differs in all that could have misled the first attempt. Its larger shifts prefer a solution of
# moderate size to a better one so far away that only the last digits of the data tell them apart.
RETRY = AttemptOptions("retry", presolve=False, balancing=0, noise=1e-10)
# A point with errors under this is called inaccurate, rather than a failure.
cdef double INACCURATE = 1e-5
SOLVED = (Status.OPTIMAL, Status.OPTIMAL_INACCURATE)


def drive(Problem problem, settings, Recorder recorder, cache):
    cdef Driver driver = Driver(problem, settings, recorder, cache)
    recorder.open(problem)
    status = driver.run()
    is_vertex = settings.vertex and status in SOLVED and driver.crosses_over()
    return driver.result(Status.OPTIMAL if is_vertex else status, is_vertex)


@cython.final
cdef class Driver:
    cdef Problem problem
    cdef Recorder recorder
    cdef Verifier verifier
    cdef object settings, cache, backend

    def __init__(self, Problem problem, settings, Recorder recorder, cache):
        self.problem, self.settings, self.recorder, self.cache = problem, settings, recorder, cache
        self.verifier = Verifier(problem, settings.tol, settings.tol_abs)
        self.backend = Backend(settings.linear_solver, settings.threads, cache.clock)
        if settings.linear_solver == "cholmod":
            load_cholmod()

    cdef run(self):
        try:
            if self.problem.m + self.problem.n < NEVER_THREADED:
                return self.solve()
            with serial_blas:
                return self.solve()
        except TimeIsUp:
            return Status.OPTIMAL if self.verifier.score <= 1 else Status.TIME_LIMIT

    cdef require_convexity(self):
        cdef Matrix Q = self.problem.Q, known = self.cache.convex
        if entries(Q) and not (known is not None and Q.equals(known)):
            if not is_convex(Q, self.backend):
                raise IndefiniteError("Q is not positive semidefinite, so the problem is not convex")
            self.cache.convex = Q

    cdef solve(self):
        self.require_convexity()
        self.recorder.lap(INPUT)
        if self.problem.crossing() is not None:
            return Status.INFEASIBLE
        if self.settings.algorithm == "paper":
            return self.solve_as_published()
        verifier = self.verifier
        cdef Verifier found
        if verifier.checker.largest_cost > PROHIBITIVE and (restricted := without_prohibited(self.problem)):
            status, found = self.solve_variant(restricted, "restricted")
            if status is Status.OPTIMAL and verifier.accepts_solution(found.best_point()):
                return status
        self.first_attempt()
        status = self.conclude(verifier, "retry")
        if status is Status.INFEASIBLE and self.is_feasible_but_for_rounding():
            return Status.OPTIMAL_INACCURATE
        return status

    cdef solve_as_published(self):
        """The published method has no second attempt, and has solved nothing until its own test is met."""
        verifier, ending = self.verifier, self.first_attempt()
        if ending in (Ending.PUBLISHED_TEST_MET, Ending.SOLVED):
            return Status.OPTIMAL if verifier.score <= 1 else Status.OPTIMAL_INACCURATE
        if ending is Ending.OUT_OF_ITERATIONS:
            return Status.ITERATION_LIMIT
        if ending is not Ending.DISPROVED:  # It assumes a solution. The default method can disprove that.
            found = self.attempt_variant(self.problem, "retry")
            verifier.certificate, verifier.ray = found.certificate, found.ray
        return self.disproof(verifier) or Status.NUMERICAL_ERROR

    cdef first_attempt(self):
        cache = self.cache
        cdef Attempt attempt = Attempt(self.settings, self.backend, self.recorder, self.verifier, cache)
        start = cache.solution and cache.take_start(self.problem, self.settings.max_iter)
        ending = attempt.run(FIRST[self.settings.algorithm], start)
        if not cache.is_kept:
            cache.core = None
        elif self.verifier.score <= 1:
            cache.keep(attempt.starting_point(self.verifier.best_point()), self.recorder.history)
        return ending

    cdef attempt(self, Verifier verifier, options):
        cache = SolveCache(self.cache.clock, is_kept=False)
        Attempt(self.settings, self.backend, self.recorder, verifier, cache).run(options, None)

    cdef Verifier attempt_variant(self, Problem problem, phase):
        verifier = Verifier(problem, self.settings.tol, self.settings.tol_abs)
        self.attempt(verifier, AttemptOptions(phase))
        return verifier

    cdef solve_variant(self, Problem problem, phase):
        verifier = self.attempt_variant(problem, phase)
        return self.conclude(verifier, phase), verifier

    cdef conclude(self, Verifier verifier, phase):
        """The status after a first attempt, and after a second if the first found nothing."""
        if not verifier.is_satisfied() and (entries(verifier.problem.Q) or verifier.problem.cones.shape[0]):
            self.seek_proof_without_curvature(verifier)
        if not verifier.is_satisfied() and self.has_iterations():
            self.attempt(verifier, RETRY._replace(phase=phase))
        if status := self.disproof(verifier):
            return status
        if verifier.score <= 1:
            return Status.OPTIMAL
        if not self.has_iterations():
            return Status.ITERATION_LIMIT
        return Status.OPTIMAL_INACCURATE if verifier.error <= INACCURATE else Status.NUMERICAL_ERROR

    cdef seek_proof_without_curvature(self, Verifier verifier):
        """A curved objective makes a diverging x drift like a root of its size, and a proof lose digits."""
        if verifier.was_offered_ray and verifier.problem.Q.nnz:
            found = self.attempt_variant(recession(verifier.problem), "ray")
            if found.ray is not None:
                verifier.accepts_ray(Point(found.ray, np.zeros(0), np.zeros(0)))
        if verifier.was_offered_certificate and verifier.ray is None:
            found = self.attempt_variant(verifier.problem.without_objective(), "feasibility")
            verifier.certificate = found.certificate

    cdef disproof(self, Verifier verifier):
        """A ray shows that a problem is unbounded only if it has a feasible point."""
        if verifier.certificate is not None:
            return Status.INFEASIBLE
        if verifier.ray is None:
            return None
        cdef Verifier found
        status, found = self.solve_variant(verifier.problem.without_objective(), "feasibility")
        verifier.certificate = found.certificate
        if status is Status.INFEASIBLE:
            return status
        return Status.UNBOUNDED if found.figures[1] <= found.tol else None

    cdef bint is_feasible_but_for_rounding(self) except -1:
        """If so, the verifier is left with the optimum of a problem within that rounding."""
        cdef Verifier found, verifier = self.verifier
        if self.settings.tol < DEFAULTS.tol or not is_marginal(self.problem, *verifier.certificate):
            return False
        status, found = self.solve_variant(widened(self.problem), "widened")
        if status is Status.OPTIMAL:
            verifier.replace_best(found.best_point())
        return status is Status.OPTIMAL

    cdef bint has_iterations(self) except -1:
        return len(self.recorder.history) < self.settings.max_iter

    cdef bint crosses_over(self) except -1:
        """If so, a new verifier has accepted a vertex. A solution left in the interior gets a warning."""
        cdef object verifier = Verifier(self.problem, self.settings.tol, self.settings.tol_abs)
        try:
            to_vertex(self.problem, self.verifier.best_point(), verifier.accepts_solution, self.cache.clock)
        except NoVertex as reason:
            warnings.warn(f"NDREG returns the interior solution, not a vertex: {reason}", stacklevel=3)
            return False
        self.verifier = verifier
        return True

    cdef result(self, status, bint is_vertex):
        cdef Problem p = self.problem
        cdef Verifier verifier = self.verifier
        if status is Status.INFEASIBLE:
            x, figures = np.full(p.n, nan), (inf, nan, nan, nan)
            y, z = verifier.certificate or (np.zeros(p.m), np.zeros(p.n))
        elif status is Status.UNBOUNDED:
            x, y, z, figures = verifier.ray, np.full(p.m, nan), np.full(p.n, nan), (-inf, nan, nan, nan)
        else:
            (x, y, z), figures = verifier.best_point().arrays(), verifier.figures
        objective, primal, dual, gap = figures
        self.recorder.lap(ITERATIONS)
        self.recorder.close(status, objective, primal, dual, gap)
        history, n, w = tuple(self.recorder.history), p.first_cone, z[p.first_cone:]
        if n < p.n:
            x, y, z = x[:n], y[:p.m - (p.n - n)], z[:n]
        # A frozen dataclass's own constructor would add a twentieth to the time of a tiny solve.
        result = object.__new__(Result)
        PyObject_GenericSetAttr(result, "__dict__", {
            "status": status, "x": x, "y": y, "z": z, "objective": objective, "iterations": len(history),
            "primal_residual": primal, "dual_residual": dual, "gap": gap, "times": self.recorder.times,
            "history": history, "is_vertex": is_vertex, "w": w,
        })
        return result
