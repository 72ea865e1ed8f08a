"""NDREG beside Clarabel, judged on the expressions that the user wrote and never on reduced arrays.

The tests compare a few hundred random models. To compare those of the seeds from 0 to 20,000:

    PYTHONPATH=tests python -m adapter.comparison 0 20000
"""

import sys
import warnings
from collections import Counter

import cvxpy as cp
import numpy as np
from adapter.random_models import dense, random_model

import cvxpy_ndreg  # noqa: F401  (importing registers the solver)

# Both solvers stop at 1e-8 of the reduced problem's sizes, and an expression may scale that up.
VALUE, VIOLATION = 1e-5, 1e-6
# At a degenerate optimum of a QP, a dual is only as good as the square root of the gap.
DUAL = 1e-3
# With more variables, Clarabel takes up to a minute, and the caller must check the value in another way.
LARGEST_COMPARED = 100_000


def compare_seed(seed):
    """The outcome of each solve. A model with parameters is solved again with new values."""
    problem, redraw = random_model(seed)
    twin = cp.Problem(problem.objective, problem.constraints)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not DPP")  # Some are not, and are compiled for each solve.
        outcomes = [compare(problem, twin)]
        if problem.parameters():
            redraw()
            outcomes.append(compare(problem, twin))
    return outcomes


def compare_units(seed, decades=6):
    """The model in random units must have the status and the value that it has in its own."""
    plain, scaled = random_model(seed)[0], random_model(seed, decades)[0]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*not DPP")
        compare(plain)
        scaled.solve(solver="NDREG")
    assert scaled.status == plain.status
    assert plain.status != "optimal" or is_close(scaled.value, plain.value), (
        f"{scaled.value}, not {plain.value}"
    )
    return f"{plain.status} in random units"


def compare(problem, twin=None):
    """Solve with both, assert that NDREG's answer is right, and say how that was shown.

    Each solver has its own problem, so that CVXPY compiles for it alone, and only once.
    """
    twin = twin or cp.Problem(problem.objective, problem.constraints)
    expected = clarabel(twin)
    expected_duals = [constraint.dual_value for constraint in problem.constraints]
    problem.solve(solver="NDREG")
    status = problem.status
    if status == "optimal":
        check_point(problem)
    if status != expected or (status == "optimal" and not is_close(problem.value, twin.value)):
        check_in_boxes(problem)
        return f"{status}, which Clarabel confirms in a box, though it first said {expected}"
    if status != "optimal":
        return status
    pairs = zip(problem.constraints, expected_duals, strict=True)
    if all(
        np.allclose(flat(constraint.dual_value), flat(dual), rtol=DUAL, atol=DUAL / 10)
        for constraint, dual in pairs
    ):
        return status
    check_duals(problem)
    return "optimal, with other duals that prove it too"


def flat(dual):
    """A cone's dual comes in two parts."""
    return np.concatenate([np.ravel(part) for part in (dual if isinstance(dual, list) else [dual])])


def check_solves_from_now_on():
    """Check the 1st, 10th and 100th solve of each problem. Return a list that gets the optimal values."""
    solve, counts, values = cp.Problem.solve, Counter(), []

    def checked_solve(problem, **options):
        counts[problem] += 1
        if options["solver"] != "NDREG" or counts[problem] not in (1, 10, 100):
            return solve(problem, **options)
        twin = cp.Problem(problem.objective, problem.constraints)
        is_small = sum(variable.size for variable in problem.variables()) <= LARGEST_COMPARED
        expected = clarabel(twin) if is_small else "optimal"
        value = solve(problem, **options)
        assert problem.status == expected
        if expected == "optimal":
            check_point(problem)
            assert not is_small or is_close(value, twin.value), f"the value is {value}, not {twin.value}"
            values.append(value)
        return value

    cp.Problem.solve = checked_solve
    return values


def clarabel(problem):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")  # The status says so too.
        warnings.filterwarnings("ignore", ".*is being approximated")  # Clarabel could take power cones.
        try:
            problem.solve(solver="CLARABEL", warm_start=False)
        except cp.SolverError:
            return "solver_error"
    return problem.status


def is_close(value, expected):
    return abs(value - expected) <= VALUE * (1 + abs(expected))


