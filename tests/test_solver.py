import copy
import gc
import mmap
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from support import (
    INF,
    SIDES,
    check,
    check_identical,
    planted_certificate,
    planted_optimum,
    planted_ray,
    problem,
    small_integers,
    standard_form,
)

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.driver import cache

LP, QP = standard_form(0), standard_form(1, quadratic=True)
both_kinds = pytest.mark.parametrize("p", [LP, QP], ids=["LP", "QP"])


def nudged(p, names, seed, size=0.01):
    """The named parts, changed a little. Q stays convex, and equal sides stay equal."""
    rng, (m, n) = np.random.default_rng(seed), p["A"].shape
    rows, columns, entries = (rng.uniform(1 - size, 1 + size, shape) for shape in (m, n, (m, n)))
    factors = {
        "c": columns,
        "Q": np.outer(columns, columns),
        "A": entries,
        "lower": columns,
        "upper": columns,
    }
    return {name: p[name] * factors.get(name, rows) for name in names}


def check_update(solver, p, **changes):
    """After the update, a warm solve gives the cold one's answer, with evidence. Return the new problem."""
    solver.update(**changes)
    p = problem(**p | changes)
    warm, cold = solver.solve(), ndreg.solve(**p)
    assert cold.status in ("optimal", "infeasible", "unbounded")
    check(p, warm, cold.status)
    assert warm.objective == pytest.approx(cold.objective, rel=1e-6, abs=1e-6)
    return p


def used_solver(p, **settings):
    solver = ndreg.Solver(**p, **settings)
    solver.solve()
    return solver


@pytest.fixture
def analyses(monkeypatch):
    """Grows by one each time that a whole Newton system is ordered and analysed."""
    calls, analyse = [], cache.Core

    def counted(*arguments, **options):
        calls.append(None)
        return analyse(*arguments, **options)

    monkeypatch.setattr(cache, "Core", counted)
    return calls


@both_kinds
def test_the_first_solve_is_that_of_solve(p):
    check_identical(ndreg.Solver(**p).solve(), ndreg.solve(**p))


@pytest.mark.parametrize("size", [1e-6, 0.01, 0.2])
@pytest.mark.parametrize("names", ["c", "Q", "A", "row_lower row_upper", "lower", "upper"])
def test_each_part_can_be_updated(names, size, presolve):
    p = problem(**QP | {"lower": 0.1, "upper": 1.9})
    solver = used_solver(p, presolve=presolve)
    for seed in range(3):
        changed = check_update(solver, p, **nudged(p, names.split(), seed, size))
    check_identical(solver.solve(warm_start=False), ndreg.solve(**changed, presolve=presolve))


RANGED = problem(**QP | {"row_upper": QP["row_lower"] + 1, "upper": 3})
RESHAPINGS = {
    "A loses entries": {"A": RANGED["A"] * (abs(RANGED["A"]) > 0.1)},
    "A's entries move": {"A": RANGED["A"][:, ::-1]},
    "Q becomes diagonal": {"Q": np.eye(60)},
    "Q becomes dense": {"Q": RANGED["Q"] + 1},
    "Q goes": {"Q": None},
    "upper bounds go": {"upper": None},
    "lower bounds become infinite": {"lower": -INF},
    "bounds change sides": {"lower": -INF, "upper": 2},
    "a side of the rows becomes infinite": {"row_upper": 1e20},
    "rows become free": {"row_lower": None, "row_upper": None},
    "inequalities become equalities": {"row_upper": RANGED["row_lower"]},
    "variables become fixed": {"lower": np.arange(60) < 3, "upper": np.where(np.arange(60) < 3, 1, 3)},
    "bounds cross": {"lower": 4},
    "rows go": {"A": None, "row_lower": None, "row_upper": None},
    "every size changes": standard_form(2, 5, 9),
}


@pytest.mark.parametrize("changes", RESHAPINGS.values(), ids=RESHAPINGS)
def test_a_change_of_structure_is_noticed_there_and_back(changes, presolve):
    solver, changed = used_solver(RANGED, presolve=presolve), problem(**RANGED | changes)
    solver.update(**changes)
    warm, cold = solver.solve(), ndreg.solve(**changed, presolve=presolve)
    assert warm.status == cold.status and warm.objective == pytest.approx(cold.objective, rel=1e-6)
    if np.all(changed["lower"] <= changed["upper"]):
        check(changed, warm, cold.status)
    check_identical(solver.solve(warm_start=False), cold)
    check_update(solver, changed, **RANGED)


