"""Choosing the format of a file and reading it."""

import os
import warnings
from pathlib import Path

from .errors import Fault, ModelFileError
from .lp import opens_objective, parse_lp
from .model import Model
from .mps import parse_mps
from .text import to_lines


def read(path: str | os.PathLike[str], *, relax: bool = False) -> Model:
    """Read a model from an MPS, QPS or CPLEX LP file, which may be gzipped.

    Integer variables are refused unless `relax` is set, which makes them continuous within their bounds.
    Raises ModelFileError if the file is malformed or unsupported, and OSError if it cannot be opened.
    """
    file = Path(path)
    data = file.read_bytes()
    if file.suffix.lower() == ".gz":
        file = Path(file.stem)
    try:
        lines = to_lines(data)
        if not any(line.strip() for line in lines):
            raise Fault("the file is empty")
        draft = parse_lp(lines) if _is_lp(lines, file.suffix.lower()) else parse_mps(lines)
        if not relax:
            draft.require_continuous()
        model = draft.model(default_name=file.stem)
    except Fault as fault:
        raise ModelFileError(fault.cause, os.fspath(path), fault.line) from None
    if draft.doubt:
        warnings.warn(f"{os.fspath(path)}, line {draft.doubt.line}: {draft.doubt.cause}", stacklevel=2)
    return model


def _is_lp(lines: list[str], extension: str) -> bool:
    """The first statement decides. If it fits neither format, the extension picks whose complaint to give."""
    first = next((text for line in lines if (text := line.strip()) and text[0] not in "*\\"), "")
    if first.upper().startswith(("NAME", "ROWS", "OBJSENS")):
        return False
    return opens_objective(first) or extension == ".lp"
