"""The order of an LP file's sections, and the statements in each."""

import math
import re

from ..draft import Draft
from ..errors import Fault, quoted, unsupported
from .ambiguity import require_unambiguous
from .expressions import read_expression
from .hyphens import resolve_hyphens
from .tokens import END, Section, split_sections
from .words import RELATIONS, read_label, read_leading_side, read_name, read_relation, read_side

_UNSUPPORTED_SECTIONS = {
    "semicontinuous": "semi-continuous variables",
    "sos": "SOS constraints",
    "general_constraints": "general constraints",
    "lazy_constraints": "lazy constraints",
    "user_cuts": "user cuts",
    "piecewise": "piecewise-linear functions",
}
_PROBLEM_NAME = re.compile(r"\s*\\\s*Problem name:(.*)", re.IGNORECASE)


def parse_lp(lines: list[str]) -> Draft:
    sections = split_sections(lines)
    if not any(section.kind == "end" for section in sections):
        raise Fault("there is no End: the file is truncated", len(lines))
    if sections[0].tokens[0] == "multi-objectives" and not sections[0].at_label():
        raise unsupported("multiple objectives", sections[0].header_line)
    draft = Draft(maximize=sections[0].kind == "maximize", doubt=resolve_hyphens(sections, lines))
    for index, section in enumerate(sections):
        try:
            _require_order(section, sections[index - 1] if index else None)
            _read_section(section, draft)
        except Fault as fault:
            raise Fault(fault.cause, fault.line or section.line()) from None
    require_unambiguous(draft.columns, sections)
    draft.name = _problem_name(lines[: sections[0].header_line])
    return draft


def _problem_name(comments: list[str]) -> str:
    names = (match[1].strip() for text in reversed(comments) if (match := _PROBLEM_NAME.match(text)))
    return next(filter(str.isprintable, names), "")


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


def _read_section(section: Section, draft: Draft) -> None:
    if section.kind in ("minimize", "maximize"):
        _read_objective(section, draft)
    elif section.kind == "constraints":
        _read_constraints(section, draft)
    while section.peek() != END:
        if section.kind == "bounds":
            _read_bound(section, draft)
        elif section.kind in ("integers", "binaries"):
            _read_integer(section, draft)
        elif section.kind == "end":
            raise Fault(f"{quoted(section.take())} comes after End")
        else:
            # Only a section with content is refused, because writers emit empty ones.
            raise unsupported(_UNSUPPORTED_SECTIONS[section.kind], section.header_line)


def _read_objective(section: Section, draft: Draft) -> None:
    read_label(section)
    draft.c, draft.offset = read_expression(section, draft)
    if section.peek() != END:
        raise section.expected("+, - or Subject To")


def _read_constraints(section: Section, draft: Draft) -> None:
    labels: set[str] = set()
    while section.peek() != END:
        _read_constraint(section, draft, labels)
    _name_unnamed_rows(draft.row_names, labels)


def _name_unnamed_rows(names: list[str], labels: set[str]) -> None:
    for i, name in enumerate(names):
        if not name:
            names[i] = f"c{i + 1}"
            while names[i] in labels:
                names[i] += "_"


def _read_constraint(section: Section, draft: Draft, labels: set[str]) -> None:
    """`[name:] expression relation side`, `side relation expression`, or both sides at once."""
    name = read_label(section)
    if name in labels:
        raise Fault(f"duplicate row {quoted(name)}")
    if name:
        labels.add(name)
    elif section.peek() in RELATIONS:
        raise section.expected("a constraint")
    sides = read_leading_side(section)
    terms, constant = read_expression(section, draft)
    if not sides or not (section.peek() == END or section.at_label()):
        sides.append((read_relation(section, "+, - or a relation"), read_side(section)))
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


def _read_bound(section: Section, draft: Draft) -> None:
    """`x free`, or x with a side on the left, on the right, or on both."""
    sides = read_leading_side(section)
    name = read_name(section)
    if not sides and section.peek().lower() == "free":
        section.take()
        sides = [(">=", -math.inf), ("<=", math.inf)]
    elif not sides or section.peek() in RELATIONS:
        sides.append((read_relation(section, "a relation or 'free'"), read_side(section)))
    draft.bound(name, *_interval(sides))


def _read_integer(section: Section, draft: Draft) -> None:
    name = read_name(section)
    # A misspelled keyword would otherwise become a variable, and its list would join this one.
    if name not in draft.columns:
        raise Fault(f"unknown variable {quoted(name)}: it is not in the objective, constraints or bounds")
    draft.mark_integer(name, section.line(), binary=section.kind == "binaries")


def _interval(sides: list[tuple[str, float]]) -> tuple[float | None, float | None]:
    values = dict(sides)
    if len(sides) == 2 and values.keys() != {"<=", ">="}:
        raise Fault("the two relations of a range must both be <= or both be >=")
    return values.get(">=", values.get("=")), values.get("<=", values.get("="))
