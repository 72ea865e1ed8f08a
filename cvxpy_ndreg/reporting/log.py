"""What `verbose=True` prints."""

import numpy as np

from ..cones.listing import name_of_program
from ..forms._problem import Problem
from ..forms._standard import StandardForm
from .record import Iteration
from .recorder import Recorder
from .trouble import is_wide, ranges

PHASES = {
    "main": "Solving",
    "shortcut": "Trying the last solution's active set",
    "warm": "Solving from the last solution",
    "homogeneous": "Going on in the homogeneous model",
    "retilted": "Solving again in the units of the last point",
    "far": "Solving again with the far sides that were reached",
    "distant": "Solving for the variables that go to a distant side, and then for the others",
    "sparse": "Solving again in sparse form, which can take more digits",
    "retry": "Trying again another way",
    "feasibility": "Seeking a feasible point or a certificate, without the objective",
    "ray": "Seeking a ray among the directions with no curvature",
    "restricted": "Solving without the variables whose cost is prohibitive",
    "widened": "Infeasible, but only by single precision's rounding. Solving with the sides moved that far",
}
HEADINGS = f"{'primal':>8} {'dual':>8} {'gap':>8} {'mu':>8} {'steps':>9} {'reg':>8} {'|N|':>9} {'factor':>11}"
NEXT_STEPS = {
    "infeasible": "ndreg.relax finds how far the constraints must give, and ndreg.explain which conflict.",
    "unbounded": "ndreg.explain names the variables that run away.",
}


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def print_objective_relation(maximize: bool, offset: float) -> None:
    """The solver minimizes and has no constant, so its log may not show the objective of a model file."""
    if maximize or offset:
        relation = f"{offset + 0.0:.10g} {'minus' if maximize else 'plus'}"
        print(f"The model's objective is {relation} the one in this log.")


def kind_of(problem: Problem) -> str:
    return name_of_program(problem.cones) if problem.cones else "QP" if problem.Q.nnz else "LP"


class IterationLog(Recorder):
    """It shows `offset` plus `sign` times the solver's objective, under the given `heading`."""

    def __init__(self, sign: float = 1.0, offset: float = 0.0, heading: str = "objective") -> None:
        super().__init__()
        self._sign, self._offset, self._heading = sign, offset, heading

    def open(self, problem: Problem) -> None:
        cones, members = len(problem.cones), problem.cones.size
        kind = kind_of(problem)
        shape = f"{counted(problem.first_cone, 'variable')}, {counted(problem.first_cone_row, 'row')}"
        shape += f", {counted(cones, 'cone')} of {members:,} rows in all" if cones else ""
        stored = problem.A.nnz - members
        in_Q = f" and {problem.Q.nnz:,} in Q" if problem.Q.nnz else ""
        matrices = "A and G" if cones else "A"
        print(f"NDREG: {kind} with {shape}, {counted(stored, 'entry', 'entries')} in {matrices}{in_Q}")
        sizes = ranges(problem)
        for name, (least, largest) in sizes.items():
            print(f"  {name:<10} [{least:.0e}, {largest:.0e}]")
        if suspects := [name for name in sizes if is_wide(*sizes[name])]:
            print(f"Warning: badly scaled {', '.join(suspects)}. Units that bring them nearer to 1 may help.")

    def begin(self, phase: str, form: StandardForm) -> None:
        shape = f"{counted(form.structurals, 'variable')} and {counted(form.m, 'row')}"
        print(f"\n{PHASES[phase]}: {shape} after presolve")
        print(f"iter {self._heading:>17} {HEADINGS}", flush=True)

    def add(self, record: Iteration) -> None:
        super().add(record)
        print(
            f"{len(self.history):4} {self._shown(record.objective):17.9e} {record.primal_residual:8.1e} "
            f"{record.dual_residual:8.1e} {record.gap:8.1e} {record.mu:8.1e} {record.primal_step:4.2f} "
            f"{record.dual_step:4.2f} {record.regularization:8.1e} {record.partition_size:9,} "
            f"{record.factor_nnz:11,}",
            flush=True,
        )

    def close(self, status: str, objective: float, primal: float, dual: float, gap: float) -> None:
        print(f"\n{status} after {counted(len(self.history), 'iteration')} and {self.times['total']:.3g} s")
        if np.isfinite(objective):
            print(
                f"  {self._heading} {self._shown(objective):.10g}, primal residual {primal:.1e}, "
                f"dual residual {dual:.1e}, gap {gap:.1e}"
            )
        if status in NEXT_STEPS:
            print(f"  {NEXT_STEPS[status]}")

    def _shown(self, objective: float) -> float:
        return self._offset + self._sign * objective
