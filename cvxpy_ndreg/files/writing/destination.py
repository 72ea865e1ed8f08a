"""Choosing the format from a file's name, and replacing the file in one step."""

import errno
import gzip
import io
import os
import secrets
import shutil
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from ..model import Model
from .lp import lp_lines
from .mps import mps_lines
from .rows import normalized

_FORMATS = {".mps": mps_lines, ".qps": mps_lines, ".lp": lp_lines}


class Destination:
    """A path whose name has been checked, which is worth doing before a problem is compiled."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path)
        self._is_gzipped = self._path.suffix.lower() == ".gz"
        plain = Path(self._path.stem) if self._is_gzipped else self._path
        if plain.suffix.lower() not in _FORMATS:
            raise ValueError(
                f"{self._path}: the name must end in .mps, .qps or .lp, and then .gz to compress"
            )
        self._lines = _FORMATS[plain.suffix.lower()]
        self.stem = plain.stem

    def write(self, model: Model) -> None:
        """The text goes to a new file beside the old one, and takes its place only when it is whole."""
        lines = self._lines(normalized(model))
        target = Path(os.path.realpath(self._path))  # A link stays a link.
        scratch = target.with_name(f".ndreg-{secrets.token_hex(8)}")
        try:
            if target.exists() and not os.access(target, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            try:
                self._fill(scratch, lines, target)
                scratch.replace(target)
            finally:
                scratch.unlink(missing_ok=True)
        except OSError as error:  # It would name the scratch file.
            raise OSError(error.errno, error.strerror or str(error), os.fspath(self._path)) from None

    def _fill(self, scratch: Path, lines: Iterable[str], target: Path) -> None:
        with scratch.open("xb") as file:
            if target.is_file():
                shutil.copymode(target, scratch)
            with ExitStack() as stack:
                stream: io.BufferedIOBase = file
                if self._is_gzipped:  # With no name or time in the header, equal models give equal files.
                    stream = stack.enter_context(gzip.GzipFile("", "wb", 6, file, mtime=0))
                    stream = stack.enter_context(io.BufferedWriter(stream))
                stream.writelines(f"{line}\n".encode() for line in lines)
            file.flush()
            os.fsync(file.fileno())
