import numpy as np

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.conflicts.layout import as_html, as_text, table


def test_a_large_conflict_prints_briefly():
    report = ndreg.explain(np.zeros(5000), A=np.ones((1, 5000)), row_upper=-1, lower=0)
    for shown in (str(report), repr(report), report._repr_html_()):
        assert "5,000 variable bounds" in shown and "and 4,980 more" in shown
        assert len(shown) < 4000


def test_a_long_cell_keeps_both_ends():
    (cell,) = table("Rows", ["first + " + "x + " * 500 + "last <= 7"], lambda text: (text,)).lines[0]
    assert cell.startswith("first") and cell.endswith("last <= 7") and len(cell) <= 100


def test_html_is_escaped():
    html = as_html("a < b", [table("Rows", ["<b>R&D</b>"], lambda name: (name,))], "")
    assert "&lt;b&gt;R&amp;D&lt;/b&gt;" in html and "a &lt; b" in html


def test_text_has_no_control_characters():
    text = as_text("Summary", [table("Rows", ["größe\x1b[1m\nof it"], lambda name: (name,))], "")
    assert text == "Summary\n\nRows:\n  größe\\x1b[1m of it"
