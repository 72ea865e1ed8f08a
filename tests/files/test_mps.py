from math import inf

import pytest


def mps(*, head="", kind="L", rows="", columns=" x obj 1 r 2\n y r 3", tail=""):
    return f"NAME t\n{head}\nROWS\n N obj\n {kind} r\n{rows}\nCOLUMNS\n{columns}\n{tail}\nENDATA\n"


def test_fixed_format_keeps_spaces_in_names(sample, load):
    model = load(sample("spaces.mps"))
    assert model.name == "MY PLAN"
    assert model.row_names == ("HOURS  A", "MIN 1", "BAL $ 1", "IN STOCK")
    assert model.column_names == ("X 1", "X  1", "SPARE")


def test_tabs_in_fixed_format_stop_at_every_eighth_column(sample, load, numbers):
    text = sample("spaces.mps")
    assert numbers(load(text.replace("    X 1       ", "    X 1\t      "))) == numbers(load(text))


def test_a_fault_in_fixed_format_is_reported_as_such(sample, refusal):
    error = refusal(sample("spaces.mps").replace("RHS 1     MIN 1", "RHS 1     MIN 2"))
    assert (error.line, error.cause) == (19, "unknown row 'MIN 2': it is not in ROWS")


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("L", "3", (2, 5)),
        ("L", "-3", (2, 5)),
        ("G", "3", (5, 8)),
        ("G", "-3", (5, 8)),
        ("E", "3", (5, 8)),
        ("E", "-3", (2, 5)),
        ("E", "0", (5, 5)),
        ("E", "-1e30", (-inf, 5)),
        ("G", "1e20", (5, inf)),
    ],
)
def test_a_range_gives_a_row_its_other_side(load, kind, width, sides):
    model = load(mps(kind=kind, tail=f"RHS\n rhs r 5\nRANGES\n rng r {width}"))
    assert (model.row_lower[0], model.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("bounds", "sides"),
    [
        ("", (0, inf)),
        ("LO b x -2", (-2, inf)),
        ("UP b x 2", (0, 2)),
        ("UP x 2", (0, 2)),
        ("UP b x 0", (0, 0)),
        ("FX b x -2", (-2, -2)),
        ("FR b x", (-inf, inf)),
        ("FR x", (-inf, inf)),
        ("FR b x 0", (-inf, inf)),
        ("MI b x", (-inf, inf)),
        ("PL b x", (0, inf)),
        ("MI b x\n UP b x 3", (-inf, 3)),
        ("FR b x\n UP b x 3", (-inf, 3)),
        ("UP b x -2", (-inf, -2)),
        ("UP b x -2\n LO b x -5", (-5, -2)),
        ("LO b x 0\n UP b x -2", (0, -2)),
        ("LO b x -1e20\n UP b x 1e30", (-inf, inf)),
        ("LO b x -Inf\n UP b x 9e19", (-inf, 9e19)),
        ("BV b x", (0, 1)),
        ("BV x 1", (0, 1)),
        ("LI b x 2\n UI b x 7", (2, 7)),
    ],
)
def test_bounds_follow_the_conventions_of_the_format(load, bounds, sides):
    model = load(mps(tail=f"BOUNDS\n {bounds}"), relax=True)
    assert (model.lower[0], model.upper[0]) == sides


@pytest.mark.parametrize(
    ("head", "maximize"),
    [("", False), ("OBJSENSE MAX", True), ("OBJSENSE\nMAXIMIZE", True), ("OBJSENSE\n  MIN", False)],
)
def test_objsense_sets_the_sense_and_leaves_the_signs(load, head, maximize):
    model = load(mps(head=head))
    assert (model.maximize, model.c[0]) == (maximize, 1)


def test_the_sense_comment_of_pulp_counts_unless_objsense_overrides_it(load):
    assert load("*SENSE:Maximize\n" + mps()).maximize
    assert not load("*SENSE:Maximize\n" + mps(head="OBJSENSE MIN")).maximize


