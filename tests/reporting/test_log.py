import contextlib
import io
import re

import pytest
from support import check_identical, planted_certificate, planted_ray, problem, standard_form

import cvxpy_ndreg as ndreg

PROBLEMS = {
    "LP": standard_form(0),
    "QP": standard_form(0, quadratic=True),
    "infeasible": planted_certificate(0),
    "unbounded": planted_ray(0),
    "empty": problem([]),
    "crossed": problem([1], lower=1, upper=0),
}
every_problem = pytest.mark.parametrize("p", PROBLEMS.values(), ids=PROBLEMS)


def printed(p, **settings):
    """The result, and what went through Python's own stdout, which is all that a notebook shows."""
    with contextlib.redirect_stdout(io.StringIO()) as stream:
        result = ndreg.solve(**p, verbose=True, **settings)
    return result, stream.getvalue()


def table_rows(text):
    return [line for line in text.splitlines() if re.match(r" *\d+ +-?\d\.\d+e", line)]


@every_problem
@pytest.mark.filterwarnings("error")
def test_nothing_is_printed_unless_asked(p, capfd):
    ndreg.solve(**p)
    assert capfd.readouterr() == ("", "")


@every_problem
def test_the_log_has_a_line_for_each_iteration_and_then_the_status(p, capfd):
    result, text = printed(p)
    assert [int(row.split()[0]) for row in table_rows(text)] == list(range(1, result.iterations + 1))
    assert f"{result.status} after {result.iterations} iteration" in text
    assert capfd.readouterr() == ("", "")


@every_problem
def test_printing_does_not_change_the_result(p):
    check_identical(printed(p)[0], ndreg.solve(**p))


@pytest.mark.parametrize("name", ["LP", "QP", "infeasible", "unbounded"])
def test_the_table_is_aligned_with_its_headings(name):
    def right_edges(line):
        return {word.end() for word in re.finditer(r"\S+", line)}

    _, text = printed(PROBLEMS[name])
    headings = next(line for line in text.splitlines() if line.startswith("iter"))
    assert table_rows(text)
    for row in table_rows(text):
        assert len(row) == len(headings) and right_edges(headings) <= right_edges(row)


def test_the_table_shows_the_partition_and_the_size_of_the_factor():
    result, text = printed(PROBLEMS["LP"])
    assert re.search(r"\|N\| +factor\n", text)
    shown = [[int(word.replace(",", "")) for word in row.split()[-2:]] for row in table_rows(text)]
    assert shown == [[step.partition_size, step.factor_nnz] for step in result.history]


@pytest.mark.parametrize("kind", ["LP", "QP"])
def test_the_log_opens_with_the_kind_and_size_of_the_problem(kind):
    assert f"{kind} with 60 variables, 30 rows" in printed(PROBLEMS[kind])[1].splitlines()[0]


def test_only_badly_scaled_data_draws_a_warning():
    assert "Warning" not in printed(PROBLEMS["LP"])[1]
    assert "badly scaled matrix" in printed(problem([1, 1], A=[[1e-7, 1e7]], row_lower=1, lower=0))[1]


def test_one_of_a_kind_is_singular():
    assert "1 variable, 1 row, 1 entry in A" in printed(problem([1], A=[[2]], row_lower=1))[1]


@pytest.mark.parametrize("name", ["LP", "infeasible", "unbounded"])
def test_a_log_without_a_solution_ends_by_naming_explain(name):
    assert ("ndreg.explain" in printed(PROBLEMS[name])[1].splitlines()[-1]) == (name != "LP")
