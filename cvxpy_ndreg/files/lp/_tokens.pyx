"""Cutting the text of an LP file into tokens, as the reader asks for them.

A token is a string, and "" ends a section. The functions that find where a token ends take the positions
from k up to `stop`, which is at most the length of the text.
"""

cimport cython
from cpython.unicode cimport (
    Py_UNICODE_ISALNUM,
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISDECIMAL,
    Py_UNICODE_ISPRINTABLE,
    Py_UNICODE_ISSPACE,
    PyUnicode_FindChar,
    PyUnicode_Substring,
)

from string import ascii_letters, digits

from ..errors import Fault, quoted
from ..text import Block, is_decoded, require_decoded
from .keywords import first_header, later_header


cdef extern from "Python.h":
    Py_UCS4 at "PyUnicode_READ_CHAR" (object text, Index k)

# What a word processor puts in the place of an operator. A name may hold one, but not begin with one.
cdef str OPERATORS = "−‐‑‒–—±×·⋅∙∗÷⁄∕≤≥≦≧⩽⩾≠＋－＊／＜＝＞："
LIKE_OPERATORS = OPERATORS
NUMBER_WORDS = frozenset(("inf", "infinity", "nan"))
cdef bint BEGINS[128]
cdef bint CONTINUES[128]
for letter in ascii_letters + "_!\"#$%&()?@`'{}|~":
    BEGINS[ord(letter)] = CONTINUES[ord(letter)] = True
for letter in digits + "/,.;":
    CONTINUES[ord(letter)] = True


cdef inline bint begins_word(Py_UCS4 char) noexcept:
    if char < 128:
        return BEGINS[char]
    return Py_UNICODE_ISPRINTABLE(char) and not Py_UNICODE_ISDECIMAL(char) and char not in OPERATORS


cdef inline bint continues_name(Py_UCS4 char) noexcept:
    """Of the invisible characters, only the two joiners that some scripts are spelled with."""
    return CONTINUES[char] if char < 128 else Py_UNICODE_ISPRINTABLE(char) or char in "\u200c\u200d"


cdef inline Index space_end(str text, Index k, Index stop) noexcept:
    while k < stop and Py_UNICODE_ISSPACE(at(text, k)):
        k += 1
    return k


cdef inline Index digits_end(str text, Index k, Index stop) noexcept:
    """Wide enough to keep 1,5 or 1.2.3 whole, to be refused."""
    while k < stop and at(text, k) in "0123456789.,":
        k += 1
    return k


cdef Index number_end(str text, Index k, Index stop) noexcept:
    k = digits_end(text, k, stop)
    cdef Index exponent = k + 1
    if exponent < stop and at(text, k) in "eE":
        exponent += at(text, exponent) in "+-"
        if exponent < stop and at(text, exponent) in "0123456789":
            return digits_end(text, exponent, stop)
    return k


cdef Index name_end(str text, Index k, Index stop) noexcept:
    """A name may hold an index, as in x[1,2]."""
    cdef Index closing
    while True:
        while k < stop and continues_name(at(text, k)):
            k += 1
        if k == stop or at(text, k) != "[":
            return k
        closing = k + 1
        while closing < stop and at(text, closing) not in "[]" and not Py_UNICODE_ISSPACE(at(text, closing)):
            closing += 1
        if closing == stop or at(text, closing) != "]":
            return k
        k = closing + 1


cdef Index hyphens_end(str text, Index k, Index stop) noexcept:
    """The end of a word such as on-peak, from that of its first name."""
    while k + 1 < stop and at(text, k) == "-":
        if at(text, k + 1) in "0123456789.":
            k = name_end(text, number_end(text, k + 1, stop), stop)
        elif begins_word(at(text, k + 1)):
            k = name_end(text, k + 1, stop)
        else:
            break
    return k


