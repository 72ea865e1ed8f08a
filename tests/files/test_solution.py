import csv
from dataclasses import replace

import pytest

from cvxpy_ndreg.files.solution import write_solution


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}") for name in ("=1+1", "@SUM(A1)", "+x", "-y", " =1", "＝1", "'=1+1")),
        ("a;=1+1", "a;'=1+1"),
        *((name, name) for name in ("x", "on-peak", "a=b", "'x", "x(1;2)")),
    ],
)
def test_no_name_reaches_a_spreadsheet_as_a_formula(load, tmp_path, name, cell):
    model = load("min\n x\nst\n x >= -2\nbounds\n x free\nend")
    model = replace(model, name=name, row_names=(name,), column_names=(name,))
    write_solution(tmp_path / "out.csv", model, model.solve())
    lines = list(csv.reader((tmp_path / "out.csv").read_text("utf-8").splitlines()))[2:]
    assert [line[:2] for line in lines] == [["objective", cell], ["column", cell], ["row", cell]]
    assert [float(line[2]) for line in lines] == pytest.approx([-2] * 3)
