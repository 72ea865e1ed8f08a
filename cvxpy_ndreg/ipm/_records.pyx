"""What the log and `Result.history` are told of an iteration."""

from ._core cimport Core
from ._errors cimport Errors

from ..reporting.record import Iteration


cdef record_of(Core core, Errors errors, phase, double primal_step, double dual_step, double threshold):
    """The counts of solves and passes then start again."""
    return Iteration(
        phase, core.point.objective * core.form.objective_unit, errors.primal, errors.dual, errors.gap,
        core.point.mu, primal_step, dual_step, threshold, core.system.dropped, core.analysis.nnz,
        core.analysis.flops, core.newton.take_solves(), core.newton.take_passes() + 2,
    )
