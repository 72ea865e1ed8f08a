import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import cvxpy_ndreg as ndreg

plt = pytest.importorskip("matplotlib.pyplot")
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


@pytest.fixture(autouse=True)
def headless():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def result():
    rng = np.random.default_rng(0)
    return ndreg.solve(rng.normal(size=30), A=rng.normal(size=(10, 30)), row_upper=1, lower=-1, upper=1)


def lines(figure):
    return {line.get_label(): line for panel in figure.axes for line in panel.lines}


def texts(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    return [text.get_text() for text in figure.findobj(plt.Text) if text.get_visible()]


@pytest.mark.parametrize(
    ("label", "field"),
    [
        ("constraint violation", "primal_residual"),
        ("optimality violation", "dual_residual"),
        ("duality gap", "gap"),
        ("columns or rows\nleft out, |N|", "partition_size"),
        ("nonzeros\nin the factor", "factor_nnz"),
        ("flops to compute\nthe factor", "factor_flops"),
    ],
)
def test_each_line_shows_its_field(result, label, field):
    history = tuple(result.history[0]._replace(**{field: value}) for value in (7, 5, 3))
    line = lines(replace(result, history=history).plot())[label]
    assert line.get_xydata()[:3].tolist() == [[1, 7], [2, 5], [3, 3]]


def test_a_line_marks_the_tolerance_of_the_solve():
    result = ndreg.solve([1, 2], A=[[1, 1]], row_lower=1, lower=0, tol=1e-5)
    assert set(lines(result.plot())["tolerance"].get_ydata()) == {1e-5}


@pytest.mark.parametrize(("sizes", "panels"), [((9, 9), 1), ((9, 8), 2)])
def test_a_count_that_never_changes_has_no_panel(result, sizes, panels):
    history = tuple(result.history[0]._replace(factor_nnz=size) for size in sizes)
    assert len(replace(result, history=history).plot().axes) == panels


def test_the_title_gives_the_status_and_the_iterations(result):
    assert f"optimal after {result.iterations} iterations" in texts(result.plot())


def test_phases_are_named_and_no_line_joins_them(result):
    phases = ["warm", "warm", "main", "feasibility", "feasibility"]
    figure = replace(result, history=tuple(result.history[0]._replace(phase=name) for name in phases)).plot()
    assert set(phases) <= set(texts(figure))
    np.testing.assert_array_equal(
        lines(figure)["duality gap"].get_xdata()[:7], [1, 2, np.nan, 3, np.nan, 4, 5]
    )


def test_an_empty_history_is_drawn_with_a_note():
    result = ndreg.solve([1], lower=1, upper=0)
    assert result.history == ()
    assert "no iterations to show" in texts(result.plot())


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e308])
def test_residuals_that_a_log_axis_cannot_hold_cause_no_warning(result, value):
    record = result.history[0]._replace(primal_residual=value, dual_residual=value, gap=value, mu=value)
    assert "optimal after 1 iteration" in texts(replace(result, history=(record,)).plot())


def test_pyplot_can_show_the_figure_in_a_script(result):
    figure = result.plot()
    assert plt.get_fignums() == [figure.number]


def test_without_matplotlib_solving_works_and_plotting_names_the_extra():
    script = "import sys; sys.modules['matplotlib'] = None; import cvxpy_ndreg as n; n.solve([0]).plot()"
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert error.splitlines()[-1] == "ImportError: plotting needs the plot extra: pip install matplotlib"


def test_a_notebook_shows_the_figure_once(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    sources = [
        "import cvxpy_ndreg as ndreg; result = ndreg.solve([1, 2], A=[[1, 1]], row_lower=1, lower=0)",
        "result.plot()",
        "result.plot();",
        "figure = result.plot()",
        "figure",
        "display(result.plot())",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    client = nbclient.NotebookClient(notebook, kernel_name="python3", timeout=120)
    # With no installed kernels to choose from, "python3" is this interpreter.
    client.create_kernel_manager().kernel_spec_manager.kernel_dirs = []
    client.execute()
    pictures = [sum("image/png" in out.get("data", {}) for out in cell.outputs) for cell in notebook.cells]
    assert pictures == [0, 1, 1, 1, 1, 1]
