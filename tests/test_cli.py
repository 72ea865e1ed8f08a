import csv
import gzip
import json
import subprocess
import sys
from dataclasses import asdict

import pytest

import cvxpy_ndreg as ndreg
from cvxpy_ndreg import cli
from cvxpy_ndreg.files import Model
from cvxpy_ndreg.settings import DEFAULTS

PLAN = "max\n 3 chairs + 5 tables - 7\nst\n labour: 2 chairs + 4 tables <= 20\nbounds\n chairs <= 4\nend\n"
INFEASIBLE = "min\n a\nst\n spare: a - b <= 9\n wood: 2 a + b <= 4\n order: a >= 3\nend\n"
UNBOUNDED = "max\n a\nst\n link: a - b <= 1\n cap: c <= 2\nend\n"
CURVED = "min\n a + b + [ a^2 + 3 b^2 + a * b ] / 2\nst\n mix: a + 2 b + c >= 4\n cap: a - c >= 1\nend\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """The exit code, output and errors of the command on a file model.lp."""
    monkeypatch.chdir(tmp_path)

    def run(text, *flags):
        if text is not None:
            (tmp_path / "model.lp").write_text(text)
        try:
            code = cli.main(["model.lp", *flags])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_module_runs_as_a_program(tmp_path):
    path = tmp_path / "PLAN.LP.GZ"
    path.write_bytes(gzip.compress(INFEASIBLE.encode()))
    done = subprocess.run(
        [sys.executable, "-m", "cvxpy_ndreg", path, "--json"], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (3, "")
    assert strict_json(done.stdout)["status"] == "infeasible"


def test_the_objective_has_the_files_sense_and_constant(run):
    code, out, err = run(PLAN)
    summary = dict(line.split(":", 1) for line in out.splitlines())
    assert (code, err, summary["Status"].strip()) == (0, "", "optimal")
    assert float(summary["Objective"]) == pytest.approx(20)


def test_json_stays_pure_when_verbose(run):
    code, out, err = run(PLAN, "--json", "--verbose")
    assert (code, strict_json(out)["status"]) == (0, "optimal")
    assert strict_json(out)["objective"] == pytest.approx(20)
    assert "NDREG" in err


@pytest.mark.parametrize(
    ("text", "flags", "status", "code"),
    [
        (INFEASIBLE, [], "infeasible", 3),
        (UNBOUNDED, [], "unbounded", 4),
        (CURVED, ["--max-iter", "1"], "iteration_limit", 5),
        (CURVED, ["--time-limit", "0"], "time_limit", 5),
    ],
)
def test_each_status_has_its_exit_code_and_valid_json(run, text, flags, status, code):
    actual, out, _ = run(text, "--json", *flags)
    assert (actual, strict_json(out)["status"]) == (code, status)
    assert (strict_json(out)["objective"] is None) == (code in (3, 4))


def test_help_lists_an_exit_code_for_every_status(run):
    code, out, _ = run(None, "--help")
    assert code == 0
    assert all(f" {cli.EXIT_CODES[status]}  " in out for status in ndreg.Status)


def test_version(run):
    assert run(None, "--version") == (0, f"ndreg {ndreg.__version__}\n", "")


def test_every_setting_has_a_flag_that_reaches_the_solver(run, monkeypatch):
    received, solve = {}, Model.solve
    monkeypatch.setattr(Model, "solve", lambda self, **settings: received.update(settings) or solve(self))
    flags = (
        "--tol 1e-6 --tol-abs 1e-3 --max-iter 9 --time-limit 5 --verbose --regularization uniform "
        "--algorithm paper --linear-solver builtin --no-presolve --threads 1 --vertex"
    )
    run(PLAN, *flags.split())
    assert all(received[name] != default for name, default in asdict(DEFAULTS).items())
    assert (received["tol"], received["max_iter"], received["presolve"]) == (1e-6, 9, False)


def test_an_infeasible_model_is_explained_by_its_row_names(run):
    _, out, _ = run(INFEASIBLE)
    assert "wood" in out and "order" in out and "spare" not in out
    assert strict_json(run(INFEASIBLE, "--json")[1])["explanation"] == {
        "rows": ["wood", "order"],
        "amounts": pytest.approx({"wood": 2, "order": 1}),
        "bounds": [{"column": "b", "side": "lower", "value": 0}],
        "irreducible": True,
        "minimal": True,
    }
    assert "wood" not in run(INFEASIBLE, "--no-explain")[1]


def test_an_infeasible_model_is_mended_on_request(run):
    assert "give" not in run(INFEASIBLE, "--no-explain")[1]
    code, out, _ = run(INFEASIBLE, "--relax", "--no-explain")
    assert code == 3 and "order  a >= 3  by 1\n" in out
    assert strict_json(run(INFEASIBLE, "--relax", "--json")[1])["relaxation"] == {
        "status": "optimal",
        "amounts": pytest.approx({"order": 1}),
        "total": pytest.approx(1),
        "objective": pytest.approx(2),
    }
    assert strict_json(run(PLAN, "--relax", "--json")[1])["relaxation"] is None


def test_an_unbounded_model_is_explained_by_its_column_names(run):
    assert strict_json(run(UNBOUNDED, "--json")[1])["explanation"]["ray"] == pytest.approx({"a": 1, "b": 1})


def test_the_solution_file_has_names_values_and_prices_in_the_files_sense(run, tmp_path):
    assert run(PLAN, "--solution", "out.csv")[0] == 0
    header, status, objective, *lines = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert header == ["kind", "name", "value", "multiplier"] and status[:2] == ["status", "optimal"]
    assert float(objective[2]) == pytest.approx(20)
    assert [line[:2] for line in lines] == [["column", "chairs"], ["column", "tables"], ["row", "labour"]]
    figures = [float(cell) for line in lines for cell in line[2:]]
    assert figures == pytest.approx([4, 0.5, 3, 0, 20, 1.25], abs=1e-6)


def test_an_old_solution_does_not_outlive_an_infeasible_run(run, tmp_path):
    run(PLAN, "-o", "out.csv")
    run(INFEASIBLE, "-o", "out.csv")
    assert (tmp_path / "out.csv").read_text() == "kind,name,value,multiplier\nstatus,infeasible,,\n"


@pytest.mark.parametrize("name", ["model.lp", "./model.lp", "link.csv"])
def test_the_model_file_is_never_overwritten(run, tmp_path, name):
    (tmp_path / "link.csv").symlink_to("model.lp")
    code, _, err = run(PLAN, "--solution", name)
    assert code == 1 and "would overwrite the model file" in err
    assert (tmp_path / "model.lp").read_text() == PLAN


def test_integer_variables_are_refused_unless_relaxed(run):
    text = "max\n a\nst\n 2 a <= 3\ngenerals\n a\nend"
    code, _, err = run(text)
    assert code == 1 and "--relax" in err
    assert strict_json(run(text, "--relax", "--json")[1])["objective"] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("text", "flags", "code", "cause"),
    [
        (None, [], 1, "model.lp: No such file"),
        ("", [], 1, "the file is empty"),
        ("min\n a + 1,5 b\nend", ["--json"], 1, "model.lp, line 2"),
        ("min\n [ - a^2 ] / 2\nend", [], 1, "not convex"),
        ("max\n [ a^2 ] / 2\nend", [], 1, "not concave"),
        (PLAN, ["-o", "missing/out.csv"], 1, "no such folder"),
        (PLAN, ["-o", "."], 1, "is a folder"),
        (PLAN, ["--tol", "2"], 2, "tol must be"),
        (PLAN, ["--tol", "nan"], 2, "tol must be"),
        (PLAN, ["--max-iter", "many"], 2, "--max-iter"),
        (PLAN, ["--algorithm", "simplex"], 2, "mehrotra"),
        (PLAN, ["--fast"], 2, "--fast"),
    ],
)
def test_an_error_is_one_line_that_names_the_cause(run, text, flags, code, cause):
    actual, out, err = run(text, *flags)
    assert (actual, out) == (code, "")
    assert err.startswith("ndreg: error: ") and cause in err and err.count("\n") == 1


def test_an_interrupt_ends_quietly_and_writes_nothing(run, monkeypatch, tmp_path):
    def interrupted(self, **settings):
        raise KeyboardInterrupt

    monkeypatch.setattr(Model, "solve", interrupted)
    assert run(PLAN, "-o", "out.csv") == (130, "", "ndreg: interrupted\n")
    assert not (tmp_path / "out.csv").exists()


def test_a_solution_that_may_not_be_written_is_refused_before_solving(run, monkeypatch):
    monkeypatch.setattr(cli.os, "access", lambda *_: False)  # File modes do not bind root.
    assert run(PLAN, "-o", "plan.csv") == (
        1,
        "",
        "ndreg: error: plan.csv: no permission to write the solution\n",
    )


@pytest.mark.filterwarnings("default:.*is read as a difference")
def test_a_warning_is_one_line_beside_the_json(run):
    code, out, err = run("min\n 2 on-peak + y\nst\n on-peak >= 1\nend\n", "--json")
    assert (code, strict_json(out)["status"]) == (0, "optimal")
    assert err.startswith("ndreg: warning: model.lp, line 2: 'on-peak' is read as") and err.count("\n") == 1


def test_the_solution_file_has_the_value_and_multiplier_of_a_quadratic_row(run, tmp_path):
    code, out, _ = run("max\n 3 x + 4 y\nst\n disc: [ x^2 + y^2 ] <= 25\nend\n", "-o", "out.csv")
    assert code == 0 and "(QCP, maximize" in out
    *_, (kind, name, value, multiplier) = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert (kind, name) == ("row", "disc")
    assert (float(value), float(multiplier)) == pytest.approx((25, 0.5), rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "code", "status"),
    [("[ x^2 + y^2 ] <= 4\n x >= 3", 3, "infeasible"), ("[ x^2 - t^2 ] <= 0", 4, "unbounded")],
)
def test_a_model_with_a_quadratic_row_may_have_no_solution(run, rows, code, status):
    exit_code, out, err = run(f"max\n x\nst\n {rows}\nend\n", "--json", "-o", "out.csv")
    assert (exit_code, err, strict_json(out)["status"]) == (code, "", status)
