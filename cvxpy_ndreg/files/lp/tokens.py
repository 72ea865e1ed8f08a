"""Cutting an LP file into sections, and sections into tokens."""

import re
import unicodedata
from bisect import bisect_right
from itertools import accumulate, chain

from ..errors import Fault, quoted
from ..text import require_decoded

END = ""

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
_LABEL = re.compile(r"\s*([^\s:<>=]+)\s*(?=:)")
# Accents, and the vowel signs of scripts such as Devanagari and Thai, which \w leaves out.
MARKS = "".join(char for char in map(chr, range(0x300, 0x2000)) if unicodedata.category(char)[0] == "M")
# Wide enough to keep 1,5 or 1.2.3 whole, to be refused.
_NUMBER = r"[0-9.][0-9.,]*(?:[eE][-+]?[0-9][0-9.,]*)?"
# A name may hold an index, as in x[1,2].
_NAME_START = r"""(?:[^\W\d]|[!"#$%&()?@`'{}|~])"""
_NAME_REST = rf"""(?:[\w{MARKS}!"#$%&()?@`'{{}}|~/,.;]+|\[[^\s\[\]]*\])*"""
_NAME = _NAME_START + _NAME_REST
_WORD = rf"{_NAME}(?:-(?:{_NUMBER}|{_NAME_START}){_NAME_REST})*"
_TOKEN = re.compile(rf"(?!\s)(?:[-+](?!>)|{_NUMBER}|{_WORD}|<?->|[<>=]=|=[<>]|\S)")
_PART = re.compile(rf"{_NUMBER}|{_NAME}|\S")


class Section:
    """The tokens under one keyword, and a position in them. The last token is END."""

    def __init__(self, kind: str, header: str, line: int) -> None:
        self.kind = kind
        self.header = header
        self.header_line = line
        self.tokens = [END]
        self.position = 0
        self._line_starts = [0]
        self._line_numbers = [line]

    def add_line(self, text: str, line: int) -> None:
        # A label that opens a line is taken whole, so that it may begin with a digit or hold a hyphen.
        label = _LABEL.match(text) if ":" in text else None
        tokens = [label[1], *_TOKEN.findall(text, label.end())] if label else _TOKEN.findall(text)
        if tokens:
            self._line_starts.append(len(self.tokens) - 1)
            self._line_numbers.append(line)
            self.tokens[-1:] = [*tokens, END]

    def replace(self, replacements: dict[int, list[str]]) -> None:
        """Put several tokens in the place of the one at each position."""
        if replacements:
            groups = [replacements.get(k, [token]) for k, token in enumerate(self.tokens)]
            starts = [0, *accumulate(map(len, groups))]
            self.tokens = list(chain.from_iterable(groups))
            self._line_starts = [starts[k] for k in self._line_starts]

    def peek(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        token = self.tokens[self.position]
        if token:
            self.position += 1
        return token

    def accept(self, token: str) -> bool:
        found = self.tokens[self.position] == token
        self.position += found
        return found

    def at_label(self) -> bool:
        return self.peek() != END and self.tokens[self.position + 1] == ":"

    def at_line_start(self) -> bool:
        return self.peek() == END or self.line_at(self.position) != self.line()

    def line(self) -> int:
        """The line of the token that was taken last."""
        return self.line_at(max(self.position - 1, 0))

    def line_of(self, token: str) -> int:
        return self.line_at(self.tokens.index(token))

    def expected(self, wanted: str) -> Fault:
        """A complaint about the next token."""
        found = quoted(self.peek()) if self.peek() else "the end of the section"
        after = f" after {quoted(self.tokens[self.position - 1])}" if self.position else ""
        return Fault(f"expected {wanted}{after}, found {found}", self.line_at(self.position))

    def line_at(self, position: int) -> int:
        return self._line_numbers[bisect_right(self._line_starts, position) - 1]


def cut_at_hyphens(word: str) -> list[str]:
    """The tokens of a word whose hyphens are minus signs."""
    return _PART.findall(word)


def is_keyword(word: str) -> bool:
    return _HEADER.fullmatch(word) is not None


def opens_objective(text: str) -> bool:
    match = _HEADER.match(text.partition("\\")[0])
    return match is not None and match.lastgroup in ("minimize", "maximize")


def split_sections(lines: list[str]) -> list[Section]:
    """The first section is the objective."""
    sections: list[Section] = []
    for line, whole in enumerate(lines, 1):
        text = whole.partition("\\")[0]
        if not text.strip():
            continue
        try:
            require_decoded(text)
        except Fault as fault:
            raise Fault(fault.cause, line) from None
        if not sections and not opens_objective(text):
            cause = f"a file in CPLEX LP format begins with Minimize or Maximize, not {quoted(text.strip())}"
            raise Fault(cause, line)
        match = _HEADER.match(text)
        if match and (not sections or _is_header(match)):
            sections.append(Section(str(match.lastgroup), match[0], line))
            text = text[match.end() :]
        sections[-1].add_line(text, line)
    return sections


def _is_header(match: re.Match[str]) -> bool:
    """An indented `gen + x <= 3` is a constraint on a variable called gen."""
    indented, alone = match[0][0].isspace(), not match.string[match.end() :].strip()
    return alone or not indented or len(match[0].split()) > 1
