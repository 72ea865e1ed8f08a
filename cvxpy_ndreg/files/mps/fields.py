"""The two ways of cutting a data line of an MPS file into fields. Blank fields are left out."""

import re
from collections.abc import Callable
from operator import itemgetter

from ..errors import Fault

# The fields of fixed format start in columns 2, 5, 15, 25, 40 and 50. Numbers may spill into the gaps.
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(23, 38), slice(39, 47), slice(48, None))
_fields_of = itemgetter(*_FIXED_FIELDS)
_gaps_of = itemgetter(*(slice(gap, gap + 1) for gap in (0, 3, 12, 13, 22, 38, 47)))
_WORD = re.compile(r"\S+")
_DOLLAR = re.compile(r"(?<=\s)\$\S*")

IsName = Callable[[str], bool]


def without_comment(line: str, is_name: IsName, first: int) -> str:
    """A word that begins with $ opens a comment, from word `first` on, unless it names a row or a column."""
    for position, match in enumerate(_WORD.finditer(line) if "$" in line else ()):
        word = match[0]
        if (position >= 1 and word == "$") or (position >= first and word[0] == "$" and not is_name(word)):
            return line[: match.start()]
    return line


def free_fields(line: str, is_name: IsName) -> list[str]:
    """The first two fields may bring in a new name."""
    return without_comment(line, is_name, 2).split()


def fixed_fields(line: str, is_name: IsName) -> list[str]:
    if "'MARKER'" in line:
        # Writers put the keywords of a marker in all sorts of columns.
        return line[: line.rindex("'") + 1].strip().rsplit(maxsplit=2)
    line = line.expandtabs()
    if "$" in line:
        line = _without_fixed_comment(line, is_name)
    if "".join(_gaps_of(line)).strip():
        raise Fault("names with spaces need fixed format, with fields at columns 2, 5, 15, 25, 40 and 50")
    return list(filter(None, map(str.strip, _fields_of(line))))


def _without_fixed_comment(line: str, is_name: IsName) -> str:
    """Here a name may have a $ after a space. The second field may bring in a new one."""
    for match in _DOLLAR.finditer(line, _FIXED_FIELDS[1].stop):
        start = match.start()
        field = next((field for field in _FIXED_FIELDS[2::2] if field.start <= start < field.stop), None)
        if field is None or (match[0] == "$" and start == field.start) or not is_name(line[field].strip()):
            return line[:start]
    return line
