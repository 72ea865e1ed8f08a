"""The data lines of an MPS file: the loop over them, and a reader for each section that can be long.

A reader takes the fields of one line, of which there is at least one, and the line's number.
"""

cimport cython
from libc.math cimport INFINITY, NAN, fabs, fmax, isinf, isnan

from .._draft cimport Columns, Draft, Entries, Entry
from .._numbers cimport parsed

from ..errors import Fault, quoted, unsupported
from ..limits import LONGEST_MPS_LINE, LONGEST_NAME, long_line, long_name
from ..text import is_decoded
from ..values import coefficient, side
from .checks import SingleSet, asymmetric, expected, malformed_row, unknown_column, unknown_row

ctypedef Py_ssize_t Index

# The two halves of a computed matrix may differ by rounding.
cdef double SYMMETRY_TOLERANCE = 1e-10
TYPES_WITH_VALUE = frozenset(("LO", "UP", "FX", "LI", "UI"))
TYPES_WITHOUT_VALUE = frozenset(("FR", "MI", "PL", "BV"))


@cython.final
cdef class Lines:
    """A place in the file. `number` is that of the line that was taken last.

    `keywords` are those that may open a section, and `notes` the beginnings of the comments that matter.
    """

    cdef list block
    cdef Index position
    cdef readonly Index number
    cdef frozenset keywords
    cdef tuple notes
    cdef bint has_undecoded

    def __init__(self, frozenset keywords, tuple notes):
        self.block, self.keywords, self.notes = [], keywords, notes

    def load(self, str text):
        self.block, self.position, self.has_undecoded = text.split("\n"), 0, not is_decoded(text)

    def read_data(self, reader, cut, bint has_ended):
        """Read the lines that are plainly data, and return the first other one, or None after the block.

        `cut` gives a line's fields, if they are not its words. Once the model has ended, data is skipped.
        """
        cdef str text, first
        cdef list words
        cdef Index longest = LONGEST_MPS_LINE
        while self.position < len(self.block) - 1:
            text = self.block[self.position]
            self.position, self.number = self.position + 1, self.number + 1
            if not text:
                continue
            if text[0] == "*":
                if text.startswith(self.notes):
                    return text
                continue
            if len(text) > longest:
                raise Fault(long_line(longest))
            words = text.split()
            first = words[0] if words else "*"
            if first[0] == "*" and not first.strip("*"):
                continue
            # RHS is a common name for a set, and as a keyword it takes no argument.
            if first.upper() in self.keywords and (first != "RHS" or len(words) == 1 or "$" in text):
                return text
            if has_ended:
                continue
            if reader is None or len(words) == 1 or "$" in text:
                return text
            if self.has_undecoded and not is_decoded(text):
                return text
            reader(words if cut is None else cut(text), self.number)
        return None


@cython.final
cdef class Row:
    """`index` counts up from 0 for constraints, and down from -1 for rows of type N."""

    cdef readonly int index
    cdef Py_UCS4 kind
    cdef int last_column
    cdef readonly double rhs  # NaN until it is given, and likewise the width.
    cdef double width
    cdef readonly Index side_line

    cdef (double, double) sides(self) noexcept:
        cdef double rhs = 0 if isnan(self.rhs) else self.rhs, width = self.width
        if isnan(width):
            width = 0 if self.kind == "E" else INFINITY
        if self.kind == "L" or (self.kind == "E" and width < 0):
            return (-INFINITY if isinf(width) else rhs - fabs(width)), rhs
        return rhs, (INFINITY if isinf(width) else rhs + fabs(width))


cdef inline long long place(int row, int column) noexcept:
    return row * 2654435761LL + column  # Unique, and it spreads over a hash table.


cdef int known_column(Draft draft, str name) except -1:
    cdef int j = draft.columns.find(name)
    if j < 0:
        raise unknown_column(name)
    return j


