"""The BOUNDS section."""

import math

from ..draft import Draft
from ..errors import Fault, quoted, unsupported
from ..values import side
from .checks import SingleSet, expected, require_column

_TYPES_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_TYPES_WITHOUT_VALUE = {"FR", "MI", "PL", "BV"}


class Bounds:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.set = draft, SingleSet("BOUNDS")

    def read(self, fields: list[str], line: int) -> None:
        kind = fields[0].upper()
        if kind in ("SC", "SI"):
            raise unsupported("semi-continuous variables")
        if kind not in _TYPES_WITH_VALUE and kind not in _TYPES_WITHOUT_VALUE:
            raise Fault(f"unknown bound type {quoted(fields[0])}")
        name, value = self.column_and_value(fields, kind in _TYPES_WITH_VALUE)
        lower = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf}.get(kind)
        upper = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf}.get(kind)
        self.draft.bound(name, lower, upper)
        if kind in ("BV", "LI", "UI"):
            self.draft.mark_integer(name, line, binary=kind == "BV")

    def column_and_value(self, fields: list[str], needs_value: bool) -> tuple[str, float | None]:
        """A bound is `type [set] column [value]`. Some writers give a value to types that need none."""
        columns, names = self.draft.columns, fields[1:]
        has_value = len(names) == 3 or (
            len(names) == 2 and names[0] in columns and (needs_value or names[1] not in columns)
        )
        value = side(names.pop()) if has_value else None
        if len(names) not in (1, 2) or (needs_value and not has_value):
            if len(names) == 2 and names[1] not in columns:
                require_column(self.draft, names[0])
            raise expected("a bound type, a set name, a column and a value", fields)
        require_column(self.draft, names[-1])
        if len(names) == 2:
            self.set.require(names[0])
        return names[-1], value

    def finish(self) -> None:
        """Apply the format's two defaults that differ from 0 <= x < inf."""
        draft = self.draft
        for j, upper in draft.upper.items():
            if upper < 0:
                draft.lower.setdefault(j, -math.inf)
        for name in draft.integer_lines:
            j = draft.columns[name]
            if j not in draft.lower and j not in draft.upper:
                draft.binary.add(j)
