import json

import numpy as np

from benchmarks.cli import main
from benchmarks.commands.vertex import is_vertex
from benchmarks.problem import Problem

SQUARE = Problem.of({"c": [0, 0], "A": [[1, 1], [0.3, 0.3], [1, -1]], "row_upper": [2, 0.6, 1], "lower": 0})


def test_the_check_tells_a_vertex_from_an_edge_and_from_a_near_miss():
    points = {
        (0, 0): True,
        (1.5, 0.5): True,
        (0, 2): True,
        (1, 1): False,
        (1e-30, 0): False,
        (0.1, 0.1): False,
    }
    assert {x: is_vertex(SQUARE, np.array(x, float)) for x in points} == points


def test_the_command_counts_vertices_and_says_why_one_is_missing(tmp_path, capsys):
    folder = tmp_path / "set"
    folder.mkdir()
    SQUARE.save(folder / "square.npz")
    Problem.of({"c": [1, 1], "A": [[1, 1]], "row_lower": 1}).save(folder / "line.npz")
    assert main(["vertex", str(folder), "--out", str(tmp_path)]) == 0
    rows = json.loads((tmp_path / "vertex.json").read_text())["data"]["set"]
    assert rows["square"]["checked"] and rows["square"]["ratio"] > 0 and not rows["line"]["claimed"]
    assert "contain a line" in capsys.readouterr().out