cdef Index token_end(str text, Index k, Index stop) noexcept:
    """Here every hyphen is a minus."""
    cdef Py_UCS4 first = at(text, k), second = at(text, k + 1) if k + 1 < stop else 0
    if first in "0123456789.":
        return number_end(text, k, stop)
    if begins_word(first):
        return name_end(text, k, stop)
    if first == "<" and second == "-" and k + 2 < stop and at(text, k + 2) == ">":
        return k + 3
    if (first in "<>=" and second == "=") or (first in "-=" and second == ">"):
        return k + 2
    return k + 2 if first == "=" and second == "<" else k + 1


cdef Index label_end(str text, Index k, Index stop) noexcept:
    """0 if no label starts here."""
    while k < stop and at(text, k) not in ":<>=" and not Py_UNICODE_ISSPACE(at(text, k)):
        k += 1
    cdef Index colon = space_end(text, k, stop)
    return k if colon < stop and at(text, colon) == ":" else 0


cdef Kind kind_of(str token) except *:
    cdef Index length = len(token)
    if length == 0:
        return END
    cdef Py_UCS4 first = at(token, 0), last = at(token, length - 1)
    if first in "0123456789.":
        return NUMBER
    if first in "+-:" and length == 1:
        return PLUS if first == "+" else MINUS if first == "-" else COLON
    if first in "<>=" and length < 3:
        return AT_MOST if first == "<" or last == "<" else AT_LEAST if first == ">" or last == ">" else EQUAL
    if first in "iInN" and length in (3, 8) and token.lower() in NUMBER_WORDS:
        return NUMBER
    # A numeral such as ½ begins a word, but not a name.
    if first >= 128 and Py_UNICODE_ISALNUM(first) and not Py_UNICODE_ISALPHA(first):
        return OTHER
    return NAME if begins_word(first) else OTHER


def is_name(str token):
    return kind_of(token) == NAME


def is_number(str token):
    return kind_of(token) == NUMBER


def cut_at_hyphens(str word):
    """The tokens of a word whose hyphens are minus signs."""
    cdef Index start, k = 0
    cdef list parts = []
    while k < len(word):
        start, k = k, token_end(word, k, len(word))
        parts.append(word[start:k])
    return parts


@cython.final
cdef class Scanner:
    """A place in the text. The present line, without its comment, goes on from `position` to `stop`."""

    def __init__(self, blocks):
        self.blocks, self.block, self.text = iter(blocks), Block(), ""

    cdef str scan(self):
        """The next token, which is on `line`. It stays "" while a header waits."""
        cdef Index start, end
        self.is_hyphenated = False
        while self.header is None:
            start = space_end(self.text, self.position, self.stop)
            if start < self.stop:
                if start < self.label_stop:
                    self.position = self.label_stop
                else:
                    self.position = end = token_end(self.text, start, self.stop)
                    if begins_word(at(self.text, start)):
                        self.position = hyphens_end(self.text, end, self.stop)
                        self.is_hyphenated = self.position > end
                return PyUnicode_Substring(self.text, start, self.position)
            if not self.open_line():
                break
        return ""

    cdef bint open_line(self) except -1:
        """False at the end of the file."""
        while self.next_line == len(self.text):
            if self.block.is_last:
                return False
            self.block = next(self.blocks)
            self.text, self.next_line, self.position, self.stop = self.block.text, 0, 0, 0
            self.has_undecoded = not is_decoded(self.text)
        cdef str text = self.text
        self.position, self.line = self.next_line, self.line + 1
        cdef Index newline = PyUnicode_FindChar(text, "\n", self.position, len(text), 1)
        cdef Index comment = PyUnicode_FindChar(text, "\\", self.position, newline, 1)
        self.stop, self.next_line = newline if comment < 0 else comment, newline + 1
        if self.has_undecoded:
            require_decoded(text[self.position:self.stop], self.line)
        self.find_header()
        # A label that opens a line is taken whole, so that it may begin with a digit or hold a hyphen.
        self.label_stop = label_end(text, space_end(text, self.position, self.stop), self.stop)
        return True

    cdef int find_header(self) except -1:
        cdef str text = self.text
        cdef Index k = space_end(text, self.position, self.stop)
        if k == self.stop or (self.has_begun and not Py_UNICODE_ISALPHA(at(text, k))):
            return 0
        while Py_UNICODE_ISALPHA(at(text, k)) or at(text, k) in ".-":
            k += 1
        if self.has_begun and k < self.stop and not Py_UNICODE_ISSPACE(at(text, k)):
            return 0  # The first word of a keyword has no other characters.
        header_in = later_header if self.has_begun else first_header
        self.header = header_in(text[self.position:self.stop], self.line)
        if self.header is not None:
            self.has_begun, self.has_ended = True, self.has_ended or self.header.kind == "end"
            self.position += len(self.header.text)
        return 0