@cython.final
cdef class LinearPart:
    """ROWS, COLUMNS, RHS and RANGES, which give the linear objective and the constraints."""

    cdef readonly Draft draft
    cdef readonly dict rows
    cdef public object objective
    cdef int constraints, column
    cdef str column_name
    cdef bint in_integer_block
    cdef Entries free_entries  # Those in rows of type N.
    cdef set places  # Of all entries, once the lines of some column turn out not to be together.
    cdef object rhs_set, range_set
    cdef readonly dict rhs_columns  # The first line of each column that is named like a set of right sides.

    def __init__(self, Draft draft):
        self.draft, self.rows, self.free_entries, self.rhs_columns = draft, {}, Entries(), {}
        self.column_name, self.rhs_set, self.range_set = "", SingleSet("RHS"), SingleSet("RANGES")

    def read_row(self, list fields, Index line):
        if len(fields) != 2:
            raise malformed_row(fields)
        cdef str kind = fields[0].upper(), name = fields[1]
        if len(kind) != 1 or kind[0] not in "NELG":
            raise Fault(f"unknown row type {quoted(fields[0])}")
        if len(name) > LONGEST_NAME:
            raise long_name(name)
        cdef Row row = Row.__new__(Row)
        if self.rows.setdefault(name, row) is not row:
            raise Fault(f"duplicate row {quoted(name)}")
        row.kind, row.last_column, row.rhs, row.width = kind[0], -1, NAN, NAN
        if row.kind != "N":
            row.index, self.constraints = self.constraints, self.constraints + 1
        else:
            row.index = self.constraints - len(self.rows)
            if self.objective is None:
                self.objective = name

    def read_column(self, list fields, Index line):
        cdef str name
        for name in fields:
            if name[0] == "'" and name == "'MARKER'":
                return self.read_marker(fields)
        if len(fields) not in (3, 5):
            raise expected("a column and one or two pairs of row and value", fields)
        name = fields[0]
        if name != self.column_name:
            self.open_column(name, line)
        if self.in_integer_block:
            self.draft.mark_integer(self.column, line, False)
        self.add_entry(fields[1], fields[2])
        if len(fields) == 5:
            self.add_entry(fields[3], fields[4])

    cdef read_marker(self, list fields):
        if "'SOSORG'" in fields:
            raise unsupported("SOS constraints")
        marker, last = "'INTEND'" if self.in_integer_block else "'INTORG'", fields[len(fields) - 1]
        if last != marker:
            raise expected(f"the marker {marker}", [last])
        self.in_integer_block = not self.in_integer_block

    cdef int open_column(self, str name, Index line) except -1:
        cdef Index k, known = len(self.draft.columns.names)
        cdef Entries entries
        self.column_name, self.column = name, self.draft.columns.index(name)
        if name[0] in "Rr" and name.upper().rstrip("0123456789_ ") == "RHS":
            self.rhs_columns.setdefault(name, line)
        if self.column < known and self.places is None:
            self.places = set()
            for entries in (self.draft.A, self.free_entries):
                for k in range(entries.count()):
                    self.places.add(place(entries.at(k).row, entries.at(k).column))
        return 0

    cdef int add_entry(self, str name, str text) except -1:
        cdef Row row = self.row(name)
        if row.last_column == self.column or (self.places and place(row.index, self.column) in self.places):
            raise Fault(f"duplicate entry for column {quoted(self.column_name)} in row {quoted(name)}")
        row.last_column = self.column
        if self.places is not None:
            self.places.add(place(row.index, self.column))
        cdef double value = parsed(text, coefficient)
        if row.index >= 0:
            return self.draft.A.add(row.index, self.column, value)
        if name == self.objective:
            self.draft.c.add(0, self.column, value)
        return self.free_entries.add(row.index, self.column, value)

    def read_rhs(self, list fields, Index line):
        self.read_row_values(fields, line, False)

    def read_range(self, list fields, Index line):
        self.read_row_values(fields, line, True)

    cdef int read_row_values(self, list fields, Index line, bint is_range) except -1:
        """The pairs on a line of RHS or RANGES follow an optional set name."""
        cdef Index k, count = len(fields)
        cdef Row row
        if not 2 <= count <= 5 or (fields[count - 1] in self.rows and fields[count - 2] not in self.rows):
            raise expected("one or two pairs of row and value", fields)
        for k in range(count % 2, count, 2):
            name = fields[k]
            row = self.row(name)
            if not isnan(row.width if is_range else row.rhs):
                raise Fault(f"duplicate {'RANGES' if is_range else 'RHS'} entry for row {quoted(name)}")
            row.side_line = line
            if not is_range:
                row.rhs = parsed(fields[k + 1], coefficient if name == self.objective else side)
            elif row.index >= 0:
                row.width = parsed(fields[k + 1], side)
            else:
                raise Fault(f"row {quoted(name)} has type N and cannot have a range")
        if count % 2:
            (self.range_set if is_range else self.rhs_set).require(fields[0])
        return 0

    cpdef Row row(self, name):
        row = self.rows.get(name)
        if row is None:
            raise unknown_row(name)
        return <Row> row

    def finish(self):
        cdef Row row
        for name, row in self.rows.items():
            if row.index >= 0:
                lower, upper = row.sides()
                try:
                    self.draft.add_row(name, lower, upper)
                except Fault as fault:
                    raise Fault(fault.cause, row.side_line) from None


