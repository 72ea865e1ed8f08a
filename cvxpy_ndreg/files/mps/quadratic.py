"""The section for Q, under any of its three names."""

import math

from ..draft import Draft
from ..errors import Fault, quoted
from ..values import coefficient
from .checks import expected, require_column

QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION")
# The two halves of a computed matrix may differ by rounding.
_SYMMETRY_TOLERANCE = 1e-10


class QuadraticPart:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.section = draft, ""
        self.entries: dict[tuple[str, str], tuple[float, int]] = {}
        """The value and the line for each pair of columns."""

    def start(self, section: str) -> None:
        if self.section:
            raise Fault(f"{section} is a second section for the quadratic objective")
        self.section = section

    def read(self, fields: list[str], line: int) -> None:
        if len(fields) not in (3, 5):
            raise expected("two columns and a value", fields)
        first = fields[0]
        require_column(self.draft, first)
        for second, text in zip(fields[1::2], fields[2::2], strict=True):
            require_column(self.draft, second)
            entry = f"entry of Q for columns {quoted(first)} and {quoted(second)}"
            if (first, second) in self.entries:
                raise Fault(f"duplicate {entry}")
            if self.section == "QUADOBJ" and (second, first) in self.entries:
                raise Fault(f"duplicate {entry}: QUADOBJ lists one triangle, and QMATRIX both")
            self.entries[first, second] = coefficient(text), line

    def finish(self) -> None:
        # Some writers put one triangle in QSECTION and others both.
        whole = self.section == "QMATRIX" or any(a != b and (b, a) in self.entries for a, b in self.entries)
        for (a, b), (value, line) in self.entries.items():
            mirror, _ = self.entries.get((b, a), (0.0, line))
            if whole and not math.isclose(value, mirror, rel_tol=_SYMMETRY_TOLERANCE):
                raise Fault(
                    f"Q is not symmetric: columns {quoted(a)} and {quoted(b)} have {value} one way and "
                    f"{mirror} the other. A single triangle belongs in QUADOBJ",
                    line,
                )
            i, j = self.draft.columns[a], self.draft.columns[b]
            share = value / 2 if whole or i == j else value
            self.draft.Q.add(i, j, share)
            self.draft.Q.add(j, i, share)
