"""Write a status and its evidence as a `Result`."""

from math import inf, nan

import numpy as np

from ..reporting.recorder import Recorder
from ..reporting.trouble import describe_stall
from ..result import Result, Status
from ..verify._verifier import Verifier
from ..verify.certificates import Vector


def build_result(status: Status, verifier: Verifier, recorder: Recorder, is_vertex: bool) -> Result:
    p = verifier.problem
    (x, y, z), (objective, primal, dual, gap) = _evidence(status, verifier)
    recorder.lap("iterations")
    recorder.close(status, objective, primal, dual, gap)
    has_failed = status is Status.NUMERICAL_ERROR
    # The caller knows nothing of the last rows and columns, which hold the cones.
    m, n = p.first_cone_row, p.first_cone
    return Result(
        status=status,
        x=x[:n],
        y=y[:m],
        z=z[:n],
        w=p.cones.callers_multipliers(z[n:]),
        objective=objective,
        iterations=len(recorder.history),
        primal_residual=primal,
        dual_residual=dual,
        gap=gap,
        times=recorder.times,
        history=tuple(recorder.history),
        is_vertex=is_vertex,
        tol=verifier.tol,
        message=describe_stall(p, recorder.history, (primal, dual, gap)) if has_failed else "",
    )


def _evidence(
    status: Status, verifier: Verifier
) -> tuple[tuple[Vector, Vector, Vector], tuple[float, float, float, float]]:
    """x, y and z, and then the objective, the two residuals and the gap."""
    m, n = verifier.problem.m, verifier.problem.n
    if status is Status.INFEASIBLE:
        y, z = verifier.certificate or (np.zeros(m), np.zeros(n))  # Sides that cross need no certificate.
        return (np.full(n, nan), y, z), (inf, nan, nan, nan)
    if status is Status.UNBOUNDED:
        assert verifier.ray is not None
        return (verifier.ray, np.full(m, nan), np.full(n, nan)), (-inf, nan, nan, nan)
    return verifier.best_point().arrays(), verifier.figures
