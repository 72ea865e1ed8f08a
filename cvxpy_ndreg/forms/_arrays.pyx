"""Turn one of the caller's arguments into a vector or a Matrix, or say what is wrong with it.

Unless `copy` is set, the result may share the caller's memory.
"""

from libc.math cimport INFINITY, copysign, fabs, isfinite

from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index, cloned, reals

import numpy as np
import scipy.sparse as sp

from ..linalg.sparse._matrix import compressed, from_dense

# A vector this long is worth sharing instead of copying.
cdef Index LONG = 4096


cpdef real_array(str name, value):
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries")
    try:
        array = np.asarray(value.toarray() if sp.issparse(value) else value)
        if array.dtype.kind in "biufO":
            return array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise TypeError(f"{name} is not an array of real numbers: {error}") from None
    kind = "complex" if array.dtype.kind == "c" else f"of type {array.dtype}"
    raise TypeError(f"{name} must be real, but is {kind}")


def read_costs(c, bint copy):
    if c is None:
        raise TypeError("c is required, since it sets the number of variables: pass zeros for no linear term")
    return kept(finite("c", flattened("c", c, 1)), copy)


def finite_vector(str name, value, Index size, str owner):
    """A copy, with one entry for each `owner`."""
    return np.asarray(cloned(sized(name, finite(name, flattened(name, value, size)), size, owner)))


def read_sides(str name, value, Index size, bint copy, double infinity):
    """A vector of bounds, in which a magnitude of `infinity` or more is made infinite."""
    cdef double[::1] sides
    cdef Index k
    if value is None:
        sides = reals(size)
        sides[:] = -INFINITY if name.endswith("lower") else INFINITY
        return sides
    cdef const double[::1] given = flattened(name, value, size)
    for k in range(given.shape[0]):
        if given[k] != given[k]:
            raise ValueError(f"{name} has NaN at index {k}")
        copy |= infinity <= fabs(given[k]) < INFINITY
    sides = kept(sized(name, given, size, "row of A" if name.startswith("row") else "entry of c"), copy)
    for k in range(size if copy else 0):
        if fabs(sides[k]) >= infinity:
            sides[k] = copysign(INFINITY, sides[k])
    return sides


cdef const double[::1] flattened(str name, value, Index size):
    """A scalar is repeated `size` times."""
    array = real_array(name, value)
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}")
    return array.ravel() if array.ndim else np.full(size, array)


cdef const double[::1] finite(str name, const double[::1] v):
    cdef Index k
    for k in range(v.shape[0]):
        if not isfinite(v[k]):
            raise ValueError(f"{name} has {v[k]} at index {k}")
    return v


cdef const double[::1] sized(str name, const double[::1] v, Index size, str owner):
    if v.shape[0] != size:
        raise ValueError(f"{name} has {v.shape[0]} entries, but needs {size}: one for each {owner}")
    return v


cdef double[::1] kept(const double[::1] v, bint copy):
    """The vector itself if it is long, unless Cython would refuse it for being read-only."""
    if not copy and v.shape[0] >= LONG and v.base.flags.writeable:
        return v.base
    return cloned(v)


def read_matrix(str name, value, bint copy):
    if type(value) is Matrix:
        return value
    is_sparse = sp.issparse(value)
    if not is_sparse:
        value = real_array(name, value)
    if len(shape := value.shape) != 2:
        raise ValueError(f"{name} must be a matrix, but has shape {shape}")
    try:
        return from_sparse(name, value, shape[0], shape[1], copy) if is_sparse else from_dense(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


cdef Matrix from_sparse(str name, value, rows, columns, bint copy):
    layout = value.format
    if layout not in ("csc", "csr"):
        # Converted to floats first, since repeats would overflow as small integers.
        triplets, layout = value.tocoo(), "csc"
        value = sp.csc_array((real_array(name, triplets.data), (triplets.row, triplets.col)), value.shape)
    if max(rows, columns, len(value.data)) >= 2**31 - 1:
        raise ValueError(
            f"is {rows:,} x {columns:,} with {value.nnz:,} entries, too large for 32-bit indices"
        )
    start, index = np.ascontiguousarray(value.indptr, np.intc), np.ascontiguousarray(value.indices, np.intc)
    data = real_array(name, value.data).ravel()
    if layout == "csc":
        return compressed(rows, start, index, data, copy)
    return compressed(columns, start, index, data, False).transposed()
