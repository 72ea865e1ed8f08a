"""From bytes to blocks of whole lines: encodings, accents and line ends."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from . import limits
from .errors import Fault, Unreadable, quoted
from .source import CHUNK, Source

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
# CPLEX opens a file of either format with this comment.
_DECLARATION = re.compile(rb"\s*[\\*]\s*ENCODING\s*=\s*([-\w.:]+)", re.IGNORECASE)
_COMMENT = re.compile(r"(?:\\|^\*).*", re.MULTILINE)
# Python has codecs of these names, but they are not character sets.
_NOT_CODE_PAGES = ("undefined", "idna", "punycode", "unicode-escape", "raw-unicode-escape")
_LONG_FOREIGN_RUN = re.compile(rf"(?<![^\0-\u02ff])[^\0-\u02ff]{{{limits.MOST_MARKS + 1},}}")


class Block(NamedTuple):
    """Whole lines, each with its newline. `line` is the number of the first."""

    text: str = ""
    line: int = 1
    is_last: bool = False

    def last_line(self) -> int:
        return self.line + self.text.count("\n") - 1


class Text:
    """Each iteration reads the file from its start, and holds one block at a time.

    Bytes that are not UTF-8 are kept as surrogates, since they do no harm in a comment.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        opening = next(source.chunks())
        self._encoding = _wide_encoding(opening) or "utf-8"
        declaration = _DECLARATION.match(opening)
        self._declared = declaration[1].decode() if declaration else None

    def __iter__(self) -> Iterator[Block]:
        return map(_composed, self._blocks(self._declared))

    def _blocks(self, declared: str | None) -> Iterator[Block]:
        decoder = _Decoder(self._encoding, "surrogateescape" if self._encoding == "utf-8" else "strict")
        # str.splitlines also breaks at form feeds and the like, and so counts lines unlike an editor.
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        unfinished: list[str] = []  # The pieces of the present line, which have `length` characters.
        line, length = 1, 0
        for chunk in self._source.chunks():
            if declared and not chunk.isascii():
                if self._has_foreign_names:
                    decoder = _Decoder(_code_page(declared), "strict", is_declared=True)
                declared = None
            is_last = len(chunk) < CHUNK
            text = newlines.decode(decoder.decode(chunk, is_last, line), is_last)
            _require_no_zero(text, line)
            if (length := length + len(text.partition("\n")[0])) > limits.LONGEST_LINE:
                raise Unreadable(limits.long_line(limits.LONGEST_LINE), line)
            end = len(text) if is_last else text.rfind("\n") + 1
            if end or is_last:
                whole, text = "".join([*unfinished, text[:end]]), text[end:]
                unfinished, length = [], len(text)
                yield Block(_trimmed(whole, line == 1, is_last), line, is_last)
                line += whole.count("\n")
            unfinished.append(text)

    @cached_property
    def _has_foreign_names(self) -> bool:
        """CPLEX declares ISO-8859-1 above names in UTF-8 too, so UTF-8 holds wherever it fits."""
        texts = (block.text for block in self._blocks(None) if not block.text.isascii())
        return not all(is_decoded(_COMMENT.sub("", text)) for text in texts)


def is_decoded(text: str) -> bool:
    return text.isascii() or not _UNDECODED_BYTE.search(text)


def require_decoded(text: str, line: int | None = None) -> None:
    """Refuse to guess the code page of text that ends up in a name."""
    if not text.isascii() and (match := _UNDECODED_BYTE.search(text)):
        byte = ord(match[0]) - 0xDC00
        raise Fault(f"byte 0x{byte:02X} is not valid UTF-8: save the file as UTF-8", line)


class _Decoder:
    def __init__(self, encoding: str, errors: str, is_declared: bool = False) -> None:
        self._decoder = codecs.getincrementaldecoder(encoding)(errors)
        self._encoding, self._is_declared = encoding, is_declared

    def decode(self, chunk: bytes, is_last: bool, line: int) -> str:
        try:
            return self._decoder.decode(chunk, is_last)
        except UnicodeError as error:
            cause = f"the {self._encoding.upper()} text is truncated or corrupt"
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(self._encoding, "ignore").count("\n")
                if self._is_declared:
                    byte = error.object[error.start]
                    cause = f"byte 0x{byte:02X} is not valid {self._encoding}, which the file declares"
            raise Unreadable(cause, line) from None


def _wide_encoding(opening: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if opening.startswith(mark):
            return encoding
    # Every model file begins with an ASCII character, so its zero byte shows UTF-16 without a mark.
    if opening[:2].count(0) == 1:
        return "utf-16-be" if opening[0] == 0 else "utf-16-le"
    return None


def _code_page(declared: str) -> str:
    try:
        if codecs.lookup(declared).name not in _NOT_CODE_PAGES and " ".encode(declared):
            return declared
    except LookupError:  # Encoding raises it too, for a codec such as "hex" that gives no text.
        pass
    raise Unreadable(f"the encoding {quoted(declared)} is unknown: save the file as UTF-8", 1)


def _require_no_zero(text: str, line: int) -> None:
    if "\0" in text:
        cause = "a zero byte shows that this is not text: only plain and gzipped files are read"
        raise Unreadable(cause, line + text.count("\n", 0, text.index("\0")))


def _trimmed(text: str, is_first: bool, is_last: bool) -> str:
    if is_first:
        text = text.lstrip("\ufeff")
    if is_last:
        text = text.rstrip("\x1a")  # DOS editors end a file with Ctrl-Z.
    return text + "\n" if text and not text.endswith("\n") else text


def _composed(block: Block) -> Block:
    """An accented letter has two spellings that look alike, and they must not make two variables."""
    text = block.text
    if text.isascii():
        return block
    for run in _LONG_FOREIGN_RUN.finditer(text):
        are_marks = bytes(unicodedata.category(char)[0] == "M" for char in run[0])
        if b"\1" * (limits.MOST_MARKS + 1) in are_marks:
            cause = f"a letter has more combining marks than the limit of {limits.MOST_MARKS}"
            raise Unreadable(cause, block.line + text.count("\n", 0, run.start()))
    return block._replace(text=unicodedata.normalize("NFC", text))
