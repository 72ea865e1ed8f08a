import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
NOTEBOOKS = sorted(EXAMPLES.glob("*.ipynb"))
PATIENCE = 300  # Seconds after which a run counts as a hang.
CHECK_SOLVES = f"""
import sys
sys.path.append({str(Path(__file__).parent)!r})
from adapter.comparison import check_solves_from_now_on
checked_values = check_solves_from_now_on()
"""
# This model is too large for Clarabel. It is an assignment problem, which SciPy solves exactly.
CHECK_TRANSPORT = """
from scipy.optimize import linear_sum_assignment
np.testing.assert_allclose(checked_values, [cost[linear_sum_assignment(cost)].sum()], rtol=1e-6)
"""


def run_script(name, folder):
    run = subprocess.run(
        [sys.executable, EXAMPLES / name], cwd=folder, capture_output=True, text=True, timeout=PATIENCE
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def assert_has_pictures_and_no_warnings(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [output for output in outputs if output.get("name") == "stderr" or "traceback" in output] == []


def test_the_quickstart_prints_the_optimal_weights(tmp_path):
    # No weight is at zero, so the optimum solves 4 Σ w + λ = mean and sum(w) = 1.
    conditions = np.ones((4, 4))
    conditions[:3, :3] = 4 * np.array([[0.040, 0.006, 0.0], [0.006, 0.010, 0.001], [0.0, 0.001, 0.002]])
    conditions[3, 3] = 0
    weights = np.linalg.solve(conditions, [0.08, 0.05, 0.03, 1])[:3]
    printed = re.fullmatch(r"optimal: value .*, weights \[(.*)\]\n", run_script("quickstart.py", tmp_path))
    assert [float(weight) for weight in printed[1].split()] == pytest.approx(weights, abs=1e-3)


def test_the_dask_example_accounts_for_every_scenario(tmp_path):
    pytest.importorskip("distributed")
    output = run_script("dask_batch.py", tmp_path)
    served, short, errors = map(int, re.findall(r"(\d+) (?:scenarios|exceed|raised)", output))
    assert (served + short, errors) == (100, 0)


def test_the_notebooks_are_found():
    assert NOTEBOOKS


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_the_outputs_of_one_clean_run(path):
    notebook = pytest.importorskip("nbformat").read(path, as_version=4)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert_has_pictures_and_no_warnings(notebook)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_without_warnings_and_gets_the_right_answers(path, tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("matplotlib.pyplot")  # The first import builds a font cache, and may say so.
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.chdir(tmp_path)
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(CHECK_SOLVES))
    last = CHECK_TRANSPORT if path.stem == "optimal_transport" else "assert checked_values"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    client = nbclient.NotebookClient(notebook, kernel_name="python3", timeout=PATIENCE)
    # With no installed kernels to choose from, "python3" is this interpreter.
    client.create_kernel_manager().kernel_spec_manager.kernel_dirs = []
    client.execute()
    assert_has_pictures_and_no_warnings(notebook)
