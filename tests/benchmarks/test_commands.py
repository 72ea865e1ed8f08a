import json
import sys

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.cli import main
from benchmarks.commands import matrices, solved
from benchmarks.dense_models import DENSE_MODELS
from benchmarks.factorizations import checked_factor
from benchmarks.models import generate
from benchmarks.problem import CSC_PARTS, Problem, load
from benchmarks.solvers import is_installed

MAXIMIZATION = "Maximize\n obj: 3 x + 2 y + 1\nSubject To\n r: x + y <= 4\n s: x - y <= 2\nEnd\n"


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "set"
    path.mkdir()
    Problem.of({"c": [1, 2], "A": [[1, 1]], "row_lower": 1, "lower": 0}, offset=2).save(path / "plain.npz")
    Problem.of({"c": [0, 0], "A": [[1, 1]], "row_lower": 3, "upper": 1}).save(path / "empty.npz")
    (path / "gain.lp").write_text(MAXIMIZATION)
    (path / "optima.json").write_text(json.dumps({"plain": 3, "empty": "infeasible", "gain": 12}))
    return path


@pytest.fixture
def run(tmp_path):
    def run(command, *arguments, exit_code=0):
        assert main([command, *map(str, arguments), "--out", str(tmp_path)]) == exit_code
        return json.loads((tmp_path / f"{command}.json").read_text())["data"]

    return run


def test_compare_loses_only_the_row_of_a_bad_file(run, folder, tmp_path, capsys):
    (folder / "bad.mps").write_text("nonsense")
    rows = run("compare", folder, "--solvers", "ndreg")["suites"]["set"]["ndreg"]
    verdicts = {name: row["verdict"] for name, row in rows.items()}
    assert verdicts == {"bad": "failed", "empty": "solved", "gain": "solved", "plain": "solved"}
    printed = capsys.readouterr()
    assert printed.out == (tmp_path / "compare.md").read_text()
    assert "Hardware" in printed.out
    assert "4/4" in printed.err


@pytest.fixture
def conic_folder(tmp_path):
    """Minimize t subject to u = 3, v >= 4 and t >= |(u, v)|, in conic form."""
    path = tmp_path / "conic"
    path.mkdir()
    matrices = {
        "A": sp.csc_matrix(np.vstack([[0, 1, 0], [0, 0, -1], -np.eye(3)])),
        "Q": sp.csc_matrix((3, 3)),
    }
    parts = {f"{name}_{part}": getattr(M, part) for name, M in matrices.items() for part in CSC_PARTS}
    np.savez(path / "norm.npz", c=[1, 0, 0], b=[3, -4, 0, 0, 0], zero=1, nonneg=1, soc=[3], **parts)
    (path / "optima.json").write_text(json.dumps({"norm": 5}))
    return path


def test_compare_takes_cones_and_leaves_out_a_solver_that_does_not(run, conic_folder, capsys):
    results = run("compare", conic_folder, "--solvers", "ndreg", "clarabel", "cvxpy-clarabel")["suites"][
        "conic"
    ]
    ours = results["ndreg"]["norm"]
    assert ours["verdict"] == results["clarabel"]["norm"]["verdict"] == "solved"
    assert min(ours["solves"], ours["passes"]) >= ours["iterations"] > 0
    page = capsys.readouterr().out
    assert "none of the problems: cvxpy-clarabel" in page
    assert "Solves per iteration" in page


def test_dense_sets_the_speed_of_each_model_beside_that_of_syrk(run, capsys):
    data = run("dense", "--size", 0.01, "--solvers", "ndreg")
    rows = data["suites"]["dense"]["ndreg"]
    assert {name: row["verdict"] for name, row in rows.items()} == dict.fromkeys(DENSE_MODELS, "solved")
    page = capsys.readouterr().out
    assert f"reaches {data['syrk'] / 1e9:.0f} GFLOP/s" in page
    assert page.rpartition("GFLOP/s")[2].count("dense-") == len(DENSE_MODELS)


def test_solved_takes_cones_in_either_layout(run, conic_folder):
    load(conic_folder / "norm.npz").save(conic_folder / "saved.npz")
    (conic_folder / "optima.json").write_text(json.dumps({"norm": 5, "saved": 5}))
    run("solved", conic_folder, "--at-least", 2)


