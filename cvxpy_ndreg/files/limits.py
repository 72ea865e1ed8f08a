"""The limits on a file. They are above what real models reach, and bound the harm that another file does."""

from .errors import Fault, quoted

MOST_BYTES = 8 * 2**30
# Netlib's models expand 5 to 10 times, long rows that are all alike up to 210, and filler up to 1,000.
MOST_EXPANSION = 250
FREE_EXPANSION_BYTES = 16 * 2**20
# In characters. Some writers put a whole objective on one line of an LP file.
LONGEST_LINE = 2**29
LONGEST_MPS_LINE = 2**20
# CPLEX, Gurobi and GLPK stop at 255.
LONGEST_NAME = 4096
# Composing a run of accents takes time in the square of its length. Unicode's stream-safe text has 30.
MOST_MARKS = 255


def long_name(name: str) -> Fault:
    return Fault(f"the name {quoted(name)} is longer than the limit of {LONGEST_NAME:,} characters")


def long_line(limit: int) -> str:
    return f"the line is longer than the limit of {limit:,} characters"
