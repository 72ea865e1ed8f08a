"""Whether `on-peak` is a name or a difference.

In CPLEX's format a hyphen is always a minus. Gurobi and linopy put spaces around every minus, and leave the
hyphens of a name as they are. So the first such word starts a pass over the whole file, for evidence.
"""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..errors import Fault, quoted
from ..text import Block
from ._tokens import Tokens, cut_at_hyphens, is_name, is_number
from .phrases import Phrases

# No writer that has hyphens in names leaves out the space before a plus. That of 1e+3 is not one.
_UNSPACED_PLUS = re.compile(r"[\w)\]](?<![0-9.][eE])\+")
_COMMENT = re.compile(r"\\.*")
_LISTS = ("bounds", "integers", "binaries")


class _Evidence(NamedTuple):
    alone: set[str]
    """The variables without a hyphen."""
    names: set[str]
    """The words with one that stand where no sum can."""


class Hyphens:
    def __init__(self, text: Iterable[Block]) -> None:
        self._text = text
        self._doubt: Fault | None = None
        self._whole: set[tuple[str, bool]] = set()

    def cut(self, word: str, following: str, line: int) -> list[str]:
        """The tokens that a word stands for."""
        may_multiply = following == "*" or is_name(following)
        if (word, may_multiply) in self._whole:
            return [word]
        parts = cut_at_hyphens(word)
        if not self._evidence.names:
            self._doubt = self._doubt or self._doubt_about(parts, line)
            return parts
        tokens = self._reading(parts, may_multiply, line)
        if len(tokens) == 1:
            self._whole.add((word, may_multiply))
        return tokens

    def doubt(self) -> Fault | None:
        """About the first word that was cut, and may well be a name."""
        if self._doubt and any(_UNSPACED_PLUS.search(_COMMENT.sub("", block.text)) for block in self._text):
            return None
        return self._doubt

    @cached_property
    def _evidence(self) -> _Evidence:
        tokens, evidence = Tokens(self._text), _Evidence(set(), set())
        while header := tokens.next_section():
            tokens.survey(header.kind in _LISTS, *evidence)
        return evidence

    @cached_property
    def _phrases(self) -> Phrases:
        return Phrases(map(cut_at_hyphens, self._evidence.names))

    def _doubt_about(self, parts: list[str], line: int) -> Fault | None:
        for part in parts:
            if is_name(part) and part not in self._evidence.alone:
                return Fault(
                    f"{quoted(''.join(parts))} is read as a difference, though {quoted(part)} never stands "
                    "alone: put spaces around the minus, or list it under Bounds if it is one name",
                    line,
                )
        return None

    def _reading(self, parts: list[str], may_multiply: bool, line: int) -> list[str]:
        """The tokens of a word in a file that is known to have hyphens in names."""
        word, (alone, names) = "".join(parts), self._evidence
        if word in names:
            if not all(part in alone for part in parts if is_name(part)):
                return [word]
            raise Fault(
                f"{quoted(word)} could be a name or a difference, since {quoted(parts[0])} is a variable "
                "too: rename one of them, or move the difference among the constraints",
                line,
            )
        tokens = self._phrases.joined(parts)
        are_known = [token in alone or token in names for token in tokens if is_name(token)]
        # A last number is the coefficient of a variable that follows, or else may be the 2 of a name x-2.
        if all(are_known) and (may_multiply or not is_number(tokens[-1])):
            return tokens
        if not any(are_known):
            return [word]
        raise Fault(
            f"{quoted(word)} could be a name or a difference, since other names in the file have hyphens: "
            "put spaces around the minus, or list it under Bounds if it is one name",
            line,
        )