def test_a_scalar_side_follows_a_change_of_size():
    solver = used_solver({"c": [1, 1], "lower": 2})
    solver.update(c=[1, 1, 1])
    assert solver.solve().objective == pytest.approx(6)


@given(
    st.integers(0, 2**32 - 1), st.sampled_from([0, 3]), st.lists(st.integers(0, 2), min_size=2, max_size=5)
)
def test_a_sequence_through_every_status_never_gives_a_stale_answer(seed, rank, kinds):
    """The matrices are dense and of one shape, so the solver has every chance to reuse too much."""
    plants = [
        lambda seed: planted_optimum(seed, 6, 8, rank, density=1)[0],
        lambda seed: planted_certificate(seed, 5, 8, rank, density=1),
        lambda seed: planted_ray(seed, 6, 8, rank, density=1),
    ]
    solver = used_solver(plants[0](seed))
    for step, kind in enumerate(kinds):
        p = plants[kind](seed + step)
        solver.update(**p)
        check(p, solver.solve(), ("optimal", "infeasible", "unbounded")[kind])


@given(
    st.integers(0, 2**32 - 1),
    st.lists(st.sampled_from(["c", "Q", "A", "row_lower row_upper", "lower upper"]), max_size=6),
)
def test_replacing_one_part_at_a_time_keeps_warm_and_cold_in_step(seed, parts):
    p = small_integers(seed)
    solver = used_solver(p)
    for step, names in enumerate(parts, 1):
        other = small_integers(seed + step, quadratic=True)
        p = check_update(solver, p, **{name: other[name] for name in names.split()})
    check_identical(solver.solve(warm_start=False), ndreg.solve(**p))


def test_a_change_that_only_just_alters_the_status_is_noticed(presolve):
    p = problem([1e-4, 0, 1], A=[[1, -1, 1], [0, 1, 1], [0, -1, -1]], row_lower=[0, 1, -1.0001], lower=0)
    solver = used_solver(p, presolve=presolve)
    for changes, status in [
        ({"row_lower": [0, 1, -0.9999]}, "infeasible"),
        ({"c": [-1e-4, 0, 1]}, "unbounded"),
    ]:
        solver.update(**changes)
        check(p | changes, solver.solve(), status)
        check_update(solver, p, **p)


def iteration_ratio(problems):
    solver, warm, cold = used_solver(problems[0]), 0, 0
    for p in problems[1:]:
        solver.update(**p)
        result = solver.solve()
        check(p, result)
        warm, cold = warm + result.iterations, cold + ndreg.solve(**p).iterations
    return warm / cold


@both_kinds
def test_a_warm_start_saves_iterations_after_a_small_change(p):
    assert (
        iteration_ratio([p | nudged(p, ["c", "row_lower", "row_upper"], seed) for seed in range(20)]) <= 0.6
    )


@pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
def test_a_warm_start_costs_little_after_an_unrelated_change(quadratic):
    assert iteration_ratio([standard_form(seed, quadratic=quadratic, density=1) for seed in range(20)]) <= 1.2


@both_kinds
def test_a_warm_start_does_not_spend_an_iteration_limit_that_suffices_cold(p):
    other = p | {
        "c": 100 * LP["c"][::-1] ** 2,
        **{name: 1e-3 * p[name] for name in ("row_lower", "row_upper")},
    }
    solver = used_solver(p)
    solver.update(**other, max_iter=2 * ndreg.solve(**other).iterations)
    check(other, solver.solve())


@both_kinds
def test_the_analysis_is_kept_while_the_pattern_holds(p, analyses):
    solver = used_solver(p)
    for seed in range(4):
        solver.update(**nudged(p, p, seed), tol=1e-7)
        assert solver.solve(warm_start=seed % 2).status == "optimal"
    assert len(analyses) == 1
    solver.update(A=p["A"][:, ::-1])
    solver.solve()
    assert len(analyses) > 1


