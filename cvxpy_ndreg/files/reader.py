"""Choosing the format of a file and reading it."""

import os
import re
import warnings
from pathlib import Path

from .assembly import require_continuous, to_model
from .errors import Fault, ModelFileError
from .lp import opens_objective, parse_lp
from .model import Model
from .mps import parse_mps
from .source import Source
from .text import Text

# It starts with a newline, since a pattern that starts with a given character is found much sooner.
_STATEMENT = re.compile(r"\n[^\S\n]*+([^\s*\\].*)")


def read(path: str | os.PathLike[str], *, relax: bool = False) -> Model:
    """Read a model from an MPS, QPS or CPLEX LP file, which may be gzipped.

    Integer variables are refused unless `relax` is set, which makes them continuous within their bounds.
    Raises ModelFileError if the file is malformed, unsupported or past a limit on size, and OSError if it
    cannot be opened.
    """
    file = Path(path)
    plain = Path(file.stem) if file.suffix.lower() == ".gz" else file
    try:
        with file.open("rb") as stream:
            text = Text(Source(stream))
            draft = parse_lp(text) if _is_lp(text, plain.suffix.lower()) else parse_mps(text)
        if not relax:
            require_continuous(draft)
        model = to_model(draft, default_name=plain.stem)
    except Fault as fault:
        raise ModelFileError(fault.cause, os.fspath(path), fault.line) from None
    if draft.doubt:
        warnings.warn(f"{os.fspath(path)}, line {draft.doubt.line}: {draft.doubt.cause}", stacklevel=2)
    return model


def _is_lp(text: Text, extension: str) -> bool:
    """The first statement decides. If it fits neither format, the extension picks whose complaint to give."""
    first = _first_statement(text)
    if first[:7].upper().startswith(("NAME", "ROWS", "OBJSENS")):
        return False
    return opens_objective(first) or extension == ".lp"


def _first_statement(text: Text) -> str:
    is_empty = True
    for block in text:
        if lines := block.text.lstrip():
            is_empty = False
            if statement := _STATEMENT.search("\n" + lines):
                return statement[1]
    if is_empty:
        raise Fault("the file is empty")
    return ""