@pytest.mark.parametrize(("head", "c", "offset"), [("", [1, 0], -4), ("OBJNAME\n other", [0, 9], -6)])
def test_one_n_row_is_the_objective_and_the_others_are_dropped(load, head, c, offset):
    columns = " x obj 1 r 2\n y other 9"
    model = load(mps(head=head, rows=" N other", columns=columns, tail="RHS\n obj 4 other 6"))
    assert (model.c.tolist(), model.offset, model.row_names) == (c, offset, ("r",))


@pytest.mark.parametrize(("text", "value"), [("1.5D+02", 150), ("-.5d1", -5), ("+2.", 2), ("1e-15", 1e-15)])
def test_coefficients_are_read_as_written(load, text, value):
    assert load(mps(columns=f" x r {text}")).A[0, 0] == value


def test_names_may_look_like_keywords_or_numbers(load):
    model = load(mps(rows=" G 1", columns="RHS r 2\nNAME 1 3\n 7 1 4", tail="RHS\nRHS 1 1\nBOUNDS\n UP 7 7"))
    assert model.column_names == ("RHS", "NAME", "7")
    assert (model.row_lower[1], model.upper[2]) == (1, 7)


def test_the_entries_of_a_column_need_not_be_together(load):
    model = load(mps(columns=" x obj 1\n y r 3 $ a comment\n x r 2"))
    assert model.A.toarray().tolist() == [[2, 3]]


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 4\n x y 1",
        "QUADOBJ\n y x 1\n x x 4",
        "QUADOBJ\n x x 4 y 1",
        "QMATRIX\n x x 4\n x y 1\n y x 1",
        "QSECTION obj\n x x 4\n y x 1",
        "QSECTION\n x x 4\n x y 1\n y x 1",
    ],
)
def test_every_quadratic_section_gives_the_whole_matrix(load, section):
    assert load(mps(tail=section)).Q.toarray().tolist() == [[4, 1], [1, 0]]


MARKED = " m 'MARKER' 'INTORG'\n x r 1\n y r 1\n m 'MARKER' 'INTEND'\n z r 1"


@pytest.mark.parametrize("text", [mps(columns=MARKED), mps(tail="BOUNDS\n UI b x 3")])
def test_integer_variables_are_refused_by_name(refusal, text):
    cause = refusal(text).cause
    assert "'x' is integer" in cause
    assert "relax=True" in cause


def test_a_relaxed_marked_column_without_bounds_is_between_zero_and_one(load):
    model = load(mps(columns=MARKED, tail="BOUNDS\n LO b y 1"), relax=True)
    assert model.upper.tolist() == [1, inf, inf]


def test_markers_are_read_in_fixed_format(sample, refusal):
    marker = "    MARK 1    'MARKER'                 'INTORG'\n"
    assert (
        "'X 1' is integer" in refusal(sample("spaces.mps").replace("COLUMNS\n", "COLUMNS\n" + marker)).cause
    )