def check_point(problem):
    """The point is feasible, and has the value that the solver reported."""
    size = 1 + max(abs(dense(variable.value)).max() for variable in problem.variables())
    domains = [constraint for variable in problem.variables() for constraint in variable.domain]
    for constraint in problem.constraints + domains:
        violation = violation_of(constraint)
        assert violation <= VIOLATION * size, f"{constraint} is violated by {violation}"
    reported = problem.solution.opt_val
    assert is_close(reported, problem.value), f"the point has the value {problem.value}, not {reported}"


def violation_of(constraint):
    if isinstance(constraint, cp.SOC):  # CVXPY's own formula divides by zero at the apex.
        t, u = (np.asarray(argument.value) for argument in constraint.args)
        return np.max(np.linalg.norm(u, axis=constraint.axis) - t)
    if isinstance(constraint, cp.PowCone3D):  # CVXPY would project on it with another solver.
        (x, y, z), alpha = (argument.value for argument in constraint.args), constraint.alpha.value
        return np.max([-x, -y, *np.ravel(abs(z) - abs(x) ** alpha * abs(y) ** (1 - alpha))])
    return np.max(constraint.violation())


def in_box(objective, constraints, centres, radius):
    """Clarabel's optimal value near a point."""
    box = [cp.abs(variable - centre) <= radius for variable, centre in centres]
    problem = cp.Problem(objective, constraints + box)
    assert clarabel(problem) in ("optimal", "infeasible"), f"in a box, Clarabel says {problem.status}"
    return problem.value


def around_solution(problem):
    return [(variable, dense(variable.value)) for variable in problem.variables()]


def check_in_boxes(problem):
    """Clarabel goes astray where points can run off to infinity, so a box settles a dispute."""
    model, origin = (problem.objective, problem.constraints), [(v, 0) for v in problem.variables()]
    if problem.status == "optimal":  # By convexity, the best point in a box around it is the best of all.
        value = in_box(*model, around_solution(problem), 1)
        assert is_close(problem.value, value), f"the value is {problem.value}, not {value}"
    elif problem.status == "infeasible":
        assert in_box(*model, origin, 1e4) == problem.value, "it is feasible"
    else:
        assert problem.status == "unbounded"
        near, middle, far = (sense(problem) * in_box(*model, origin, radius) for radius in (1e2, 1e3, 1e4))
        assert middle - far > 5 * (near - middle) > 0, f"its value goes {near}, {middle}, {far}"


def sense(problem):
    return 1 if isinstance(problem.objective, cp.Minimize) else -1


def check_duals(problem):
    """Duals are optimal if the Lagrangian's least value is the optimum."""
    lagrangian = sense(problem) * problem.objective.expr + sum(map(price, problem.constraints))
    bound = sense(problem) * in_box(cp.Minimize(lagrangian), [], around_solution(problem), 1)
    assert is_close(bound, problem.value), f"the duals prove only {bound}"


def price(constraint):
    """A constraint's term in the Lagrangian."""
    dual = constraint.dual_value
    if isinstance(constraint, cp.SOC):
        assert np.linalg.norm(dual[1]) <= dual[0] + VIOLATION
        return -cp.sum(cp.multiply(dual[0], constraint.args[0])) - np.ravel(dual[1]) @ constraint.args[1]
    if isinstance(constraint, cp.PowCone3D):
        (u, v, w), alpha = np.ravel(dual), constraint.alpha.value
        assert (u / alpha) ** alpha * (v / (1 - alpha)) ** (1 - alpha) >= abs(w) - VIOLATION
        return -np.ravel(dual) @ cp.hstack(constraint.args)
    if isinstance(constraint, cp.constraints.PSD):
        assert np.linalg.eigvalsh(dual)[0] >= -VIOLATION
        return -cp.sum(cp.multiply(dual, constraint.expr))
    if isinstance(constraint, cp.constraints.Inequality):
        assert np.min(dual) >= 0
    return cp.sum(cp.multiply(dual, constraint.expr))


def main(first, last):
    outcomes = Counter()
    for seed in range(first, last):
        try:
            outcomes.update(compare_seed(seed))
            outcomes[compare_units(seed)] += 1
        except Exception as error:
            outcomes["FAILED"] += 1
            print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
    for outcome, count in outcomes.most_common():
        print(f"{count:7,} {outcome}")
    return outcomes["FAILED"] > 0


if __name__ == "__main__":
    warnings.simplefilter("error")
    sys.exit(main(*map(int, sys.argv[1:])))
