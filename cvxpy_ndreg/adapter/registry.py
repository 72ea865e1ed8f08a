"""Make a solver known to CVXPY by name, which has no plugin registry.

The name stays out of `cvxpy.settings.SOLVERS`, since CVXPY refuses an instance whose name is there.
"""

from cvxpy.reductions.solvers import defines
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver


def register(solver: ConicSolver) -> None:
    name = solver.name()
    defines.SOLVER_MAP_CONIC[name] = solver
    # These lists were filled at CVXPY's import, in order of preference. Last place changes no default.
    for names in (defines.CONIC_SOLVERS, defines.INSTALLED_SOLVERS, defines.INSTALLED_CONIC_SOLVERS):
        if name not in names:
            names.append(name)
