"""Variables whose names are probably something else.

The format allows ( ) / ; and more in a name. So `2 (x + y)` is a valid sum of two variables, `(x` and `y)`,
and reading it as it stands would silently give a model that nobody meant.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from .._draft import Columns
from ..errors import Fault, quoted
from ._tokens import LIKE_OPERATORS

_ENDING = re.compile(r"(?:(?P<division>/[0-9.]+)|(?P<square>²)|(?P<punctuation>[;,]))$")
_ADVICE = {
    "division": "write a division as a decimal coefficient",
    "square": "write a square as ^2 inside [ ... ] / 2",
    "punctuation": "remove the punctuation",
}
# What lies between two look-alikes of operators, without its coefficient. An index such as [a–b] is whole.
_OPERAND = re.compile(rf"[0-9.]*+((?:\[[^\[\]]*\]|[^{LIKE_OPERATORS}])*+)")


def require_unambiguous(
    variables: Columns, first_lines: Sequence[int], indented_keywords: Mapping[str, int]
) -> None:
    for word, line in indented_keywords.items():
        if word in variables:
            raise Fault(f"{quoted(word)} could be a keyword or a variable: rename the variable", line)
    for name, advice in _suspects(variables):
        cause = f"{quoted(name)} would be read as the name of a variable: {advice}, or rename it"
        raise Fault(cause, first_lines[variables.find(name)])


def _suspects(variables: Columns) -> Iterator[tuple[str, str]]:
    """Each doubtful name, with what to write if it was not meant as one."""
    names = variables.names
    characters = "".join(names)  # Most files can be cleared without a look at each name.
    if ")" in characters and any(name.count(")") > name.count("(") for name in names):
        for name in names:
            if name.count("(") > name.count(")"):
                yield name, "multiply out the parentheses"
    if any(char in characters for char in "/²;,"):
        for name in names:
            if (ending := _ENDING.search(name)) and name[: ending.start()] in variables:
                yield name, _ADVICE[str(ending.lastgroup)]
    if not characters.isascii():
        for name in names:
            if any(operand != name and operand in variables for operand in _OPERAND.findall(name)):
                yield name, "write the operator in ASCII"