def test_redraw_gives_the_same_page_and_plot_without_the_problems(run, folder, tmp_path):
    pytest.importorskip("matplotlib")
    run("compare", folder, "--solvers", "ndreg", "ndreg:presolve=False", "--skip", "g*")
    folder.rename(tmp_path / "gone")
    main(["redraw", str(tmp_path / "compare.json"), "--out", str(tmp_path / "again")])
    for name in ("compare.md", "compare-set.png"):
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["compare", "--solvers", "simplex"], "unknown solver 'simplex'"),
        (["compare", "--solvers", "ndreg:tolerance=1"], "unknown setting"),
        (["compare", "--only", "nothing"], "no problem to run"),
        (["solved", "no-such-folder"], "is not a folder"),
        (["paper"], "give --netlib"),
        (["redraw", __file__], "not the JSON file"),
    ],
)
def test_a_bad_command_line_names_its_fault(arguments, cause, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([*arguments, "--out", str(tmp_path)])
    assert cause in capsys.readouterr().err


def test_solved_fails_when_an_objective_differs_from_the_record(run, folder):
    run("solved", folder)
    (folder / "optima.json").write_text(json.dumps({"plain": 3.01}))
    assert run("solved", folder, exit_code=1)["suites"]["set"]["plain"]["verdict"] == "wrong"


def test_solved_counts_running_out_of_time_as_a_loss(run, folder):
    generate("lasso", 0.2).save(folder / "slow.npz")
    rows = run("solved", folder, "--only", "slow,plain", "--limit", 1e-9, "--at-least", 0, exit_code=1)
    assert rows["suites"]["set"]["slow"]["status"] == "time_limit"


def test_solved_leaves_out_a_heavy_problem_but_can_insist_on_a_count(run, folder, monkeypatch):
    generate("lasso", 0.2).save(folder / "heavy.npz")
    monkeypatch.setattr(solved, "QUICK_FLOPS", 1)
    assert run("solved", folder, "--at-least", 3)["suites"]["set"]["heavy"] is None
    run("solved", folder, "--at-least", 4, exit_code=1)


def test_kernel_checks_all_three_factors(run):
    (case,) = run("kernel", "--only", "grid-3d", "--size", 0.02, "--threads", 1)
    assert case["NDREG"]["verdict"] == case["dpotrf"]["verdict"] == "solved"
    assert case["CHOLMOD"]["verdict"] == ("solved" if is_installed("sksparse") else "failed")
    assert case["dpotrf"]["flops"] == pytest.approx(case["NDREG"]["flops"], rel=0.05)


def test_a_factor_that_ignores_an_entry_is_wrong():
    assert checked_factor(np.array([[2.0, 0], [1, 2]]), lambda rhs: rhs / 2, 1.0)["verdict"] == "wrong"


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
def test_scale_sees_the_memory_of_the_problem_and_not_of_the_imports(run):
    small, large = run("scale", "--only", "lasso", "--sizes", 0.05, 0.5)["lasso"].values()
    assert small["verdict"] == large["verdict"] == "solved"
    assert large["peak_bytes"] > large["data_bytes"] + large["factor_bytes"]
    assert small["peak_bytes"] < min(large["peak_bytes"], 30e6)


def test_paper_tabulates_the_last_iterations_beside_the_published_ones(run, folder, capsys):
    generate("grid-flow", 0.01).save(folder / "greenbea.npz")
    results = run("paper", "--netlib", folder, "--only", "greenbea")["suites"]["netlib"]
    assert list(results) == ["nondiagonal", "uniform", "none"]
    row = results["nondiagonal"]["greenbea"]
    assert [step["iteration"] - row["iterations"] for step in row["last_steps"]] == [-3, -2, -1, 0]
    assert "2,647" in capsys.readouterr().out


def test_resolve_checks_every_step_of_every_solver(run):
    sequences = run("resolve", "--only", "control-loop", "--size", 0.2, "--steps", 2)["sequences"]
    assert len(sequences) == 2
    for rows in sequences.values():
        assert {label: row.get("passed") for label, row in rows.items()} == dict.fromkeys(rows, 2)


def test_batch_checks_every_result(run):
    batch = run("batch", "--only", "svm", "--size", 0.02, "--count", 3)["batches"]["svm"]
    assert batch["serial"]["passed"] == batch["parallel"]["passed"] == 3


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
@pytest.mark.parametrize("name", matrices.MODELS)
def test_a_matrix_model_has_its_planted_optimum(name):
    assert matrices.solve(name, 9, "NDREG", 1e-6, np.inf)["status"] == "optimal"


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
def test_matrices_fails_when_the_budget_is_missed(run):
    (row,) = run("matrices", "--only", "cut*", "--size", 0.01, "--memory", 1, exit_code=1)
    assert row["status"] == "over the memory"
