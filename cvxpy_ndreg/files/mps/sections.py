"""Telling the headers of an MPS file from its data, and handing each line to its section's reader."""

import re
from collections.abc import Callable

from ..draft import Draft
from ..errors import Fault, quoted, unsupported
from ..text import require_decoded
from .bounds import Bounds
from .fields import IsName, fixed_fields, free_fields, without_comment
from .linear import LinearPart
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
_END = re.compile(r"\s*ENDATA\s*(?:\s\$|$)", re.IGNORECASE)
_ONE_VALUE_SECTIONS = {"OBJSENSE", "OBJSENS", "OBJNAME"}
_HEADERS_WITH_ARGUMENT = {*_ONE_VALUE_SECTIONS, "QSECTION", "QCMATRIX"}


def parse_mps(lines: list[str]) -> Draft:
    """Nothing in a file says whether it is free or fixed, but names with spaces break a free reading."""
    if not any(_END.match(line) for line in reversed(lines)):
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
    def __init__(self, split: Callable[[str, IsName], list[str]]) -> None:
        self.split = split
        self.draft = Draft()
        self.line = 0
        self.section = ""
        self.seen: set[str] = set()
        self.linear = LinearPart(self.draft)
        self.bounds = Bounds(self.draft)
        self.quadratic = QuadraticPart(self.linear)
        self.cones = ConeSections(self.linear)
        self.readers: dict[str, Callable[[list[str], int], None]] = {
            "OBJSENSE": self.read_sense,
            "OBJSENS": self.read_sense,
            "OBJNAME": self.linear.read_objective_name,
            "ROWS": self.linear.read_row,
            "COLUMNS": self.linear.read_column,
            "RHS": self.linear.read_rhs,
            "RANGES": self.linear.read_range,
            "BOUNDS": self.bounds.read,
            **dict.fromkeys(QUADRATIC_SECTIONS, self.quadratic.read),
            "CSECTION": self.cones.read,
        }
        self.headers = {"NAME", "ENDATA", *self.readers, *_UNSUPPORTED_SECTIONS}

    def parse(self, lines: list[str]) -> Draft:
        try:
            for self.line, text in enumerate(lines, 1):
                self.read_line(text)
            if "RHS" not in self.seen:
                self.linear.require_no_rhs_column()
            self.linear.finish_rows()
            self.linear.finish_columns()
            self.bounds.finish()
            self.quadratic.finish()
            self.cones.finish()
        except Fault as fault:
            raise Fault(fault.cause, fault.line or self.line) from None
        return self.draft

    def read_line(self, text: str) -> None:
        words = text.split()
        # Most of any file is plain lines of COLUMNS, which can be neither headers nor comments.
        plain = len(words) > 2 and text[0] == " " and text.isascii() and "*" not in text and "$" not in text
        if plain and self.section == "COLUMNS":
            fields = words if self.split is free_fields else self.split(text, self.is_name)
            self.linear.read_column(fields, self.line)
            return
        if not words or text[0] == "*" or not words[0].strip("*"):
            # PuLP records the sense only in this comment.
            if not self.section and text.strip() == "*SENSE:Maximize":
                self.draft.maximize = True
            return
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
            fields = self.split(text, self.is_name)
            require_decoded("".join(fields))
            self.readers[self.section](fields, self.line)

    def is_name(self, word: str) -> bool:
        return word in self.linear.row_types or word in self.draft.columns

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
        is_one_name = len(argument.split()) == 1 or argument in self.linear.row_types
        return header if not argument or (is_one_name and keyword in _HEADERS_WITH_ARGUMENT) else ""

    def start_section(self, keyword: str, argument: str) -> None:
        if self.section in _ONE_VALUE_SECTIONS:
            raise Fault(f"{self.section} has no value")
        if keyword in _UNSUPPORTED_SECTIONS:
            raise unsupported(_UNSUPPORTED_SECTIONS[keyword])
        if keyword in QUADRATIC_SECTIONS:
            self.quadratic.start(keyword, argument, self.line)
        elif keyword == "CSECTION":
            self.cones.start(argument, self.line)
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
        self.readers[self.section]([text], self.line)
        self.section = ""

    def read_sense(self, fields: list[str], line: int) -> None:
        if fields[0].upper() not in _MAXIMIZES:
            raise Fault(f"the objective sense must be MIN or MAX, not {quoted(fields[0])}")
        self.draft.maximize = _MAXIMIZES[fields[0].upper()]
