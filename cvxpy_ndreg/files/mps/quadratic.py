"""The sections for the quadratic terms of the objective and of the rows, and those for cones."""

import math

from ..errors import Fault, quoted, unsupported
from ..unique import unused
from ._records import LinearPart, QuadraticSection
from .checks import expected, unknown_column

QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
# How many of a cone's members are nonnegative, and bound the norm of the others.
_CONE_HEADS = {"QUAD": 1, "RQUAD": 2}


class QuadraticPart:
    def __init__(self, linear: LinearPart) -> None:
        self.draft, self.linear = linear.draft, linear
        self.matrices: dict[str | None, QuadraticSection] = {}
        """By the name of the row, or by None for the objective."""

    def start(self, section: str, name: str, line: int) -> QuadraticSection:
        if section == "QCMATRIX" and name in ("", self.linear.objective):
            raise Fault("QCMATRIX needs the name of a constraint: the objective's terms belong in QMATRIX")
        row = None if name in ("", self.linear.objective) else name
        if row is not None:
            self.linear.row(row)
        if row in self.matrices:
            owner = "the quadratic objective" if row is None else f"row {quoted(row)}"
            raise Fault(f"{section} is a second section for {owner}")
        return self.matrices.setdefault(row, QuadraticSection(self.draft, section, line))

    def finish(self) -> None:
        for row, matrix in self.matrices.items():
            if row is None:
                matrix.add_to(self.draft.Q)
            elif (index := self.linear.row(row).index) >= 0:
                matrix.add_to(self.draft.quadratic_row(index, matrix.line))


class ConeSections:
    """MOSEK's CSECTION. Each becomes a last row u'u - t² <= 0 or u'u - 2yz <= 0, with t, y, z >= 0."""

    def __init__(self, linear: LinearPart) -> None:
        self.draft, self.linear = linear.draft, linear
        self.cones: list[tuple[str, int, dict[str, int], int]] = []
        """The name, the size of the head, the members' columns and the line."""

    def start(self, argument: str, line: int) -> None:
        fields = argument.split()
        if len(fields) < 2:
            raise expected("a cone's name, parameter and type", fields)
        if fields[-1].upper() not in _CONE_HEADS:
            raise unsupported(f"cones of type {quoted(fields[-1])}")
        self.cones.append((" ".join(fields[:-2]) or fields[0], _CONE_HEADS[fields[-1].upper()], {}, line))

    def read(self, fields: list[str], line: int) -> None:
        if len(fields) != 1:
            raise expected("one column", fields)
        if fields[0] not in self.draft.columns:
            raise unknown_column(fields[0])
        name, _, members, _ = self.cones[-1]
        if fields[0] in members:
            raise Fault(f"duplicate column {quoted(fields[0])} in cone {quoted(name)}")
        members[fields[0]] = self.draft.columns.find(fields[0])

    def finish(self) -> None:
        draft, taken = self.draft, set(self.linear.rows if self.cones else ())
        latest: dict[str, str] = {}
        for name, size, members, line in self.cones:
            columns = list(members.values())
            if len(columns) < size:
                raise Fault(f"cone {quoted(name)} has too few members", line)
            head, tail = columns[:size], columns[size:]
            Q = draft.quadratic_row(len(draft.row_names), line)
            for i, j in zip(head, reversed(head), strict=True):
                Q.add(i, j, -2.0)
                draft.lower[i] = max(draft.lower.get(i, 0.0), 0.0)
            for j in tail:
                Q.add(j, j, 2.0)
            latest[name] = row = unused(latest.get(name, name), taken)  # Cones have names of their own.
            taken.add(row)
            draft.add_row(row, -math.inf, 0.0)
