"""Files in CPLEX LP format."""

from .keywords import is_keyword, opens_objective
from .sections import parse_lp

__all__ = ["is_keyword", "opens_objective", "parse_lp"]
