from math import inf

import pytest


def lp(*, objective="x + y", rows="r: x + y >= 1", tail=""):
    return f"Minimize\n {objective}\nSubject To\n {rows}\n{tail}\nEnd\n"


@pytest.mark.parametrize(
    ("objective", "c", "offset"),
    [
        ("", [0, 0], 0),
        ("cost:", [0, 0], 0),
        ("cost :2x-3y", [2, -3], 0),
        ("1e1x + 2.5E-1 y", [10, 0.25], 0),
        ("- x + -2 y - -4", [-1, -2], 4),
        ("1 + x + 2 * y + x + 2", [2, 2], 3),
        ("+2\n x\n +\n y", [2, 1], 0),
    ],
)
def test_an_expression_is_the_sum_of_its_terms(load, objective, c, offset):
    model = load(lp(objective=objective))
    assert (model.c.tolist(), model.offset) == (c, offset)


@pytest.mark.parametrize(
    "objective",
    ["[ 4 x^2 + 2 x*y ]/2", "[4x^2+x*y+y*x]/2", "- [ - 4 x * x\n - 2 x * y ] / 2", "[4 x ^2]/2 + [2 y*x]/2"],
)
def test_brackets_hold_twice_the_quadratic_objective(load, objective):
    assert load(lp(objective=objective)).Q.toarray().tolist() == [[4, 1], [1, 0]]


@pytest.mark.parametrize(
    ("row", "sides"),
    [
        ("x < 2", (-inf, 2)),
        ("x =< 2", (-inf, 2)),
        ("x => -2", (-2, inf)),
        ("x == 2", (2, 2)),
        ("x + 3 <= 5", (-inf, 2)),
        ("2 <= x", (2, inf)),
        ("-2 <= x + 1 <= 5", (-3, 4)),
        ("5 >= x >= 2", (2, 5)),
        ("-1e20 <= x <= +Infinity", (-inf, inf)),
        ("x\n >=\n 2", (2, inf)),
        (">= -1", (-1, inf)),
    ],
)
def test_a_constraint_has_one_side_or_two(load, row, sides):
    model = load(lp(rows=f"r: {row}\n s: y <= 9"))
    assert model.row_names == ("r", "s")
    assert (model.row_lower[0], model.row_upper[0]) == sides


@pytest.mark.parametrize(
    ("bounds", "sides"),
    [
        ("x FREE", (-inf, inf)),
        ("x = 3", (3, 3)),
        ("x >= -inf x <= 4", (-inf, 4)),
        ("-1e30 <= x <= 4", (-inf, 4)),
        ("4 >= x", (0, 4)),
        ("x <= -4", (0, -4)),
        ("Binaries\n x", (0, 1)),
        ("x = 1\nBinaries\n x", (1, 1)),
        ("x <= 9\nGenerals\n x y", (0, 9)),
        ("Generals\n x", (0, inf)),
    ],
)
def test_bounds_follow_the_conventions_of_the_format(load, bounds, sides):
    model = load(lp(tail=f"Bounds\n{bounds}"), relax=True)
    assert (model.lower[0], model.upper[0]) == sides


def test_unnamed_rows_get_names_that_are_not_taken(load):
    model = load(lp(rows="x >= 1\n - y <= 2\n c1: x <= 3\n 4-a: y <= 3"))
    assert model.row_names == ("c1_", "c2", "c1", "4-a")


def test_names_may_hold_indices_and_punctuation(load):
    model = load(lp(objective="x[1,2] + y(a_b).c + e1 + [x[1,2]^2]/2", rows=""))
    assert model.column_names == ("x[1,2]", "y(a_b).c", "e1")


def test_names_may_look_like_keywords(load):
    model = load(lp(objective="gen + bin", rows="end: bin >= 1\n gen - bin <= 2", tail="Bounds\ngen free"))
    assert (model.row_names, model.column_names) == (("end", "c2"), ("gen", "bin"))
    assert model.lower[0] == -inf


