"""Names for the arrays that kernels take and give, for the type checker.

Each is a contiguous one-dimensional buffer: a NumPy array, or one of Cython's memoryviews, which
`numpy.asarray` wraps without a copy.
"""

from typing import Any, TypeAlias

Reals: TypeAlias = Any  # Of float64.
Ints: TypeAlias = Any  # Of C ints.
