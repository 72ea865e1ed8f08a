"""The keywords that open the sections of an LP file."""

import difflib
import re
from typing import NamedTuple

from ..errors import Fault, quoted

OBJECTIVES = ("minimize", "maximize")
# A longer keyword comes before any keyword that it begins with.
_KEYWORDS = {
    "minimize": r"minimi[sz]e|minimum|min",
    "maximize": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to:?|such\s+that:?|s\.t\.|st\.?",
    "general_constraints": r"general\s+constraints?|gencons",
    "lazy_constraints": r"lazy\s+constraints",
    "user_cuts": r"user\s+cuts",
    "piecewise": r"pwlobj|pwl",
    "bounds": r"bounds?",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semicontinuous": r"semi-continuous|semis?",
    "sos": r"sos",
    "end": r"end",
}
_ANY_KEYWORD = "|".join(f"(?P<{kind}>{spellings})" for kind, spellings in _KEYWORDS.items())
# What follows a word can show it to be a label or a variable that is spelled like a keyword.
_HEADER = re.compile(rf"\s*+(?=[a-z])(?:{_ANY_KEYWORD})(?!\S)(?!\s*[:<>=]|\s+free\s*$)", re.IGNORECASE)
_MISSPELLABLE = ("binary", "binaries", "generals", "integers", "bounds", "semicontinuous")
# How alike a word must be to one of those, to be taken for a misspelling of it.
_SIMILAR = 0.8


class Header(NamedTuple):
    """`text` is the start of the line, to the end of the keyword."""

    kind: str
    text: str
    line: int


def first_header(statement: str, line: int) -> Header:
    match = _HEADER.match(statement)
    if match is None or match.lastgroup not in OBJECTIVES:
        found = quoted(statement.strip())
        raise Fault(f"a file in CPLEX LP format begins with Minimize or Maximize, not {found}", line)
    return Header(match.lastgroup, match[0], line)


def later_header(statement: str, line: int) -> Header | None:
    """An indented `gen + x <= 3` is a constraint on a variable called gen."""
    if match := _HEADER.match(statement):
        is_indented, is_alone = statement[0].isspace(), not statement[match.end() :].strip()
        if is_alone or not is_indented or len(match[0].split()) > 1:
            return Header(str(match.lastgroup), match[0], line)
    return None


def is_keyword(word: str) -> bool:
    return _HEADER.fullmatch(word) is not None


def opens_objective(text: str) -> bool:
    match = _HEADER.match(text.partition("\\")[0])
    return match is not None and match.lastgroup in OBJECTIVES


def require_unlike_keywords(name: str) -> None:
    """For a new variable on a line of its own. A misspelled keyword would join two lists into one."""
    if name.isalpha() and (close := difflib.get_close_matches(name.lower(), _MISSPELLABLE, 1, _SIMILAR)):
        raise Fault(
            f"unknown variable {quoted(name)}: if it is not a misspelled {close[0].title()}, "
            "list it under Bounds first"
        )
