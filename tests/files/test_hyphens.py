import pytest

pytestmark = pytest.mark.filterwarnings("error")

GUROBI = "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


def lp(objective, rows="", tail=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{tail}\nEnd\n"


def costs(model):
    return dict(zip(model.column_names, model.c.tolist(), strict=True))


@pytest.mark.parametrize(
    "name",
    ["on-peak", "x-1", "a-b-c", "x(a-b)#0", "p(2020-01-01,north-1)", "end-of-day", "a-1e5", "t[a-b]-c"],
)
@pytest.mark.parametrize("tail", ["Bounds\n 0 <= {} <= 1", "Bounds\n {} free", "Generals\n {}"])
def test_a_word_that_is_listed_as_a_variable_is_one_name(load, name, tail):
    model = load(lp(f"2 {name} + 3 y", f"c-1: {name} - y >= 1", tail.format(name)), relax=True)
    assert costs(model) == {name: 2, "y": 3}
    assert (model.row_names, model.A.toarray().tolist()) == (("c-1",), [[1, -1]])


def test_the_base_of_a_square_is_one_name(load):
    assert costs(load(lp("on-peak + [ 2 on-peak ^2 ] / 2"))) == {"on-peak": 1}


def test_one_listed_name_speaks_for_those_with_default_bounds(load):
    model = load(lp("2 on-peak + 3 off-peak + z-1", tail="Bounds\n on-peak <= 1"))
    assert costs(model) == {"on-peak": 2, "off-peak": 3, "z-1": 1}


def test_in_a_file_from_gurobi_every_word_is_a_name(load):
    assert costs(load(GUROBI + lp("x + 2 y + 3 x-y + 4 x-1"))) == {"x": 1, "y": 2, "x-y": 3, "x-1": 4}


def test_linopy_puts_each_term_on_a_line(load):
    text = "min\n\nobj:\n\n+2 p(on-peak)#0\n-1 p(off-peak)#1\n\ns.t.\n\nc0:\n+1 p(on-peak)#0\n>= 1\n\n"
    text += "bounds\n\n+0 <= p(on-peak)#0 <= +inf\n-inf <= p(off-peak)#1 <= +4\nend\n"
    assert costs(load(text)) == {"p(on-peak)#0": 2, "p(off-peak)#1": -1}


@pytest.mark.parametrize(
    ("objective", "c"),
    [("x-y", [1, -1]), ("2x-3y", [2, -3]), ("x-2 y", [1, -2]), ("x-2*y", [1, -2]), ("x-1e-1y-x", [0, -0.1])],
)
@pytest.mark.parametrize("tail", ["", "Bounds\n on-peak <= 1"])
def test_a_difference_of_variables_stays_one(load, objective, c, tail):
    assert load(lp(objective, "x + y >= 1", tail)).c[:2].tolist() == c


def test_a_name_with_a_hyphen_may_be_part_of_a_difference(load):
    model = load(lp("y-on-peak", "y >= 1", "Bounds\n on-peak <= 1"))
    assert costs(model) == {"y": 1, "on-peak": -1}


def test_a_file_without_spaces_has_no_hyphens_in_names(load):
    assert costs(load(lp("a+x-y"))) == {"a": 1, "x": 1, "y": -1}


def test_without_evidence_the_format_decides_and_the_doubt_is_named(load):
    with pytest.warns(UserWarning, match=r"line 2: 'on-peak' is read as a difference.*under Bounds"):
        assert costs(load(lp("2 on-peak + 3 y"))) == {"on": 2, "peak": -1, "y": 3}


@pytest.mark.parametrize(
    ("row", "listed", "word"),
    [("x-y", "x-y", "x-y"), ("x-z", "a-b", "x-z"), ("x-2", "a-1", "x-2")],
)
def test_a_real_ambiguity_is_refused_by_name(refusal, row, listed, word):
    error = refusal(lp("x + y", f"{row} >= 1", f"Bounds\n {listed} <= 1"))
    assert f"'{word}' could be a name or a difference" in error.cause
    assert error.line == 4


def test_lines_are_counted_rightly_after_a_word_is_cut(refusal):
    assert refusal(lp("x + y", "x-y-x-y >= 1\n x-y >= z\n x >= 1")).line == 5


def test_several_objectives_are_refused(refusal):
    assert "multiple objectives" in refusal("Minimize multi-objectives\n a: Priority=1\n x\nEnd").cause
