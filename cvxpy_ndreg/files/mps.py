"""MPS files, and QPS files, which add a section for Q."""

import math
from collections.abc import Callable, Iterator

from .draft import Draft
from .errors import Fault, quoted, unsupported
from .mps_fields import fixed_fields, free_fields
from .text import require_decoded
from .values import coefficient, side

_MAXIMIZES = {
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
}
_UNSUPPORTED_SECTIONS = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "conic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_HEADERS_WITH_ARGUMENT = {"OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX"}
_QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION")
_BOUNDS_WITH_VALUE = {"LO", "UP", "FX", "LI", "UI"}
_BOUNDS_WITHOUT_VALUE = {"FR", "MI", "PL", "BV"}
# The two halves of a computed matrix may differ by rounding.
_SYMMETRY_TOLERANCE = 1e-10


def parse_mps(lines: list[str]) -> Draft:
    """Nothing in a file says whether it is free or fixed, but names with spaces break a free reading."""
    if not any(line.strip().upper() == "ENDATA" for line in reversed(lines)):
        raise Fault("there is no ENDATA: the file is truncated, or is not in MPS format", len(lines))
    faults: dict[int, Fault] = {}
    for split in (free_fields, fixed_fields):
        parser = _Parser(split)
        try:
            return parser.parse(lines)
        except Fault as fault:
            faults.setdefault(parser.line, fault)
    # The reading that got further is the one that the author meant.
    raise faults[max(faults)]


