"""The bytes of a file, gzipped or not, a chunk at a time and within the limits on size."""

import gzip
import os
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

from . import limits
from .errors import Unreadable

CHUNK = 2**16
_GZIP_MAGIC = b"\x1f\x8b"


class Source:
    """It can be read any number of times, and by several readers at once."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._piped = None if file.seekable() else bytearray()  # A pipe gives each byte only once.
        _require_size(os.fstat(file.fileno()).st_size)

    def chunks(self) -> Iterator[bytes]:
        """All but the last have CHUNK bytes, and the last has fewer."""
        stored = _Cursor(self._read_at)
        read = _Expander(stored).read if self._read_at(0, 2) == _GZIP_MAGIC else stored.read
        size = 0
        while True:
            chunk = read(CHUNK)
            _require_size(size := size + len(chunk))
            yield chunk
            if len(chunk) < CHUNK:
                return

    def _read_at(self, offset: int, size: int) -> bytes:
        if self._piped is None:
            self._file.seek(offset)
            return self._file.read(size)
        self._piped += self._file.read(max(offset + size - len(self._piped), 0))
        return bytes(self._piped[offset : offset + size])


class _Cursor:
    """One reader's place in the file."""

    def __init__(self, read_at: Callable[[int, int], bytes]) -> None:
        self._read_at, self.offset = read_at, 0

    def read(self, size: int) -> bytes:
        data = self._read_at(self.offset, size)
        self.offset += len(data)
        return data

    def seek(self, offset: int) -> None:
        self.offset = offset


class _Expander:
    def __init__(self, stored: _Cursor) -> None:
        self._stored, self._stream = stored, gzip.GzipFile(fileobj=stored, mode="rb")
        self._size, self._line = 0, 1

    def read(self, size: int) -> bytes:
        plain = b""
        try:
            while len(plain) < size and (piece := self._stream.read1(size - len(plain))):
                plain += piece
                self._line += piece.count(b"\n")
        except EOFError:
            raise Unreadable("the gzip data ends early: the file is truncated", self._line) from None
        except (gzip.BadGzipFile, zlib.error) as error:
            raise Unreadable(f"the gzip data is corrupt ({error})") from None
        self._size += len(plain)
        if self._size > limits.FREE_EXPANSION_BYTES + limits.MOST_EXPANSION * self._stored.offset:
            raise Unreadable(
                f"the gzip data expands past the limit of {limits.FREE_EXPANSION_BYTES // 2**20} MiB plus "
                f"{limits.MOST_EXPANSION} times its size: if it is a model, unpack it first"
            )
        return plain


def _require_size(size: int) -> None:
    if size > limits.MOST_BYTES:
        raise Unreadable(f"the text is larger than the limit of {limits.MOST_BYTES / 2**30:g} GiB")
