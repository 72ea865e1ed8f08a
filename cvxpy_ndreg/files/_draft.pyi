from array import array

import numpy as np
from numpy.typing import NDArray

from .errors import Fault

class Entries:
    def add(self, row: int, column: int, value: float) -> int: ...
    def table(self) -> NDArray[np.void]: ...

class Columns:
    names: list[str]
    def __contains__(self, name: str) -> bool: ...
    def find(self, name: str) -> int: ...

class Draft:
    name: str
    maximize: bool
    offset: float
    doubt: Fault | None
    c: Entries
    Q: Entries
    A: Entries
    columns: Columns
    lower: dict[int, float]
    upper: dict[int, float]
    row_Q: dict[int, Entries]
    quadratic_lines: dict[int, int]
    integer_lines: dict[int, int]
    row_names: list[str]
    row_lower: array[float]
    row_upper: array[float]
    binary: set[int]
    def add_row(self, name: str, lower: float, upper: float) -> int: ...
    def quadratic_row(self, row: int, line: int) -> Entries: ...
