"""Sums of terms, in the objective or in a constraint."""

from ..draft import Draft
from ..errors import Fault
from ..values import coefficient
from .tokens import END, Section
from .words import NUMBER_STARTS, RELATIONS, at_name, is_number, read_name, read_sign


def read_expression(section: Section, draft: Draft) -> tuple[dict[int, float], float]:
    """The linear terms and the constant. Quadratic terms go straight into the draft."""
    terms: dict[int, float] = {}
    constant = 0.0
    if section.peek() == END or section.peek() in RELATIONS:
        return terms, constant
    while True:
        value = read_sign(section)
        if section.accept("["):
            _read_quadratic(section, draft, value)
        else:
            has_number = is_number(section.peek())
            if has_number:
                value *= coefficient(section.take())
                if section.peek()[:1] in NUMBER_STARTS and not section.at_label():
                    raise section.expected("a variable (a name cannot begin with a digit or a period)")
            if has_number and not section.accept("*") and not at_name(section):
                constant += value
            else:
                j = draft.column(read_name(section))
                terms[j] = terms.get(j, 0.0) + value
        _read_plain_terms(section, draft.columns, terms)
        if section.peek() not in ("+", "-"):
            break
    if section.peek() in ("^", "*"):
        if section.kind == "constraints":
            raise Fault("a quadratic term must be inside [ ... ]")
        raise Fault("a quadratic term must be inside [ ... ] / 2")
    return terms, constant


def _read_plain_terms(section: Section, columns: dict[str, int], terms: dict[int, float]) -> None:
    """A shortcut through runs of `+ 2 x` with known variables, which make up most of any file."""
    tokens, k = section.tokens, section.position
    while tokens[k] in ("+", "-") and tokens[k + 1][:1] in NUMBER_STARTS:
        j = columns.get(tokens[k + 2])
        if j is None or tokens[k + 3] == ":":
            break
        section.position = k + 2
        value = coefficient(tokens[k + 1])
        terms[j] = terms.get(j, 0.0) + (value if tokens[k] == "+" else -value)
        k += 3
    section.position = k


def _read_quadratic(section: Section, draft: Draft, sign: float) -> None:
    """The rest of `[ a x^2 + b x * y ] / 2`, which is x'Qx/2 with Q_xx = a and Q_xy = Q_yx = b/2.

    In a constraint CPLEX and Gurobi write no `/ 2`, and the terms then count in full.
    """
    is_row = section.kind == "constraints"
    Q = draft.quadratic_row(len(draft.row_names), section.line()) if is_row else draft.Q
    products = []
    while not section.accept("]"):
        value = sign * read_sign(section)
        if is_number(section.peek()):
            value *= coefficient(section.take())
            section.accept("*")
        i = j = draft.column(read_name(section))
        if section.accept("*"):
            j = draft.column(read_name(section))
        elif not (section.accept("^") and _accept_two(section)):
            raise section.expected("a square or a product of two variables")
        products.append((i, j, value))
        if section.peek() not in ("+", "-", "]"):
            raise section.expected("+, - or ]")
    is_halved = section.accept("/")
    if not (_accept_two(section) if is_halved else is_row):
        owner = "a constraint must end with ] or" if is_row else "an objective must end with"
        raise Fault(f"the quadratic terms of {owner} ] / 2")
    for i, j, value in products:
        share = value / 2 if is_halved else value
        Q.add(i, j, share)
        Q.add(j, i, share)


def _accept_two(section: Section) -> bool:
    return section.accept("2") or section.accept("2.0")