def test_content_may_follow_a_keyword_on_its_line(load):
    model = load("MAX 2 x\ns.t. x <= 4\nbound x <= 3\nend")
    assert (model.maximize, model.row_upper[0], model.upper[0]) == (True, 4, 3)


def test_empty_sections_are_harmless(load):
    assert load(lp(tail="bounds\nbin\ngen\nsemi\nsos")).A.shape == (1, 2)


def test_integer_variables_are_refused_by_name(refusal):
    error = refusal(lp(tail="Generals\n y\n x"))
    assert error.line == 6
    assert "'y' is integer (and 1 more)" in error.cause
    assert "relax=True" in error.cause


def test_the_format_of_lp_solve_is_not_mistaken_for_this_one(refusal):
    assert "CPLEX LP format begins with" in refusal("max: 3x + 2y;\nc1: x + y <= 4;\n", "model.lp").cause


@pytest.mark.parametrize(
    ("parts", "culprit", "cause"),
    [
        ({"tail": "Semi-Continuous\n x"}, "Semi", "semi-continuous variables are not supported"),
        ({"tail": "SOS\n s: S1:: x:1 y:2"}, "SOS", "SOS constraints are not supported"),
        ({"tail": "General Constraints\n g: x = ABS ( y )"}, "General", "general constraints are not"),
        ({"rows": "q: x + [ y^2 ] / 3 <= 1"}, "q:", "must end with ] or ] / 2"),
        ({"rows": "q: x * y <= 1"}, "q:", "must be inside [ ... ]"),
        ({"rows": "i: x = 1 -> y <= 2"}, "i:", "indicator constraints are not supported"),
        ({"objective": "x y"}, "x y", "expected +, - or Subject To after 'x', found 'y'"),
        ({"objective": "x +"}, "x +", "expected a variable"),
        ({"objective": "x^2"}, "x^2", "inside [ ... ] / 2"),
        ({"objective": "[ x^2 ]"}, "x^2", "must end with ] / 2"),
        ({"objective": "[ x^3 ]/2"}, "x^3", "a square or a product"),
        ({"objective": "[ x^2"}, "x^2", "expected +, - or ]"),
        ({"objective": "x + nan y"}, "nan", "NaN"),
        ({"objective": "inf x"}, "inf", "must be finite"),
        ({"objective": "x \u2212 y"}, "\u2212", "found '\u2212'"),
        ({"rows": "x <= 1,5\n - y <= 1"}, "1,5", "use a decimal point"),
        ({"rows": "x <= 1.2.3\n y <= 1"}, "1.2.3", "not a number"),
        ({"rows": "x <= 2 + y\n + x >= 1"}, "2 + y", "its right side is one number"),
        ({"rows": "x <= y"}, "x <= y", "expected a number"),
        ({"rows": "x <= 1\n <= 2"}, "<= 2", "expected a constraint"),
        ({"rows": "r: x + y\n s: x <= 1"}, "s:", "or a relation after 'y'"),
        ({"rows": "r: x + 2\n y: x <= 1"}, "y:", "or a relation after '2'"),
        ({"rows": "r: x + 2,5 y <= 1"}, "2,5", "use a decimal point"),
        ({"rows": "1 <= x >= 2"}, ">= 2", "must both be"),
        ({"rows": "x >= inf"}, "inf", "lower side of +infinity"),
        ({"tail": "Bounds\n x <= 1\n x <= 2"}, "x <= 2", "duplicate upper bound"),
        ({"tail": "Bounds\n x fre"}, "fre", "a relation or 'free'"),
        ({"tail": "Generals\n x\nBinarys\n y"}, "Binarys", "unknown variable"),
        ({"objective": "2 bin", "tail": "Generals\n  bin\n x"}, "  bin", "keyword or a variable"),
        ({"tail": "Maximize\n x"}, "Maximize", "second objective"),
        ({"tail": "End\n x <= 1"}, "x <= 1", "comes after End"),
    ],
)
def test_a_fault_is_refused_with_its_cause_and_line(refusal, parts, culprit, cause):
    text = lp(**parts)
    error = refusal(text, relax=True)
    assert cause in error.cause
    assert culprit in text.splitlines()[error.line - 1]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("2 (x + y)", "'(x' would be read as the name of a variable: multiply out"),
        ("(x - y)/2", "multiply out"),
        ("z(t-1) + y", "multiply out"),
        ("x/2 + y", "decimal coefficient"),
        ("x² + y", "as ^2"),
        ("x + y;", "punctuation"),
    ],
)
def test_arithmetic_is_not_taken_for_a_name(refusal, terms, cause):
    error = refusal(f"min\n x + y\nst\n cap: {terms} >= 1\nend", "model.lp")
    assert cause in error.cause and error.line == 4


