"""Whether `on-peak` is a name or a difference.

In CPLEX's format a hyphen is always a minus. Gurobi and linopy put spaces around every minus, and leave the
hyphens of a name as they are. The tokens keep such a word whole until the whole file has been seen.
"""

import re
from collections.abc import Collection, Iterator
from itertools import accumulate

from ..errors import Fault, quoted
from .tokens import Section, cut_at_hyphens
from .words import is_name, is_number

_GUROBI_HEADING = "\\ LP format - for model browsing"
# No writer that has hyphens in names leaves out the space before a plus. That of 1e+3 is not one.
_UNSPACED_PLUS = re.compile(r"[\w)\]](?<![0-9.][eE])\+")
_LISTS = ("bounds", "integers", "binaries")


def resolve_hyphens(sections: list[Section], lines: list[str]) -> Fault | None:
    """Cut the words that are differences. If one of them may well be a name, return the doubt."""
    words = {token for section in sections for token in section.tokens if "-" in token and is_name(token)}
    parts = {word: cut for word in words if len(cut := cut_at_hyphens(word)) > 1}
    if not parts or any(line.startswith(_GUROBI_HEADING) for line in lines[: sections[0].header_line]):
        return None
    uses = list(_uses(sections, parts))
    alone = {section.tokens[k] for section in sections for k in _variables(section)} - parts.keys()
    names = {section.tokens[k] for section, k in uses if _must_be_name(section, k)}
    doubt = None
    cuts: dict[Section, dict[int, list[str]]] = {section: {} for section in sections}
    for section, k in uses:
        word = section.tokens[k]
        try:
            reading = _reading(parts[word], section.tokens[k + 1], names, alone) if names else parts[word]
        except Fault as fault:
            raise Fault(fault.cause, section.line_at(k)) from None
        cuts[section][k] = reading
        unseen = [part for part in reading if is_name(part) and part not in alone]
        if unseen and not names and not doubt:
            doubt = Fault(
                f"{quoted(word)} is read as a difference, though {quoted(unseen[0])} never stands alone: put "
                "spaces around the minus, or list it under Bounds if it is one name",
                section.line_at(k),
            )
    for section in sections:
        section.replace(cuts[section])
    return None if any(_UNSPACED_PLUS.search(line.partition("\\")[0]) for line in lines) else doubt


def _variables(section: Section) -> Iterator[int]:
    """The positions of the names that are not labels."""
    tokens = section.tokens
    return (k for k, token in enumerate(tokens) if is_name(token) and tokens[k + 1] != ":")


def _uses(sections: list[Section], words: Collection[str]) -> Iterator[tuple[Section, int]]:
    return ((section, k) for section in sections for k in _variables(section) if section.tokens[k] in words)


def _must_be_name(section: Section, k: int) -> bool:
    """No sum can stand in a list of variables, nor as the base of a square."""
    return section.kind in _LISTS or (section.tokens[k + 1] == "^" and section.tokens[k - 1] != "*")


def _reading(parts: list[str], following: str, names: set[str], alone: set[str]) -> list[str]:
    """The tokens of a word in a file that is known to have hyphens in `names`."""
    word = "".join(parts)
    are_variables = [part in alone for part in parts if is_name(part)]
    if word in names and not all(are_variables):
        return [word]
    if word in names:
        raise Fault(
            f"{quoted(word)} could be a name or a difference, since {quoted(parts[0])} is a variable too: "
            "rename one of them, or move the difference among the constraints"
        )
    tokens = _joined(parts, names)
    are_known = [token in alone or token in names for token in tokens if is_name(token)]
    # A last number is the coefficient of a variable that follows, or else may be the 2 of a name x-2.
    if all(are_known) and (not is_number(tokens[-1]) or is_name(following) or following == "*"):
        return tokens
    if not any(are_known):
        return [word]
    raise Fault(
        f"{quoted(word)} could be a name or a difference, since other names in the file have hyphens: put "
        "spaces around the minus, or list it under Bounds if it is one name"
    )


def _joined(parts: list[str], names: set[str]) -> list[str]:
    """The parts, with each longest run that spells one of the names as one token."""
    tokens: list[str] = []
    while parts:
        runs = enumerate(accumulate(parts), 1)
        length = max((k for k, run in runs if run in names), default=1)
        tokens.append("".join(parts[:length]))
        parts = parts[length:]
    return tokens
