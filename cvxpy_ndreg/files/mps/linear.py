"""ROWS, COLUMNS, RHS and RANGES, which give the linear objective and the constraints."""

import math
from collections.abc import Iterator

from ..draft import Draft
from ..errors import Fault, quoted, unsupported
from ..values import coefficient, side
from .checks import SingleSet, expected


class LinearPart:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.sets = {section: SingleSet(section) for section in ("RHS", "RANGES")}
        self.objective: str | None = None
        self.objective_line: int | None = None
        self.row_types: dict[str, str] = {}
        self.constraints: dict[str, int] = {}
        self.entries: dict[str, dict[str, float]] = {}
        self.first_lines: dict[str, int] = {}
        self.in_integer_block = False
        self.rhs: dict[str, float] = {}
        self.ranges: dict[str, float] = {}
        self.side_lines: dict[str, int] = {}

    def read_objective_name(self, fields: list[str], line: int) -> None:
        self.objective, self.objective_line = fields[0], line

    def read_row(self, fields: list[str], line: int) -> None:
        if len(fields) != 2:
            raise expected("a row type and a name (one with spaces must lie in columns 5 to 12)", fields)
        kind, name = fields[0].upper(), fields[1]
        if kind not in ("N", "E", "L", "G"):
            raise Fault(f"unknown row type {quoted(fields[0])}")
        if name in self.row_types:
            raise Fault(f"duplicate row {quoted(name)}")
        self.row_types[name] = kind
        if kind != "N":
            self.constraints[name] = len(self.constraints)
        elif self.objective is None:
            self.objective = name

    def read_column(self, fields: list[str], line: int) -> None:
        if "'MARKER'" in fields:
            self.read_marker(fields)
            return
        if len(fields) not in (3, 5):
            raise expected("a column and one or two pairs of row and value", fields)
        name = fields[0]
        if name not in self.entries:
            self.entries[name], self.first_lines[name] = {}, line
            self.draft.column(name)
        if self.in_integer_block:
            self.draft.mark_integer(name, line)
        entries = self.entries[name]
        for k in (1,) if len(fields) == 3 else (1, 3):
            row = fields[k]
            if row in entries or row not in self.row_types:
                self.require_row(row)
                raise Fault(f"duplicate entry for column {quoted(name)} in row {quoted(row)}")
            entries[row] = coefficient(fields[k + 1])

    def read_marker(self, fields: list[str]) -> None:
        if "'SOSORG'" in fields:
            raise unsupported("SOS constraints")
        marker = "'INTEND'" if self.in_integer_block else "'INTORG'"
        if fields[-1] != marker:
            raise expected(f"the marker {marker}", fields[-1:])
        self.in_integer_block = not self.in_integer_block

    def read_rhs(self, fields: list[str], line: int) -> None:
        for row, text in self.row_values("RHS", fields, line, self.rhs):
            self.rhs[row] = coefficient(text) if row == self.objective else side(text)

    def read_range(self, fields: list[str], line: int) -> None:
        for row, text in self.row_values("RANGES", fields, line, self.ranges):
            if row not in self.constraints:
                raise Fault(f"row {quoted(row)} has type N and cannot have a range")
            self.ranges[row] = side(text)

    def row_values(
        self, section: str, fields: list[str], line: int, earlier: dict[str, float]
    ) -> Iterator[tuple[str, str]]:
        """The pairs on a line of RHS or RANGES, which follow an optional set name."""
        has_set_name = len(fields) % 2
        if not 2 <= len(fields) <= 5 or (fields[-1] in self.row_types and fields[-2] not in self.row_types):
            raise expected("one or two pairs of row and value", fields)
        for k in range(has_set_name, len(fields), 2):
            row = fields[k]
            self.require_row(row)
            if row in earlier:
                raise Fault(f"duplicate {section} entry for row {quoted(row)}")
            self.side_lines[row] = line
            yield row, fields[k + 1]
        if has_set_name:
            self.sets[section].require(fields[0])

    def require_row(self, name: str) -> None:
        if name not in self.row_types:
            raise Fault(f"unknown row {quoted(name)}: it is not in ROWS")

    def require_no_rhs_column(self) -> None:
        """For a file with no RHS header. Without it, the lines of that section pass for one more column."""
        for name, line in self.first_lines.items():
            if name.upper().rstrip("0123456789_ ") == "RHS":
                raise Fault(
                    f"{quoted(name)} would be read as a column: add the header RHS, or rename it", line
                )

    def finish_rows(self) -> None:
        if self.objective is not None:
            if self.row_types.get(self.objective) != "N":
                raise Fault(f"the objective {quoted(self.objective)} is not an N row", self.objective_line)
            self.draft.offset -= self.rhs.get(self.objective, 0.0)
        for row in self.constraints:
            sides = _row_sides(self.row_types[row], self.rhs.get(row, 0.0), self.ranges.get(row))
            try:
                self.draft.add_row(row, *sides)
            except Fault as fault:
                raise Fault(fault.cause, self.side_lines[row]) from None

    def finish_columns(self) -> None:
        free_rows = self.row_types.keys() - self.constraints.keys()
        for j, entries in enumerate(self.entries.values()):
            if self.objective in entries:
                self.draft.c[j] = entries[self.objective]
            for row in entries.keys() & free_rows:
                del entries[row]
            self.draft.A.extend(
                map(self.constraints.__getitem__, entries), [j] * len(entries), entries.values()
            )


def _row_sides(kind: str, rhs: float, width: float | None) -> tuple[float, float]:
    if width is None:
        width = 0.0 if kind == "E" else math.inf
    if kind == "L" or (kind == "E" and width < 0):
        return (-math.inf if math.isinf(width) else rhs - abs(width)), rhs
    return rhs, (math.inf if math.isinf(width) else rhs + abs(width))