def test_names_may_hold_punctuation_and_any_script(load):
    names = ("x", "x(1,2)", "x/y", "A/2", "m²", "a)", "चावल", "ข้าว")
    assert load(f"min\n {' + '.join(names)}\nend", "model.lp").column_names == names


@pytest.mark.parametrize("name", ["5C0ST", ".ETHSD"])
def test_a_name_that_only_mps_allows_is_refused_with_the_rule(refusal, name):
    assert "cannot begin with a digit or a period" in refusal(f"min\n 2 {name}\nend", "model.lp").cause


@pytest.mark.parametrize(
    "name", ["cost_€", "T_°C", "l’eau", "flow→out", "€", "kW·h", "P(age≥65)", "y2020–21", "x[a–x]", "🍎"]
)
def test_names_may_hold_symbols(load, name):
    model = load(
        lp(objective=f"2 {name} + x", rows=f"{name}: x - 3{name} >= 1", tail=f"Bounds\n {name} <= 4")
    )
    assert (model.column_names, model.row_names) == ((name, "x"), (name,))
    assert (model.c.tolist(), model.A.toarray().tolist(), model.upper[0]) == ([2, 1], [[-3, 1]], 4)


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("x−y", "write the operator in ASCII"),
        ("z–2y", "write the operator in ASCII"),
        ("x×y", "write the operator in ASCII"),
        ("2×y", "found '×'"),
        ("x ≥ 1 y", "found '≥'"),
        ("½x", "expected a variable"),
        ("x\u200b + y", "found '\\u200b'"),
    ],
)
def test_a_symbol_that_was_meant_as_arithmetic_or_cannot_be_seen_makes_no_name(refusal, terms, cause):
    error = refusal(lp(rows=f"r: {terms} >= 1"))
    assert cause in error.cause and error.line == 4


def test_an_upper_bound_alone_is_read_as_cbc_writes_it(load, refusal):
    model = load(lp(tail="Bounds\nx <= 3\n x Free"))
    assert (model.lower[0], model.upper[0]) == (-inf, 3)
    assert "duplicate lower bound" in refusal(lp(tail="Bounds\n x >= 3\n x Free")).cause


def test_rows_with_one_label_get_names_that_differ(load):
    model = load(lp(rows="r: x <= 1\n r: y <= 2\n r_2: x <= 3\n y <= 4\n r: x <= 5"))
    assert model.row_names == ("r", "r_3", "r_2", "c4", "r_4")
    assert model.row_upper.tolist() == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(("section", "upper"), [("Binary", 1), ("Generals", inf)])
@pytest.mark.parametrize("name", ["unused", "bin1", "b"])
def test_a_variable_that_is_only_listed_is_a_new_column(load, refusal, section, upper, name):
    model = load(text := lp(tail=f"{section}\n{name}"), relax=True)
    assert (model.column_names[2], model.c[2], model.lower[2], model.upper[2]) == (name, 0, 0, upper)
    assert f"'{name}' is integer" in refusal(text).cause


def test_every_one_of_many_variables_keeps_its_column(load):
    names = [f"x{j}" for j in range(5000)]
    row = " + ".join(f"{j} x{j}" for j in reversed(range(5000)))
    model = load(lp(objective=" + ".join(names), rows=f"{row} >= 1"))
    assert model.column_names == tuple(names) and model.A.toarray()[0].tolist() == list(range(5000))