@pytest.mark.parametrize(
    ("parts", "culprit", "cause"),
    [
        ({"tail": "BOUNDS\n SC b x 4"}, "SC", "semi-continuous variables are not supported"),
        ({"tail": "SOS\n S1 SOS s 1"}, "SOS", "SOS constraints are not supported"),
        ({"columns": " S1 s 'MARKER' 'SOSORG'"}, "S1", "SOS constraints are not supported"),
        ({"tail": "QCMATRIX s\n x x 1"}, "QCMATRIX", "unknown row 's'"),
        ({"tail": "QCMATRIX obj\n x x 1"}, "QCMATRIX", "needs the name of a constraint"),
        ({"tail": "QCMATRIX r\n x y 1"}, "x y", "not symmetric"),
        ({"tail": "QCMATRIX r\n x x 1\nQSECTION r"}, "QSECTION", "second section for row 'r'"),
        ({"tail": "QCMATRIX r\n x x -1\n y y -1"}, "QCMATRIX", "row 'r' is not convex"),
        ({"tail": "CSECTION k 0 PEXP\n x"}, "CSECTION", "cones of type 'PEXP' are not supported"),
        ({"tail": "CSECTION k 0 RQUAD\n x"}, "CSECTION", "too few members"),
        ({"tail": "CSECTION k 0 QUAD\n y\n z"}, "z", "unknown column 'z'"),
        ({"tail": "CSECTION k 0 QUAD\n y\n  y"}, "  y", "duplicate column 'y'"),
        ({"tail": "INDICATORS\n IF r x 1"}, "INDICATORS", "indicator constraints are not supported"),
        ({"tail": "BONDS\n UP b x 1"}, "BONDS", "unknown section 'BONDS'"),
        ({"tail": "COLUMNS"}, "COLUMNS", "duplicate section"),
        ({"tail": "ENDATA\nQUADOBJ"}, "QUADOBJ", "comes after ENDATA"),
        ({"head": "OBJSENSE\n UP"}, "UP", "MIN or MAX"),
        ({"head": "OBJSENSE"}, "ROWS", "OBJSENSE has no value"),
        ({"head": "OBJNAME cost"}, "cost", "not an N row"),
        ({"rows": " X s"}, "X s", "unknown row type"),
        ({"rows": "\tG\tmy row"}, "my row", "one with spaces must lie in columns 5 to 12"),
        ({"rows": " G r"}, "G r", "duplicate row 'r'"),
        ({"columns": " x s 1"}, "x s", "unknown row 's'"),
        ({"columns": " x r 1\n y r 1\n x r 2"}, "x r 2", "duplicate entry for column 'x' in row 'r'"),
        ({"columns": " x obj 1 obj 1"}, "x obj", "duplicate entry"),
        ({"columns": " x obj 1 r"}, "x obj", "pairs of row and value"),
        ({"columns": " x r nan"}, "nan", "NaN"),
        ({"columns": " x r 1e999"}, "1e999", "must be finite"),
        ({"columns": " x r 1,5"}, "1,5", "use a decimal point"),
        ({"columns": " x r 1_0"}, "1_0", "not a number"),
        ({"columns": " x r 4x5"}, "4x5", "not a number"),
        ({"columns": " m 'MARKER' 'INTEND'"}, "INTEND", "expected the marker 'INTORG'"),
        ({"tail": "RHS\n b s 1"}, "b s", "unknown row 's'"),
        ({"tail": "RHS\n b r"}, "b r", "pairs of row and value"),
        ({"tail": "RHS\n b r 1\n b r 2"}, "b r 2", "duplicate RHS entry"),
        ({"tail": "RHS\n b r 1\n c obj 2"}, "c obj", "second set"),
        ({"tail": "RHS\n b r -1e30"}, "1e30", "upper side of -infinity"),
        ({"tail": "RANGES\n b obj 1"}, "b obj", "cannot have a range"),
        ({"tail": "BOUNDS\n XX b x 1"}, "XX", "unknown bound type"),
        ({"tail": "BOUNDS\n UP b z 1"}, "UP", "unknown column 'z'"),
        ({"tail": "BOUNDS\n UP z 1"}, "UP", "unknown column 'z'"),
        ({"tail": "BOUNDS\n FR b z"}, "FR", "unknown column 'z'"),
        ({"tail": "BOUNDS\n UP b x"}, "UP", "a column and a value"),
        ({"tail": "BOUNDS\n UP b x 1\n UP b x 2"}, "x 2", "duplicate upper bound"),
        ({"tail": "BOUNDS\n LO b x 1e30"}, "LO", "lower side of +infinity"),
        ({"tail": "QUADOBJ\n x z 1"}, "x z", "unknown column 'z'"),
        ({"tail": "QUADOBJ\n x y 1\n y x 1"}, "y x", "QUADOBJ lists one triangle"),
        ({"tail": "QUADOBJ\nQMATRIX"}, "QMATRIX", "second section"),
        ({"tail": "QMATRIX\n x x 1\n x x 2"}, "x x 2", "duplicate entry of Q"),
        ({"tail": "QMATRIX\n x y 1"}, "x y", "not symmetric"),
    ],
)
def test_a_fault_is_refused_with_its_cause_and_line(refusal, parts, culprit, cause):
    text = mps(**parts)
    error = refusal(text, relax=True)
    assert cause in error.cause
    assert culprit in text.splitlines()[error.line - 1]


