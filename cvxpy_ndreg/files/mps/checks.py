"""The checks and complaints that several sections share."""

from ..draft import Draft
from ..errors import Fault, quoted


class SingleSet:
    """A section's set name. Some readers take the first of several sets and others merge them."""

    def __init__(self, section: str) -> None:
        self.section, self.name = section, ""

    def require(self, name: str) -> None:
        self.name = first = self.name or name
        if name != first:
            raise Fault(f"{self.section} has a second set, {quoted(name)}, after {quoted(first)}: keep one")


def require_column(draft: Draft, name: str) -> None:
    if name not in draft.columns:
        raise Fault(f"unknown column {quoted(name)}: it is not in COLUMNS")


def expected(wanted: str, fields: list[str]) -> Fault:
    return Fault(f"expected {wanted}, found {quoted(' '.join(fields))}")
