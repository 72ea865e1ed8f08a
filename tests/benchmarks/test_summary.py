from math import inf

import pytest

from benchmarks.summary import geometric_mean, performance_ratios, time_ratios, work_per_iteration


def test_the_shift_is_taken_off_again():
    assert geometric_mean([0, 3], shift=1) == pytest.approx(1)


def test_a_ratio_leaves_out_what_either_solver_failed():
    def rows(*pairs):
        return {k: {"verdict": verdict, "seconds": seconds} for k, (verdict, seconds) in enumerate(pairs)}

    ours = rows(("solved", 1), ("solved", 1), ("solved", 9), ("wrong", 9))
    theirs = rows(("solved", 2), ("inexact", 8), ("failed", 1), ("solved", 1))
    assert time_ratios(ours, theirs) == [1 / 2, 1 / 8]


def test_a_profile_compares_with_the_best_and_never_counts_a_failure():
    ratios = performance_ratios({"a": [1, 6, inf, inf], "b": [2, 2, 5, inf]})
    assert ratios == {"a": [1, 3, inf, inf], "b": [1, 1, 2, inf]}


def test_work_is_averaged_over_the_iterations_that_were_counted():
    rows = [{"iterations": 1, "solves": 6, "passes": 5}, {"iterations": 3, "solves": 6, "passes": 27}]
    assert work_per_iteration([*rows, {"iterations": 100}]) == [3, 8]
