"""The sections for the quadratic terms of the objective and of the rows, and those for cones."""

import math

from ..draft import Draft, Entries
from ..errors import Fault, quoted, unsupported
from ..values import coefficient
from .checks import expected, require_column
from .linear import LinearPart

QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
# The two halves of a computed matrix may differ by rounding.
_SYMMETRY_TOLERANCE = 1e-10
# How many of a cone's members are nonnegative, and bound the norm of the others.
_CONE_HEADS = {"QUAD": 1, "RQUAD": 2}


class _Matrix:
    """One section. QCMATRIX stands for x'Qx, and the others for x'Qx/2."""

    def __init__(self, draft: Draft, section: str, line: int) -> None:
        self.draft, self.section, self.line = draft, section, line
        self.entries: dict[tuple[str, str], tuple[float, int]] = {}
        """The value and the line for each pair of columns."""

    def read(self, fields: list[str], line: int) -> None:
        if len(fields) not in (3, 5):
            raise expected("two columns and a value", fields)
        first = fields[0]
        require_column(self.draft, first)
        for second, text in zip(fields[1::2], fields[2::2], strict=True):
            require_column(self.draft, second)
            is_mirror = self.section == "QUADOBJ" and first != second and (second, first) in self.entries
            if is_mirror or (first, second) in self.entries:
                rule = ": QUADOBJ lists one triangle, and QMATRIX both" if is_mirror else ""
                raise Fault(f"duplicate entry of Q for columns {quoted(first)} and {quoted(second)}{rule}")
            self.entries[first, second] = coefficient(text), line

    def add_to(self, Q: Entries) -> None:
        # Some writers put one triangle in QSECTION and others both.
        whole = self.section.endswith("MATRIX") or any(
            a != b and (b, a) in self.entries for a, b in self.entries
        )
        for (a, b), (value, line) in self.entries.items():
            mirror, _ = self.entries.get((b, a), (0.0, line))
            if whole and not math.isclose(value, mirror, rel_tol=_SYMMETRY_TOLERANCE):
                advice = "List both" if self.section == "QCMATRIX" else "A single triangle belongs in QUADOBJ"
                raise Fault(
                    f"Q is not symmetric: columns {quoted(a)} and {quoted(b)} have {value} one way and "
                    f"{mirror} the other. {advice}",
                    line,
                )
            i, j = self.draft.columns[a], self.draft.columns[b]
            share = value / 2 if self.section != "QCMATRIX" and (whole or i == j) else value
            Q.add(i, j, share)
            Q.add(j, i, share)


class QuadraticPart:
    def __init__(self, linear: LinearPart) -> None:
        self.draft, self.linear = linear.draft, linear
        self.matrices: dict[str | None, _Matrix] = {}
        """By the name of the row, or by None for the objective."""

    def start(self, section: str, name: str, line: int) -> None:
        if section == "QCMATRIX" and name in ("", self.linear.objective):
            raise Fault("QCMATRIX needs the name of a constraint: the objective's terms belong in QMATRIX")
        row = None if name in ("", self.linear.objective) else name
        if row is not None:
            self.linear.require_row(row)
        if row in self.matrices:
            owner = "the quadratic objective" if row is None else f"row {quoted(row)}"
            raise Fault(f"{section} is a second section for {owner}")
        self.matrices[row] = self.current = _Matrix(self.draft, section, line)

    def read(self, fields: list[str], line: int) -> None:
        self.current.read(fields, line)

    def finish(self) -> None:
        for row, matrix in self.matrices.items():
            if row is None:
                matrix.add_to(self.draft.Q)
            elif row in self.linear.constraints:
                matrix.add_to(self.draft.quadratic_row(self.linear.constraints[row], matrix.line))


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
        require_column(self.draft, fields[0])
        name, _, members, _ = self.cones[-1]
        if fields[0] in members:
            raise Fault(f"duplicate column {quoted(fields[0])} in cone {quoted(name)}")
        members[fields[0]] = self.draft.columns[fields[0]]

    def finish(self) -> None:
        draft, taken = self.draft, set(self.linear.row_types)
        for name, size, members, line in self.cones:
            columns = list(members.values())
            if len(columns) < size:
                raise Fault(f"cone {quoted(name)} has too few members", line)
            head, tail = columns[:size], columns[size:]
            Q = draft.quadratic_row(len(draft.row_names), line)
            Q.extend(head + tail, head[::-1] + tail, [-2.0] * size + [2.0] * len(tail))
            draft.lower |= {j: max(draft.lower.get(j, 0.0), 0.0) for j in head}
            while name in taken:  # Cones have names of their own.
                name += "_"
            taken.add(name)
            draft.add_row(name, -math.inf, 0.0)
