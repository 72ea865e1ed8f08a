"""Files in CPLEX LP format."""

from .sections import parse_lp
from .tokens import opens_objective

__all__ = ["opens_objective", "parse_lp"]
