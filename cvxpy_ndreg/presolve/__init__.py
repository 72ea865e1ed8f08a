"""Remove the rows and columns whose fate is plain, and put them back into the answer."""

from ._presolve import Presolved

__all__ = ["Presolved"]
