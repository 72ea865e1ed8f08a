"""Telling the headers of an MPS file from its data, and handing each line to its section's reader."""

import math
import re
from collections.abc import Callable, Iterable

from .._draft import Draft
from ..errors import Fault, Unreadable, quoted, unsupported
from ..text import Block, require_decoded
from ..values import spelled
from ._records import Bounds, LinearPart, Lines
from .fields import fixed_fields, free_fields, without_comment
from .quadratic import QUADRATIC_SECTIONS, ConeSections, QuadraticPart

_MAXIMIZES = {
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE"), False),
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE"), True),
}
_UNSUPPORTED_SECTIONS = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_END = re.compile(r"^[^\S\n]*+ENDATA(?:[^\S\n]++\$|[^\S\n]*+$)", re.IGNORECASE | re.MULTILINE)
# PuLP records the sense only in this comment.
_PULP_MAXIMIZES = "*SENSE:Maximize"
# The last line of the comments that GLPK opens a file with.
_GLPK_FORMATS = ("* Format:     Free MPS", "* Format:     Fixed MPS")
_ONE_VALUE_SECTIONS = {"OBJSENSE", "OBJSENS", "OBJNAME"}
_HEADERS_WITH_ARGUMENT = {*_ONE_VALUE_SECTIONS, "QSECTION", "QCMATRIX"}
_OTHER_HEADERS = ("NAME", "ENDATA", *_ONE_VALUE_SECTIONS, *QUADRATIC_SECTIONS, *_UNSUPPORTED_SECTIONS)


def parse_mps(text: Iterable[Block]) -> Draft:
    """Nothing in a file says whether it is free or fixed, but names with spaces break a free reading."""
    faults: dict[int, Fault] = {}
    for is_fixed in (False, True):
        parser = _Parser(is_fixed)
        try:
            return parser.parse(text)
        except Unreadable:
            raise
        except Fault as fault:
            parser.require_end()  # The last line of a truncated file is seldom whole.
            faults.setdefault(parser.lines.number, Fault(fault.cause, fault.line or parser.lines.number))
    # The reading that got further is the one that the author meant.
    raise faults[max(faults)]