def test_settings_can_be_updated_and_then_stay():
    solver = used_solver(LP, tol=1e-3)
    solver.update(max_iter=1)
    solver.update(c=2 * LP["c"])
    assert solver.solve(warm_start=False).status == "iteration_limit"
    solver.update(max_iter=50, regularization="uniform")
    expected = ndreg.solve(**LP | {"c": 2 * LP["c"]}, tol=1e-3, regularization="uniform")
    check_identical(solver.solve(warm_start=False), expected)
    solver.update(tol=1e-11)
    check(LP | {"c": 2 * LP["c"]}, solver.solve(), tol=1e-11)


@pytest.mark.parametrize(
    "changes",
    [
        {"c": np.ones(61)},
        {"c": np.ones(60), "upper": np.nan},
        {"c": np.ones(60), "tol": -1},
        {"max_iter": 1, "A": np.ones((3, 60))},
        {"c": np.ones(60), "b": np.ones(30)},
        {"Q": np.triu(QP["Q"])},
    ],
    ids=lambda changes: " and ".join(changes),
)
def test_a_failed_update_changes_nothing(changes):
    solver, untouched = used_solver(QP), used_solver(QP)
    with pytest.raises((TypeError, ValueError)):
        solver.update(**changes)
    check_identical(solver.solve(), untouched.solve())


def test_a_q_that_becomes_nonconvex_is_refused_every_time_and_can_be_put_right():
    solver = used_solver(QP)
    for _ in range(2):
        with pytest.raises(ValueError, match="not convex"):
            solver.update(Q=-QP["Q"])
            solver.solve()
    check_update(solver, QP, Q=2 * QP["Q"])


def test_the_solver_keeps_its_own_copy_of_the_data_and_of_the_solution():
    p = standard_form(0, m=70, n=150, quadratic=True, density=0.5)
    given = copy.deepcopy(p) | {name: sp.csc_array(p[name]) for name in "QA"}
    solver, untouched = ndreg.Solver(**given), used_solver(p)
    for array in (given["A"].data, given["Q"].data, given["c"], *(given[name] for name in SIDES)):
        array[:] = np.nan
    solver.update(upper=None)
    solver.solve().x[:] = np.nan
    check_identical(solver.solve(), untouched.solve())


def test_a_later_solve_leaves_an_earlier_result_alone():
    solver = ndreg.Solver(**LP)
    first = solver.solve()
    check_update(solver, LP, c=LP["c"] + 1)
    check_identical(first, ndreg.solve(**LP))
    assert len(first.history) == first.iterations


@both_kinds
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))])
def test_a_used_solver_survives_pickle_and_deepcopy_with_its_warm_start(p, duplicate):
    solver = used_solver(p, tol=1e-9)
    twin = duplicate(solver)
    for each in (solver, twin):
        each.update(**nudged(p, ["c"], 0))
    check_identical(twin.solve(), solver.solve())


def test_solvers_in_parallel_threads_give_the_same_answers_as_alone():
    # Made first: where NumPy shares SciPy's BLAS, its products round differently while a solve runs.
    problems = [standard_form(seed, 20 + 15 * seed, 40 + 30 * seed, quadratic=seed % 2) for seed in range(8)]

    def sequence(seed):
        p = problems[seed]
        solver, results = ndreg.Solver(**p), []
        for step in range(4):
            solver.update(**nudged(p, ["c", "A"], step))
            results.append(solver.solve())
        return results

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(sequence, range(8)))
    for seed, results in enumerate(together):
        for result, alone in zip(results, sequence(seed), strict=True):
            assert result.status == "optimal"
            check_identical(result, alone)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="reads the process's size from /proc")
def test_memory_stays_flat_over_10000_solves():
    """Python's blocks show a leak of one object a solve, and the process's size one in the kernels."""
    solver = ndreg.Solver([1, 2, 3], np.eye(3), [[1, 1, 1], [1, -1, 2]], 1, 2, 0)

    def use_after(count):
        for k in range(count):
            solver.update(c=[1, 2 + k % 7 / 10, 3])
            assert solver.solve().status == "optimal"
        gc.collect()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return np.array([sys.getallocatedblocks(), pages * mmap.PAGESIZE])

    before = use_after(500)
    blocks, size = use_after(10_000) - before
    assert blocks < 1000 and size < 2**21
