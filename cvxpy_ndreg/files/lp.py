"""Files in CPLEX LP format."""

import math
import re

from .draft import Draft
from .errors import Fault, quoted, unsupported
from .lp_tokens import END, Section, split_sections
from .values import coefficient, side

_RELATIONS = {
    **dict.fromkeys(("<", "<=", "=<"), "<="),
    **dict.fromkeys((">", ">=", "=>"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}
_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}
_UNSUPPORTED_SECTIONS = {
    "semicontinuous": "semi-continuous variables",
    "sos": "SOS constraints",
    "general_constraints": "general constraints",
    "lazy_constraints": "lazy constraints",
    "user_cuts": "user cuts",
    "piecewise": "piecewise-linear functions",
}
_NUMBER_STARTS = frozenset("0123456789.")
_NUMBER_WORDS = frozenset(("inf", "infinity", "nan"))
_NAME_STARTS = frozenset("_!\"#$%&()?@`'{}|~")
_PROBLEM_NAME = re.compile(r"\s*\\\s*Problem name:(.*)", re.IGNORECASE)


def parse_lp(lines: list[str]) -> Draft:
    sections = split_sections(lines)
    if not any(section.kind == "end" for section in sections):
        raise Fault("there is no End: the file is truncated", len(lines))
    parser = _Parser(sections[0])
    for index, section in enumerate(sections):
        try:
            _require_order(section, sections[index - 1] if index else None)
            parser.read_section(section)
        except Fault as fault:
            raise Fault(fault.cause, fault.line or section.line()) from None
    for section in sections[1:]:
        word = section.header.strip()
        if word != section.header and word in parser.draft.columns:
            cause = f"{quoted(word)} could be a keyword or a variable: rename the variable"
            raise Fault(cause, section.header_line)
    parser.name_unnamed_rows()
    for text in lines[: sections[0].header_line]:
        if (match := _PROBLEM_NAME.match(text)) and match[1].strip().isprintable():
            parser.draft.name = match[1].strip()
    return parser.draft


def _require_order(section: Section, previous: Section | None) -> None:
    if previous is None:
        return
    header = quoted(section.header.strip())
    if previous.kind == "end":
        raise Fault(f"{header} comes after End", section.header_line)
    if section.kind in ("minimize", "maximize"):
        raise Fault(f"{header} opens a second objective", section.header_line)
    if section.kind == "constraints" and previous.kind not in ("minimize", "maximize"):
        raise Fault(f"{header} must come directly after the objective", section.header_line)


class _Parser:
    def __init__(self, section: Section) -> None:
        self.section = section
        self.draft = Draft(maximize=section.kind == "maximize")
        self.labels: set[str] = set()

    def read_section(self, section: Section) -> None:
        self.section = section
        if section.kind in ("minimize", "maximize"):
            self.read_objective()
        while section.peek() != END:
            if section.kind == "constraints":
                self.read_constraint()
            elif section.kind == "bounds":
                self.read_bound()
            elif section.kind in ("integers", "binaries"):
                self.read_integer()
            elif section.kind == "end":
                raise Fault(f"{quoted(section.take())} comes after End")
            else:
                # Only a section with content is refused, because writers emit empty ones.
                raise unsupported(_UNSUPPORTED_SECTIONS[section.kind], section.header_line)

    def read_objective(self) -> None:
        if self.section.tokens[:3] == ["multi", "-", "objectives"]:
            raise unsupported("multiple objectives")
        self.label()
        self.draft.c, self.draft.offset = self.expression()
        if self.section.peek() != END:
            raise self.section.expected("+, - or Subject To")

    def read_constraint(self) -> None:
        """`[name:] expression relation side`, `side relation expression`, or both sides at once."""
        section, draft = self.section, self.draft
        name = self.label()
        if name in self.labels:
            raise Fault(f"duplicate row {quoted(name)}")
        if name:
            self.labels.add(name)
        elif section.peek() in _RELATIONS:
            raise section.expected("a constraint")
        sides = self.leading_side()
        terms, constant = self.expression()
        if not sides or not (section.peek() == END or section.at_label()):
            sides.append((self.relation("+, - or a relation"), self.signed_side()))
            if section.peek() in ("->", "<->"):
                raise unsupported("indicator constraints")
            # Otherwise the y of `x <= 2 + y` would silently open the next constraint.
            if not (section.at_line_start() or section.at_label()):
                raise section.expected("the end of the constraint (its right side is one number)")
        lower, upper = _interval(sides)
        draft.A.extend([len(draft.row_names)] * len(terms), terms, terms.values())
        draft.add_row(
            name,
            -math.inf if lower is None else lower - constant,
            math.inf if upper is None else upper - constant,
        )

    def read_bound(self) -> None:
        """`x free`, or x with a side on the left, on the right, or on both."""
        section = self.section
        sides = self.leading_side()
        name = self.name()
        if not sides and section.peek().lower() == "free":
            section.take()
            sides = [(">=", -math.inf), ("<=", math.inf)]
        elif not sides or section.peek() in _RELATIONS:
            sides.append((self.relation("a relation or 'free'"), self.signed_side()))
        self.draft.bound(name, *_interval(sides))

    def read_integer(self) -> None:
        name = self.name()
        # A misspelled keyword would otherwise become a variable, and its list would join this one.
        if name not in self.draft.columns:
            raise Fault(f"unknown variable {quoted(name)}: it is not in the objective, constraints or bounds")
        self.draft.mark_integer(name, self.section.line(), binary=self.section.kind == "binaries")

    def expression(self) -> tuple[dict[int, float], float]:
        """The linear terms and the constant. Quadratic terms go straight into the draft."""
        section = self.section
        terms: dict[int, float] = {}
        constant = 0.0
        if section.peek() == END or section.peek() in _RELATIONS:
            return terms, constant
        while True:
            value = self.sign()
            if section.accept("["):
                self.read_quadratic(value)
            else:
                has_number = _is_number(section.peek())
                if has_number:
                    value *= coefficient(section.take())
                if has_number and not section.accept("*") and not self.at_name():
                    constant += value
                else:
                    j = self.draft.column(self.name())
                    terms[j] = terms.get(j, 0.0) + value
            self.read_plain_terms(terms)
            if section.peek() not in ("+", "-"):
                break
        if section.peek() in ("^", "*"):
            if section.kind == "constraints":
                raise unsupported("quadratic constraints")
            raise Fault("a quadratic term must be inside [ ... ] / 2")
        return terms, constant

    def read_plain_terms(self, terms: dict[int, float]) -> None:
        """A shortcut through runs of `+ 2 x` with known variables, which make up most of any file."""
        section, columns = self.section, self.draft.columns
        tokens, k = section.tokens, section.position
        while tokens[k] in ("+", "-") and tokens[k + 1][:1] in _NUMBER_STARTS:
            j = columns.get(tokens[k + 2])
            if j is None or tokens[k + 3] == ":":
                break
            section.position = k + 2
            value = coefficient(tokens[k + 1])
            terms[j] = terms.get(j, 0.0) + (value if tokens[k] == "+" else -value)
            k += 3
        section.position = k

    def read_quadratic(self, sign: float) -> None:
        """The rest of `[ a x^2 + b x * y ] / 2`, which is x'Qx/2 with Q_xx = a and Q_xy = Q_yx = b/2."""
        section, draft = self.section, self.draft
        if section.kind == "constraints":
            raise unsupported("quadratic constraints")
        while not section.accept("]"):
            value = sign * self.sign()
            if _is_number(section.peek()):
                value *= coefficient(section.take())
                section.accept("*")
            i = j = draft.column(self.name())
            if section.accept("*"):
                j = draft.column(self.name())
            elif not (section.accept("^") and self.accept_two()):
                raise section.expected("a square or a product of two variables")
            draft.Q.add(i, j, value / 2)
            draft.Q.add(j, i, value / 2)
            if section.peek() not in ("+", "-", "]"):
                raise section.expected("+, - or ]")
        if not (section.accept("/") and self.accept_two()):
            raise Fault("the quadratic terms of an objective must end with ] / 2")

    def accept_two(self) -> bool:
        return self.section.accept("2") or self.section.accept("2.0")

    def label(self) -> str:
        if not self.section.at_label():
            return ""
        name = self.section.take()
        self.section.take()
        return name

    def at_name(self) -> bool:
        token = self.section.peek()
        starts_well = token[:1].isalpha() or token[:1] in _NAME_STARTS
        return starts_well and token.lower() not in _NUMBER_WORDS and not self.section.at_label()

    def name(self) -> str:
        if not self.at_name():
            raise self.section.expected("a variable")
        return self.section.take()

    def sign(self) -> float:
        sign = 1.0
        while self.section.peek() in ("+", "-"):
            if self.section.take() == "-":
                sign = -sign
        return sign

    def relation(self, wanted: str) -> str:
        if self.section.peek() not in _RELATIONS:
            raise self.section.expected(wanted)
        return _RELATIONS[self.section.take()]

    def signed_side(self) -> float:
        sign = self.sign()
        if not _is_number(self.section.peek()):
            raise self.section.expected("a number")
        return sign * side(self.section.take())

    def leading_side(self) -> list[tuple[str, float]]:
        """The `2 <=` of `2 <= x`, turned round to `>= 2`, if there is one."""
        section, start = self.section, self.section.position
        sign, token = self.sign(), section.take()
        if _is_number(token) and section.peek() in _RELATIONS:
            return [(_REVERSED[_RELATIONS[section.take()]], sign * side(token))]
        section.position = start
        return []

    def name_unnamed_rows(self) -> None:
        names = self.draft.row_names
        for i, name in enumerate(names):
            if not name:
                names[i] = f"c{i + 1}"
                while names[i] in self.labels:
                    names[i] += "_"


def _is_number(token: str) -> bool:
    return token[:1] in _NUMBER_STARTS or token.lower() in _NUMBER_WORDS


def _interval(sides: list[tuple[str, float]]) -> tuple[float | None, float | None]:
    values = dict(sides)
    if len(sides) == 2 and values.keys() != {"<=", ">="}:
        raise Fault("the two relations of a range must both be <= or both be >=")
    return values.get(">=", values.get("=")), values.get("<=", values.get("="))
