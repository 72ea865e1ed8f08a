import pytest

pytest.importorskip("matplotlib").use("Agg")

thinning_picture = pytest.importorskip("benchmarks.thinning_picture")


def test_the_pictured_problem_is_thinned_and_drawn(tmp_path):
    thinning_picture.draw(tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
