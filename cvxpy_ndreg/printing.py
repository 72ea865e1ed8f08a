"""What `verbose=True` prints."""

import numpy as np

from .forms._problem import Problem
from .ipm.core import Core
from .journal import Journal
from .result import Iteration, Result

# Beyond this ratio within one part of the data, or this magnitude, the user's units deserve a second look.
WIDE_RANGE = 1e9
PHASES = {
    "main": "Solving",
    "warm": "Solving from the last solution",
    "retry": "Trying again another way",
    "feasibility": "Seeking a feasible point or a certificate",
    "ray": "Seeking a ray",
}
HEADINGS = (
    f"{'iter':>4} {'objective':>15} {'primal':>8} {'dual':>8} {'gap':>8} {'mu':>8} "
    f"{'steps':>9} {'reg':>8} {'|N|':>9} {'factor':>11}"
)


class PrintingJournal(Journal):
    def open(self, problem: Problem) -> None:
        kind = "QP" if problem.Q.nnz else "LP"
        entries = f"{problem.A.nnz:,} entries in A" + (
            f" and {problem.Q.nnz:,} in Q" if problem.Q.nnz else ""
        )
        print(f"NDREG: {kind} with {problem.n:,} variables, {problem.m:,} rows, {entries}")
        parts = {
            "matrix": np.asarray(problem.A.value)[: problem.A.nnz],
            "quadratic": np.asarray(problem.Q.value)[: problem.Q.nnz],
            "costs": np.asarray(problem.c),
            "row sides": np.concatenate([problem.row_lower, problem.row_upper]),
            "bounds": np.concatenate([problem.lower, problem.upper]),
        }
        suspects = []
        for name, values in parts.items():
            sizes = abs(values[np.isfinite(values) & (values != 0)])
            if sizes.size:
                print(f"  {name:<10} [{sizes.min():.0e}, {sizes.max():.0e}]")
                if max(sizes.max(), 1) > WIDE_RANGE * min(sizes.min(), 1):
                    suspects.append(name)
        if suspects:
            print(f"Warning: badly scaled {', '.join(suspects)}. Units that bring them nearer to 1 may help.")

    def begin(self, phase: str, core: Core) -> None:
        form = core.form
        print(f"\n{PHASES[phase]}: {form.structurals:,} variables and {form.m:,} rows after presolve")
        print(HEADINGS, flush=True)

    def add(self, record: Iteration) -> None:
        super().add(record)
        print(
            f"{len(self.history):4} {record.objective:15.7e} {record.primal_residual:8.1e} "
            f"{record.dual_residual:8.1e} {record.gap:8.1e} {record.mu:8.1e} {record.primal_step:4.2f} "
            f"{record.dual_step:4.2f} {record.regularization:8.1e} {record.partition_size:9,} "
            f"{record.factor_nnz:11,}",
            flush=True,
        )

    def close(self, result: Result) -> None:
        print(f"\n{result.status} after {result.iterations} iterations and {result.times['total']:.3g} s")
        if np.isfinite(result.objective):
            print(
                f"  objective {result.objective:.10g}, primal residual {result.primal_residual:.1e}, "
                f"dual residual {result.dual_residual:.1e}, gap {result.gap:.1e}"
            )