def test_a_model_without_variables_is_refused(refusal):
    assert "no variables" in refusal(mps(columns="")).cause


def test_right_sides_that_lost_their_header_are_not_taken_for_a_column(sample, refusal):
    error = refusal(sample("plan.mps").replace("RHS\n", ""))
    assert "add the header RHS" in error.cause and error.line == 17


def test_a_column_may_be_called_rhs_beside_that_section(sample, load):
    assert load(sample("plan.mps").replace("spare", "RHS")).column_names[-1] == "RHS"


@pytest.mark.parametrize("name", ["plan.mps", "spaces.mps"])
@pytest.mark.parametrize("comment", [b"$Comment", b"$ r 1", b"$caf\xe9 1", b"$"])
def test_any_line_but_the_name_may_end_with_a_dollar_comment(sample, load, numbers, name, comment):
    lines = sample(name).encode().splitlines()
    lines = [line if line.startswith(b"NAME") else line.ljust(13) + b" " + comment for line in lines]
    model, plain = load(b"\n".join(lines)), load(sample(name))
    assert (numbers(model), model.row_names) == (numbers(plain), plain.row_names)


def test_names_may_begin_with_a_dollar(load):
    columns = " $x obj 1 $r 2 $note\n $x r 3 $s 4"
    model = load(mps(rows=" G $r $note", columns=columns, tail="RHS\n RHS $r 5\nBOUNDS\n UP $b $x 6 $note"))
    assert (model.row_names, model.column_names) == (("r", "$r"), ("$x",))
    assert (model.A.toarray().tolist(), model.row_lower[1], model.upper[0]) == ([[3], [2]], 5, 6)


@pytest.mark.parametrize("after", [b"IMPORTANCES\nx        2\n y   r   10\n", b"Name of the author: Ren\xe9"])
def test_text_after_the_end_is_skipped(load, numbers, after):
    assert numbers(load(mps().encode() + after)) == numbers(load(mps()))


def test_a_second_model_after_the_end_is_not_skipped(refusal):
    assert refusal(mps() + mps()).cause == "'ROWS' comes after ENDATA"


def test_several_objectives_as_gurobi_writes_them_are_refused(refusal):
    error = refusal("NAME\nROWS\n N  OBJ0 1 1 1e-06 0\n N  OBJ1 0 -1 1e-06 0\nCOLUMNS\n x OBJ0 1\nENDATA")
    assert error.line == 3 and error.cause.startswith("multiple objectives are not supported")


GLPK = "* Problem:    t\n* Class:      LP\n* Rows:       2\n* Format:     {} MPS\n*\n"


@pytest.mark.parametrize("form", ["Free", "Fixed"])
def test_the_constant_of_a_file_from_glpk_gets_a_warning(load, form):
    with pytest.warns(
        UserWarning, match="line 16: the objective's constant is read as -5, but GLPK.*means 5"
    ):
        assert load(GLPK.format(form) + mps(tail="RHS\n RHS1 obj 5")).offset == -5
    assert load(GLPK.format(form) + mps(tail="RHS\n RHS1 r 5")).offset == 0


@pytest.mark.parametrize("row", ["r", "obj", "other"])
def test_a_duplicate_is_found_in_a_column_that_comes_back(refusal, row):
    error = refusal(mps(rows=" N other", columns=f" x {row} 1\n y {row} 1\n x {row} 2"))
    assert (error.line, error.cause) == (10, f"duplicate entry for column 'x' in row '{row}'")