class _Parser:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self.split = split
        self.draft = Draft()
        self.line = 0
        self.section = ""
        self.seen: set[str] = set()
        self.set_names: dict[str, str] = {}
        self.objective: str | None = None
        self.objective_line: int | None = None
        self.row_types: dict[str, str] = {}
        self.constraints: dict[str, int] = {}
        self.entries: dict[str, dict[str, float]] = {}
        self.in_integer_block = False
        self.rhs: dict[str, float] = {}
        self.ranges: dict[str, float] = {}
        self.side_lines: dict[str, int] = {}
        self.quadratic: dict[tuple[str, str], tuple[float, int]] = {}
        self.readers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self.read_sense,
            "OBJSENS": self.read_sense,
            "OBJNAME": self.read_objective_name,
            "ROWS": self.read_row,
            "COLUMNS": self.read_column,
            "RHS": self.read_rhs,
            "RANGES": self.read_range,
            "BOUNDS": self.read_bound,
            **dict.fromkeys(_QUADRATIC_SECTIONS, self.read_quadratic),
        }
        self.headers = {"NAME", "ENDATA", *self.readers, *_UNSUPPORTED_SECTIONS}

    def parse(self, lines: list[str]) -> Draft:
        try:
            for self.line, text in enumerate(lines, 1):
                self.read_line(text)
            self.finish_rows()
            self.finish_columns()
            self.finish_bounds()
            self.finish_quadratic()
        except Fault as fault:
            raise Fault(fault.cause, fault.line or self.line) from None
        return self.draft

    def read_line(self, text: str) -> None:
        words = text.split()
        # Most of any file is plain lines of COLUMNS, which can be neither headers nor comments.
        plain = len(words) > 2 and text[0] == " " and text.isascii() and "*" not in text and "$" not in text
        if plain and self.section == "COLUMNS":
            self.read_column(words if self.split is free_fields else self.split(text))
            return
        if not words or text[0] == "*" or not words[0].strip("*"):
            # PuLP records the sense only in this comment.
            if not self.section and text.strip() == "*SENSE:Maximize":
                self.draft.maximize = True
            return
        require_decoded(text)
        keyword = words[0].upper()
        if self.section == "ENDATA":
            raise Fault(f"{quoted(text.strip())} comes after ENDATA")
        if keyword in self.headers and self.is_header(keyword, len(words), text):
            self.start_section(keyword, text.strip()[len(keyword) :].strip())
        elif self.section in ("", "NAME"):
            raise Fault(f"expected a section such as ROWS, found {quoted(text.strip())}")
        elif self.section.startswith("OBJ"):
            self.readers[self.section]([text.strip()])
        elif len(words) == 1 and not text[0].isspace():
            raise Fault(f"unknown section {quoted(words[0])}")
        else:
            self.readers[self.section](self.split(text))

    def is_header(self, keyword: str, word_count: int, text: str) -> bool:
        """Indentation cannot decide: data may start in column 1, and a set is often called RHS."""
        if keyword == "NAME":
            return "ROWS" not in self.seen
        if keyword == "CSECTION":
            return not text[0].isspace()
        return word_count == 1 or (word_count == 2 and keyword in _HEADERS_WITH_ARGUMENT)

    def start_section(self, keyword: str, argument: str) -> None:
        if self.section.startswith("OBJ"):
            raise Fault(f"{self.section} has no value")
        if keyword == "QSECTION" and argument and argument != self.objective:
            self.require_row(argument)
            raise unsupported("quadratic constraints")
        if keyword in _UNSUPPORTED_SECTIONS:
            raise unsupported(_UNSUPPORTED_SECTIONS[keyword])
        if keyword in self.seen:
            raise Fault(f"duplicate section {keyword}")
        if keyword in _QUADRATIC_SECTIONS and self.seen.intersection(_QUADRATIC_SECTIONS):
            raise Fault(f"{keyword} is a second section for the quadratic objective")
        if keyword == "OBJNAME" and "COLUMNS" in self.seen:
            raise Fault("OBJNAME must come before COLUMNS")
        self.seen.add(keyword)
        self.section = keyword
        if keyword == "NAME":
            self.draft.name = argument
        elif keyword.startswith("OBJ") and argument:
            self.readers[keyword]([argument])

    def read_sense(self, fields: list[str]) -> None:
        if fields[0].upper() not in _MAXIMIZES:
            raise Fault(f"the objective sense must be MIN or MAX, not {quoted(fields[0])}")
        self.draft.maximize = _MAXIMIZES[fields[0].upper()]
        self.section = ""

    def read_objective_name(self, fields: list[str]) -> None:
        self.objective, self.objective_line = fields[0], self.line
        self.section = ""

    def read_row(self, fields: list[str]) -> None:
        if len(fields) != 2:
            raise _expected("a row type and a name (one with spaces must lie in columns 5 to 12)", fields)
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

    def read_column(self, fields: list[str]) -> None:
        if "'MARKER'" in fields:
            self.read_marker(fields)
            return
        if len(fields) not in (3, 5):
            raise _expected("a column and one or two pairs of row and value", fields)
        name = fields[0]
        if name not in self.entries:
            self.entries[name] = {}
            self.draft.column(name)
        if self.in_integer_block:
            self.draft.mark_integer(name, self.line)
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
        expected = "'INTEND'" if self.in_integer_block else "'INTORG'"
        if fields[-1] != expected:
            raise _expected(f"the marker {expected}", fields[-1:])
        self.in_integer_block = not self.in_integer_block

    def read_rhs(self, fields: list[str]) -> None:
        for row, text in self.row_values(fields, self.rhs):
            self.rhs[row] = coefficient(text) if row == self.objective else side(text)

    def read_range(self, fields: list[str]) -> None:
        for row, text in self.row_values(fields, self.ranges):
            if row not in self.constraints:
                raise Fault(f"row {quoted(row)} has type N and cannot have a range")
            self.ranges[row] = side(text)

    def row_values(self, fields: list[str], earlier: dict[str, float]) -> Iterator[tuple[str, str]]:
        """The pairs on a line of RHS or RANGES, which follow an optional set name."""
        has_set_name = len(fields) % 2
        if not 2 <= len(fields) <= 5 or (fields[-1] in self.row_types and fields[-2] not in self.row_types):
            raise _expected("one or two pairs of row and value", fields)
        for k in range(has_set_name, len(fields), 2):
            row = fields[k]
            self.require_row(row)
            if row in earlier:
                raise Fault(f"duplicate {self.section} entry for row {quoted(row)}")
            self.side_lines[row] = self.line
            yield row, fields[k + 1]
        if has_set_name:
            self.require_one_set(fields[0])

    def read_bound(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind in ("SC", "SI"):
            raise unsupported("semi-continuous variables")
        if kind not in _BOUNDS_WITH_VALUE and kind not in _BOUNDS_WITHOUT_VALUE:
            raise Fault(f"unknown bound type {quoted(fields[0])}")
        name, value = self.column_and_value(fields, kind in _BOUNDS_WITH_VALUE)
        lower = {"LO": value, "LI": value, "FX": value, "FR": -math.inf, "MI": -math.inf}.get(kind)
        upper = {"UP": value, "UI": value, "FX": value, "FR": math.inf, "PL": math.inf}.get(kind)
        self.draft.bound(name, lower, upper)
        if kind in ("BV", "LI", "UI"):
            self.draft.mark_integer(name, self.line, binary=kind == "BV")

    def column_and_value(self, fields: list[str], needs_value: bool) -> tuple[str, float | None]:
        """A bound is `type [set] column [value]`. Some writers give a value to types that need none."""
        columns, names = self.draft.columns, fields[1:]
        has_value = len(names) == 3 or (
            len(names) == 2 and names[0] in columns and (needs_value or names[1] not in columns)
        )
        value = side(names.pop()) if has_value else None
        if len(names) not in (1, 2) or (needs_value and not has_value):
            if len(names) == 2 and names[1] not in columns:
                self.require_column(names[0])
            raise _expected("a bound type, a set name, a column and a value", fields)
        self.require_column(names[-1])
        if len(names) == 2:
            self.require_one_set(names[0])
        return names[-1], value

    def read_quadratic(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise _expected("two columns and a value", fields)
        first = fields[0]
        self.require_column(first)
        for second, text in zip(fields[1::2], fields[2::2], strict=True):
            self.require_column(second)
            entry = f"entry of Q for columns {quoted(first)} and {quoted(second)}"
            if (first, second) in self.quadratic:
                raise Fault(f"duplicate {entry}")
            if self.section == "QUADOBJ" and (second, first) in self.quadratic:
                raise Fault(f"duplicate {entry}: QUADOBJ lists one triangle, and QMATRIX both")
            self.quadratic[first, second] = coefficient(text), self.line

    def require_row(self, name: str) -> None:
        if name not in self.row_types:
            raise Fault(f"unknown row {quoted(name)}: it is not in ROWS")

    def require_column(self, name: str) -> None:
        if name not in self.draft.columns:
            raise Fault(f"unknown column {quoted(name)}: it is not in COLUMNS")

    def require_one_set(self, name: str) -> None:
        """Some readers take the first of several sets and others merge them, so neither is safe."""
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            raise Fault(f"{self.section} has a second set, {quoted(name)}, after {quoted(first)}: keep one")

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

    def finish_bounds(self) -> None:
        """Apply the format's two defaults that differ from 0 <= x < inf."""
        draft = self.draft
        for j, upper in draft.upper.items():
            if upper < 0:
                draft.lower.setdefault(j, -math.inf)
        for name in draft.integer_lines:
            j = draft.columns[name]
            if j not in draft.lower and j not in draft.upper:
                draft.binary.add(j)

    def finish_quadratic(self) -> None:
        # Some writers put one triangle in QSECTION and others both.
        whole = "QMATRIX" in self.seen or any(a != b and (b, a) in self.quadratic for a, b in self.quadratic)
        for (a, b), (value, line) in self.quadratic.items():
            mirror, _ = self.quadratic.get((b, a), (0.0, line))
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


def _row_sides(kind: str, rhs: float, width: float | None) -> tuple[float, float]:
    if width is None:
        width = 0.0 if kind == "E" else math.inf
    if kind == "L" or (kind == "E" and width < 0):
        return (-math.inf if math.isinf(width) else rhs - abs(width)), rhs
    return rhs, (math.inf if math.isinf(width) else rhs + abs(width))


def _expected(wanted: str, fields: list[str]) -> Fault:
    return Fault(f"expected {wanted}, found {quoted(' '.join(fields))}")
