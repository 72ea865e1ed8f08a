"""Split a budget between three assets, trading return against risk."""

import cvxpy as cp
import numpy as np

import cvxpy_ndreg  # noqa: F401  (importing registers the solver)

mean = np.array([0.08, 0.05, 0.03])
covariance = np.array([[0.040, 0.006, 0.0], [0.006, 0.010, 0.001], [0.0, 0.001, 0.002]])
w = cp.Variable(3, nonneg=True)
problem = cp.Problem(cp.Maximize(mean @ w - 2 * cp.quad_form(w, covariance)), [cp.sum(w) == 1])
problem.solve(solver="NDREG")
print(f"{problem.status}: value {problem.value:.4f}, weights {w.value.round(3)}")
