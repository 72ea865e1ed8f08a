import numpy as np
from numpy.typing import NDArray

from ..sparse._matrix import Matrix
from ..sparse._types import Ints, Reals

def blank(size: int) -> NDArray[np.float64]: ...
def row_counts(A: Matrix, columns: Ints) -> NDArray[np.intc]: ...
def are_constant(A: Matrix, columns: Ints, is_read: NDArray[np.bool_]) -> NDArray[np.bool_]: ...
def lie_within(A: Matrix, columns: Ints, is_chosen: NDArray[np.bool_]) -> NDArray[np.bool_]: ...
def fingerprints(
    A: Matrix, columns: Ints, is_read: NDArray[np.bool_]
) -> tuple[NDArray[np.uint64], NDArray[np.float64]]: ...
def take_out(
    A: Matrix,
    row_slot: Ints,
    row_sign: Reals,
    column_slot: Ints,
    column_sign: Reals,
    D: Reals,
    down: int,
    across: int,
    is_square: bool,
) -> Matrix: ...
