"""Variables whose names are probably something else.

The format allows ( ) / ; and more in a name. So `2 (x + y)` is a valid sum of two variables, `(x` and `y)`,
and reading it as it stands would silently give a model that nobody meant.
"""

import re
from collections.abc import Collection, Iterator

from ..errors import Fault, quoted
from .tokens import Section

_ENDING = re.compile(r"(?:(?P<division>/[0-9.]+)|(?P<square>²)|(?P<punctuation>[;,]))$")
_ADVICE = {
    "division": "write a division as a decimal coefficient",
    "square": "write a square as ^2 inside [ ... ] / 2",
    "punctuation": "remove the punctuation",
}


def require_unambiguous(variables: Collection[str], sections: list[Section]) -> None:
    for section in sections[1:]:
        word = section.header.strip()
        is_indented = word != section.header
        if is_indented and word in variables:
            cause = f"{quoted(word)} could be a keyword or a variable: rename the variable"
            raise Fault(cause, section.header_line)
    if suspect := next(_suspects(variables), None):
        name, advice = suspect
        line = next(section.line_of(name) for section in sections if name in section.tokens)
        raise Fault(f"{quoted(name)} would be read as the name of a variable: {advice}, or rename it", line)


def _suspects(variables: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each doubtful name, with what to write if it was not meant as one."""
    if any(name.count(")") > name.count("(") for name in variables if ")" in name):
        for name in variables:
            if name.count("(") > name.count(")"):
                yield name, "multiply out the parentheses"
    for name in variables:
        if (ending := _ENDING.search(name)) and name[: ending.start()] in variables:
            yield name, _ADVICE[str(ending.lastgroup)]