class _Parser:
    def __init__(self, is_fixed: bool) -> None:
        self.is_fixed, self.is_from_glpk = is_fixed, False
        self.draft, self.block = Draft(), Block()
        self.objective_line: int | None = None
        self.section = ""
        self.seen: set[str] = set()
        self.linear = LinearPart(self.draft)
        self.bounds = Bounds(self.draft)
        self.quadratic = QuadraticPart(self.linear)
        self.cones = ConeSections(self.linear)
        self.readers: dict[str, Callable[[list[str], int], None]] = {
            "ROWS": self.linear.read_row,
            "COLUMNS": self.linear.read_column,
            "RHS": self.linear.read_rhs,
            "RANGES": self.linear.read_range,
            "BOUNDS": self.bounds.read,
            "CSECTION": self.cones.read,
        }
        self.headers = frozenset((*self.readers, *_OTHER_HEADERS))
        self.lines = Lines(self.headers, (_PULP_MAXIMIZES, *_GLPK_FORMATS))

    def parse(self, text: Iterable[Block]) -> Draft:
        cut = self.fields if self.is_fixed else None
        for self.block in text:
            self.lines.load(self.block.text)
            while line := self.lines.read_data(self.readers.get(self.section), cut, self.section == "ENDATA"):
                if line[0] != "*":
                    self.read_line(line)
                elif not self.section:
                    self.draft.maximize |= line.strip() == _PULP_MAXIMIZES
                    self.is_from_glpk |= line.strip() in _GLPK_FORMATS
        if self.section != "ENDATA":
            raise self.truncated()
        self.require_no_rhs_column()
        self.finish_objective()
        for part in (self.linear, self.bounds, self.quadratic, self.cones):
            part.finish()
        return self.draft

    def require_end(self) -> None:
        """As far as can be told without reading on."""
        if self.block.is_last and self.section != "ENDATA" and not _END.search(self.block.text):
            raise self.truncated() from None

    def truncated(self) -> Fault:
        cause = "there is no ENDATA: the file is truncated, or is not in MPS format"
        return Fault(cause, self.block.last_line())

    def read_line(self, text: str) -> None:
        """One that is not plainly data."""
        words = text.split()
        keyword = words[0].upper()
        header = self.header(keyword, text) if keyword in self.headers else ""
        if self.section == "ENDATA":
            # Notes and tables for other programs may follow. To skip a section would change the model.
            if header:
                raise Fault(f"{quoted(header)} comes after ENDATA")
        elif header:
            require_decoded(header)
            self.start_section(keyword, header[len(keyword) :].strip())
        elif self.section in ("", "NAME"):
            raise Fault(f"expected a section such as ROWS, found {quoted(text.strip())}")
        elif self.section in _ONE_VALUE_SECTIONS:
            require_decoded(value := without_comment(text, self.is_name, 1).strip())
            self.read_only_value(value)
        elif (
            len(words) == 1
            and not text[0].isspace()
            and not (self.section == "CSECTION" and self.is_name(words[0]))
        ):
            raise Fault(f"unknown section {quoted(words[0])}")
        else:
            fields = self.fields(text)
            require_decoded("".join(fields))
            self.readers[self.section](fields, self.lines.number)

    def fields(self, text: str) -> list[str]:
        fields = (fixed_fields if self.is_fixed else free_fields)(text, self.is_name)
        if not fields:
            raise Fault(f"expected data, found {quoted(text.strip())}")
        return fields

    def is_name(self, word: str) -> bool:
        return word in self.linear.rows or word in self.draft.columns

    def header(self, keyword: str, text: str) -> str:
        """The line without its comment, or "" if it is data.

        Indentation cannot decide: data may start in column 1, and a set is often called RHS.
        """
        if keyword == "NAME":
            return "" if "ROWS" in self.seen else text.strip()
        if keyword == "CSECTION":
            return "" if text[0].isspace() else without_comment(text, self.is_name, 2).strip()
        first = 2 if keyword == "OBJNAME" else 1  # The objective is named before ROWS declares it.
        header = without_comment(text, self.is_name, first).strip()
        argument = header[len(keyword) :].strip()
        is_one_name = len(argument.split()) == 1 or argument in self.linear.rows
        return header if not argument or (is_one_name and keyword in _HEADERS_WITH_ARGUMENT) else ""

    def start_section(self, keyword: str, argument: str) -> None:
        if self.section in _ONE_VALUE_SECTIONS:
            raise Fault(f"{self.section} has no value")
        if keyword in _UNSUPPORTED_SECTIONS:
            raise unsupported(_UNSUPPORTED_SECTIONS[keyword])
        if keyword in QUADRATIC_SECTIONS:
            self.readers[keyword] = self.quadratic.start(keyword, argument, self.lines.number).read
        elif keyword == "CSECTION":
            self.cones.start(argument, self.lines.number)
        elif keyword in self.seen:
            raise Fault(f"duplicate section {keyword}")
        if keyword == "OBJNAME" and "COLUMNS" in self.seen:
            raise Fault("OBJNAME must come before COLUMNS")
        self.seen.add(keyword)
        self.section = keyword
        if keyword == "NAME":
            self.draft.name = argument
        elif keyword in _ONE_VALUE_SECTIONS and argument:
            self.read_only_value(argument)

    def read_only_value(self, text: str) -> None:
        """It ends its section, and may be on the header's line or on the next."""
        if self.section == "OBJNAME":
            self.linear.objective, self.objective_line = text, self.lines.number
        elif text.upper() in _MAXIMIZES:
            self.draft.maximize = _MAXIMIZES[text.upper()]
        else:
            raise Fault(f"the objective sense must be MIN or MAX, not {quoted(text)}")
        self.section = ""

    def require_no_rhs_column(self) -> None:
        """Without their header, the lines of RHS pass for one more column."""
        if "RHS" not in self.seen:
            for name, line in self.linear.rhs_columns.items():
                cause = f"{quoted(name)} would be read as a column: add the header RHS, or rename it"
                raise Fault(cause, line)

    def finish_objective(self) -> None:
        name = self.linear.objective
        if name is None:
            return
        row = self.linear.rows.get(name)
        if row is None or row.index >= 0:
            raise Fault(f"the objective {quoted(name)} is not an N row", self.objective_line)
        if row.rhs and not math.isnan(row.rhs):
            self.draft.offset = -row.rhs
            if self.is_from_glpk:
                self.draft.doubt = Fault(
                    f"the objective's constant is read as {spelled(-row.rhs)}, but GLPK wrote this file and "
                    f"means {spelled(row.rhs)}: change the sign of this entry, and remove GLPK's comments",
                    row.side_line,
                )
