"""The checks and complaints of the sections' readers."""

import re

from ..errors import Fault, quoted, unsupported

# Gurobi gives each of several objectives a priority, a weight and two tolerances.
_RANKED_OBJECTIVE = re.compile(r"N \S+(?: [-+.0-9][-+.0-9e]*){4}", re.IGNORECASE)


class SingleSet:
    """A section's set name. Some readers take the first of several sets and others merge them."""

    def __init__(self, section: str) -> None:
        self.section, self.name = section, ""

    def require(self, name: str) -> None:
        self.name = first = self.name or name
        if name != first:
            raise Fault(f"{self.section} has a second set, {quoted(name)}, after {quoted(first)}: keep one")


def expected(wanted: str, fields: list[str]) -> Fault:
    return Fault(f"expected {wanted}, found {quoted(' '.join(fields))}")


def malformed_row(fields: list[str]) -> Fault:
    if _RANKED_OBJECTIVE.fullmatch(" ".join(fields)):
        return unsupported("multiple objectives")
    return expected("a row type and a name (one with spaces must lie in columns 5 to 12)", fields)


def unknown_row(name: str) -> Fault:
    return Fault(f"unknown row {quoted(name)}: it is not in ROWS")


def unknown_column(name: str) -> Fault:
    return Fault(f"unknown column {quoted(name)}: it is not in COLUMNS")


def asymmetric(section: str, first: str, second: str, value: float, mirror: float, line: int) -> Fault:
    advice = "List both" if section == "QCMATRIX" else "A single triangle belongs in QUADOBJ"
    return Fault(
        f"Q is not symmetric: columns {quoted(first)} and {quoted(second)} have {value} one way and "
        f"{mirror} the other. {advice}",
        line,
    )
