import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    check,
    check_identical,
    in_other_units,
    objective,
    permuted,
    planted_certificate,
    planted_optimum,
    planted_ray,
)

import cvxpy_ndreg as ndreg

seeds = st.integers(0, 2**32 - 1)
shapes = st.fixed_dictionaries(
    {
        "seed": seeds,
        "m": st.integers(0, 20),
        "n": st.integers(1, 20),
        "rank": st.sampled_from([0, 0, 1, 3, 20]),
        "density": st.sampled_from([0.15, 0.4, 1.0]),
    }
)
presolves = st.booleans()
proofs = pytest.mark.parametrize(
    ("plant", "status"),
    [(planted_certificate, "infeasible"), (planted_ray, "unbounded")],
    ids=["certificate", "ray"],
)


def check_value(p, value, presolve):
    result = ndreg.solve(**p, presolve=presolve)
    check(p, result)
    assert result.objective == pytest.approx(value, rel=1e-6, abs=1e-6)


@given(shapes, presolves)
def test_a_planted_optimum_is_found(shape, presolve):
    p, x = planted_optimum(**shape)
    check_value(p, objective(p, x), presolve)


@proofs
@given(shape=shapes, with_presolve=presolves)
def test_a_planted_proof_is_found(plant, status, shape, with_presolve):
    p = plant(**shape)
    check(p, ndreg.solve(**p, presolve=with_presolve), status)


@given(shapes, seeds, presolves)
def test_the_optimum_does_not_depend_on_the_order_of_rows_and_columns(shape, seed, presolve):
    p, x = planted_optimum(**shape)
    check_value(permuted(p, seed), objective(p, x), presolve)


@given(shapes, seeds, st.sampled_from([1, 3, 4.5]), presolves)
def test_the_optimum_does_not_depend_on_the_units(shape, seed, decades, presolve):
    p, x = planted_optimum(**shape)
    scaled, cost = in_other_units(p, seed, decades)
    check_value(scaled, cost * objective(p, x), presolve)


@proofs
@given(shape=shapes, seed=seeds, decades=st.sampled_from([0, 3, 4.5]), with_presolve=presolves)
def test_a_proof_depends_on_neither_order_nor_units(plant, status, shape, seed, decades, with_presolve):
    p, _ = in_other_units(permuted(plant(**shape), seed), seed, decades)
    check(p, ndreg.solve(**p, presolve=with_presolve), status)


@given(shapes)
def test_solving_twice_gives_the_same_bits(shape):
    p, _ = planted_optimum(**shape)
    check_identical(ndreg.solve(**p), ndreg.solve(**p))