@cython.final
cdef class Tokens:
    """The next two tokens of a section, and the one that was taken last.

    `cut(word, following, line)` gives the tokens of a word with hyphens. With None, such a word is a name.
    """

    def __init__(self, blocks, cut=None):
        self.scanner, self.cut, self.waiting = Scanner(blocks), cut, []
        self.previous = self.current = self.following = ""

    @property
    def block(self):
        """The one that the scanner has reached."""
        return self.scanner.block

    @property
    def has_ended(self):
        """Whether the scanner has met the keyword End."""
        return self.scanner.has_ended

    def next_section(self):
        """The header, or None at the end of the file. The section before must have been read to its end."""
        self.scanner.scan()
        header, self.scanner.header = self.scanner.header, None
        if header is not None:
            self.following_line = header.line
            self.shift()
            self.take()
        return header

    cpdef str take(self):
        cdef bint is_hyphenated = self.is_hyphenated
        self.shift()
        if is_hyphenated and self.cut is not None and self.kind == NAME and self.next_kind != COLON:
            self.cut_current()
        return self.previous

    cdef int shift(self) except -1:
        self.previous, self.previous_line = self.current, self.current_line
        self.current, self.current_line, self.kind = self.following, self.following_line, self.next_kind
        if self.waiting:
            self.following, self.following_line, self.is_hyphenated = self.waiting.pop()
        else:
            self.following, self.is_hyphenated = self.scanner.scan(), self.scanner.is_hyphenated
            if self.following:
                self.following_line = self.scanner.line
        self.next_kind = kind_of(self.following)
        return 0

    cdef int cut_current(self) except -1:
        cdef list parts = self.cut(self.current, self.following, self.current_line)
        cdef Index k
        if len(parts) > 1:
            self.waiting.append((self.following, self.following_line, self.is_hyphenated))
            line = self.current_line
            for k in range(len(parts) - 1, 1, -1):
                self.waiting.append((parts[k], line, False))
            self.current, self.following, self.following_line = parts[0], parts[1], self.current_line
            self.kind, self.next_kind = kind_of(self.current), kind_of(self.following)
            self.is_hyphenated = False
        return 0

    cdef bint accept(self, str token) except -1:
        if self.kind == NAME or self.current != token:
            return False
        self.take()
        return True

    cpdef Index line(self) noexcept:
        """That of the token that was taken last."""
        return self.previous_line if self.previous else self.current_line

    cpdef expected(self, str wanted):
        """A complaint about the next token."""
        found = quoted(self.current) if self.current else "the end of the section"
        after = f" after {quoted(self.previous)}" if self.previous else ""
        return Fault(f"expected {wanted}{after}, found {found}", self.current_line)

    def survey(self, bint is_list, set plain, set listed):
        """Pass over the section, and collect the variables that have no hyphen in `plain`.

        `listed` gets those with one that stand where no sum can: in a list, or as the base of a square.
        """
        while self.kind != END:
            if self.kind == NAME and self.next_kind != COLON:
                if name_end(self.current, 0, len(self.current)) == len(self.current):
                    plain.add(self.current)
                elif is_list or (self.following == "^" and self.previous != "*"):
                    listed.add(self.current)
            self.shift()