@cython.final
cdef class Bounds:
    """A bound is `type [set] column [value]`. Some writers give a value to types that need none."""

    cdef Draft draft
    cdef object bound_set

    def __init__(self, Draft draft):
        self.draft, self.bound_set = draft, SingleSet("BOUNDS")

    def read(self, list fields, Index line):
        cdef str kind = fields[0].upper()
        cdef bint needs_value = kind in TYPES_WITH_VALUE
        if not needs_value and kind not in TYPES_WITHOUT_VALUE:
            if kind in ("SC", "SI"):
                raise unsupported("semi-continuous variables")
            raise Fault(f"unknown bound type {quoted(fields[0])}")
        cdef Columns columns = self.draft.columns
        cdef Index count = len(fields)
        cdef bint has_value = count == 4 or (
            count == 3 and fields[1] in columns and (needs_value or fields[2] not in columns)
        )
        cdef double value = parsed(fields[count - 1], side) if has_value else NAN
        cdef Index names = count - 1 - has_value
        if names not in (1, 2) or (needs_value and not has_value):
            if names == 2 and fields[2] not in columns:
                known_column(self.draft, fields[1])
            raise expected("a bound type, a set name, a column and a value", fields)
        cdef int j = known_column(self.draft, fields[names])
        if names == 2:
            self.bound_set.require(fields[1])
        self.draft.bound(
            j,
            value if kind in ("LO", "LI", "FX") else -INFINITY if kind in ("FR", "MI") else NAN,
            value if kind in ("UP", "UI", "FX") else INFINITY if kind in ("FR", "PL") else NAN,
        )
        if kind in ("BV", "LI", "UI"):
            self.draft.mark_integer(j, line, kind == "BV")

    def finish(self):
        """Apply the format's two defaults that differ from 0 <= x < inf."""
        cdef Draft draft = self.draft
        cdef double upper
        for j, upper in draft.upper.items():
            if upper < 0:
                draft.lower.setdefault(j, -INFINITY)
        for j in draft.integer_lines:
            if j not in draft.lower and j not in draft.upper:
                draft.binary.add(j)


@cython.final
cdef class QuadraticSection:
    """QCMATRIX stands for x'Qx, and the others for x'Qx/2."""

    cdef Draft draft
    cdef str keyword
    cdef readonly Index line
    cdef Entries entries
    cdef list lines
    cdef list mirrors  # For each entry, the position of the one across the diagonal, or None.
    cdef dict positions  # For each pair of columns, that of its first entry.
    cdef bint is_whole

    def __init__(self, Draft draft, str keyword, Index line):
        self.draft, self.keyword, self.line = draft, keyword, line
        self.entries, self.lines, self.mirrors, self.positions = Entries(), [], [], {}
        self.is_whole = keyword.endswith("MATRIX")

    def read(self, list fields, line):
        if len(fields) not in (3, 5):
            raise expected("two columns and a value", fields)
        cdef int j, i = known_column(self.draft, fields[0])
        cdef Index k
        for k in range(1, len(fields), 2):
            j = known_column(self.draft, fields[k])
            self.pair(i, j)
            self.entries.add(i, j, parsed(fields[k + 1], coefficient))
            self.lines.append(line)

    cdef int pair(self, int i, int j) except -1:
        """Link the next entry with its mirror image. One on the diagonal is its own."""
        cdef object position = self.entries.count()
        first = self.positions.setdefault(place(min(i, j), max(i, j)), position)
        if first == position:
            self.mirrors.append(position if i == j else None)
            return 0
        cdef bint is_mirror = self.mirrors[first] is None and self.entries.at(first).row != i
        if not is_mirror or self.keyword == "QUADOBJ":
            one, other = quoted(self.draft.columns.names[i]), quoted(self.draft.columns.names[j])
            rule = ": QUADOBJ lists one triangle, and QMATRIX both" if is_mirror else ""
            raise Fault(f"duplicate entry of Q for columns {one} and {other}{rule}")
        self.is_whole = True  # Some writers put one triangle in QSECTION, and others both.
        self.mirrors[first] = position
        self.mirrors.append(first)
        return 0

    def add_to(self, Entries Q):
        cdef bint is_halved = self.keyword != "QCMATRIX"
        cdef Entry entry
        cdef Index k
        for k in range(self.entries.count()):
            entry = self.entries.at(k)
            if self.is_whole:
                self.require_mirrored(entry, self.mirrors[k], self.lines[k])
            if is_halved and (self.is_whole or entry.row == entry.column):
                entry.value /= 2
            Q.add_pair(entry.row, entry.column, entry.value)

    cdef int require_mirrored(self, Entry entry, k, line) except -1:
        cdef double value = entry.value, mirror = 0 if k is None else self.entries.at(k).value
        if fabs(value - mirror) > SYMMETRY_TOLERANCE * fmax(fabs(value), fabs(mirror)):
            names = self.draft.columns.names
            raise asymmetric(self.keyword, names[entry.row], names[entry.column], value, mirror, line)
        return 0
