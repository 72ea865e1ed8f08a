from pathlib import Path

import pytest

pytest.importorskip("matplotlib")

overview_picture = pytest.importorskip("benchmarks.overview_picture")

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/benchmarks.md").read_text(encoding="utf-8")


def test_the_readme_has_the_counts_of_the_benchmarks_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for title, _, bars in overview_picture.comparisons(PAGE):
        solved = {bar.solver: str(bar.solved) for bar in bars}
        cells = [solved.get(solver, "–") for solver in overview_picture.PEERS]
        assert f"| {title} | {' | '.join(cells)} |" in readme


def test_the_page_is_drawn(tmp_path):
    overview_picture.draw(PAGE, tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_a_page_with_no_comparison_is_refused():
    with pytest.raises(ValueError, match="no table"):
        overview_picture.comparisons("| Folder | Source |\n|---|---|\n| a | b |\n")
