"""Names that the readers of CPLEX, Gurobi and HiGHS take as well as ours."""

import re
import unicodedata

from ..lp import is_keyword

# Gurobi and CPLEX take 255 bytes. The rest is for a suffix that makes the name unique.
_LONGEST = 240
_PARENTHESES = str.maketrans("[]", "()")
# Accents, and the vowel signs of scripts such as Devanagari and Thai, which \w leaves out.
_MARKS = "".join(char for char in map(chr, range(0x300, 0x2000)) if unicodedata.category(char)[0] == "M")
_UNSAFE_IN_LP = re.compile(rf"[^\w{_MARKS}!#$%&(),.?@{{}}|~]|²|,$")
# HiGHS takes the start of `inflow` for a number, and CPLEX takes `e1` for an exponent.
_LIKE_A_NUMBER = re.compile(r"inf|nan|e(?:[e0-9.]|$)", re.IGNORECASE)
_LP_WORDS = {"free", "subject", "such", "lazy", "user"}
_MPS_WORDS = {"NAME", "OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'", "'SOSORG'"}


def safe_in_lp(name: str) -> str:
    name = _shortened(name).translate(_PARENTHESES)
    if name.count("(") != name.count(")"):
        name = name.replace("(", "_").replace(")", "_")
    name = _UNSAFE_IN_LP.sub("_", name)
    is_reserved = is_keyword(name) or name.lower() in _LP_WORDS or _LIKE_A_NUMBER.match(name)
    return name if (name[:1].isalpha() or name[:1] == "_") and not is_reserved else "_" + name


def safe_in_mps(name: str) -> str:
    name = printable(name).replace(" ", "_")
    return "_" + name if name[:1] in "$*" or name.upper() in _MPS_WORDS else name


def printable(name: str) -> str:
    name = _shortened(name)
    return name if name.isprintable() else "".join(char if char.isprintable() else "_" for char in name)


def _shortened(name: str) -> str:
    """In the composed form, which is the one that the reader compares."""
    longest = _LONGEST if name.isascii() else _LONGEST // 2  # CPLEX counts the other bytes twice.
    return unicodedata.normalize("NFC", name).encode(errors="replace")[:longest].decode(errors="ignore")
