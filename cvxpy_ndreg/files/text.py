"""From the bytes on disk to lines of text: compression, encodings and line ends."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib

from .errors import Fault, quoted

_GZIP_MAGIC = b"\x1f\x8b"
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
# CPLEX opens a file of either format with this comment.
_DECLARATION = re.compile(r"\s*[\\*]\s*ENCODING\s*=\s*([-\w.:]+)", re.IGNORECASE | re.ASCII)
_COMMENT = re.compile(r"(?:\\|(?<![^\r\n])\*)[^\r\n]*")


def to_lines(data: bytes) -> list[str]:
    """Bytes that are not UTF-8 are kept as surrogates, since they do no harm in a comment."""
    if data.startswith(_GZIP_MAGIC):
        data = _decompress(data)
    # DOS editors end a file with Ctrl-Z.
    text = _decode(data).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Fault("a zero byte shows that this is not text: only plain and gzipped files are read", line)
    # An accented letter has two spellings that look alike, and they must not make two variables.
    text = unicodedata.normalize("NFC", text)
    # str.splitlines also breaks at form feeds and the like, and so counts lines unlike an editor.
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")


def require_decoded(line: str) -> None:
    """Refuse to guess the code page of text that ends up in a name."""
    if not line.isascii() and (match := _UNDECODED_BYTE.search(line)):
        byte = ord(match[0]) - 0xDC00
        raise Fault(f"byte 0x{byte:02X} is not valid UTF-8: save the file as UTF-8")


def _decompress(data: bytes) -> bytes:
    plain = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while chunk := stream.read1():
                plain += chunk
    except EOFError:
        raise Fault("the gzip data ends early: the file is truncated", plain.count(b"\n") + 1) from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise Fault(f"the gzip data is corrupt ({error})") from None
    return bytes(plain)


def _decode(data: bytes) -> str:
    encoding = _wide_encoding(data)
    if encoding is None:
        return _decode_narrow(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding).count("\n") + 1
        raise Fault(f"the {encoding.upper()} text is truncated or corrupt", line) from None


def _decode_narrow(data: bytes) -> str:
    """CPLEX declares ISO-8859-1 even when it was given names in UTF-8, so UTF-8 holds wherever it fits."""
    text = data.decode("utf-8", "surrogateescape")
    declared = _DECLARATION.match(text)
    if not declared or text.isascii() or not _UNDECODED_BYTE.search(_COMMENT.sub("", text)):
        return text
    try:
        return data.decode(declared[1])
    except LookupError:
        raise Fault(f"the encoding {quoted(declared[1])} is unknown: save the file as UTF-8", 1) from None
    except UnicodeDecodeError as error:
        cause = f"byte 0x{data[error.start]:02X} is not valid {declared[1]}, which the file declares"
        raise Fault(cause, data.count(b"\n", 0, error.start) + 1) from None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Every model file begins with an ASCII character, so its zero byte shows UTF-16 without a mark.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None
