"""Read a small problem whose arrays need no conversion, without the cost of checking them in Python.

Anything unusual, and every fault, is left to `inputs.read_problem`.
"""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY, isfinite
from libc.string cimport memcpy

from ..linalg.sparse._matrix cimport Matrix, allocate, is_tidy, tail
from ..linalg.sparse._vectors cimport Index
from ._problem cimport NO_CONES, Problem, blank_problem, settle_sides

import numpy as np
import scipy.sparse as sp

# A larger problem's arrays are worth sharing instead of copying.
cdef Index SMALL = 4096

cdef object ARRAY = np.ndarray, REAL = np.dtype(np.float64), INTEGER = np.dtype(np.intc)
cdef tuple BY_COLUMNS = (sp.csc_array, sp.csc_matrix)


def ordinary_problem(c, Q, A, row_lower, row_upper, lower, upper):
    """The problem, with copies of the arrays, or None."""
    if type(c) is not ARRAY or c.ndim != 1 or len(c) > SMALL:
        return None
    cdef Index j, n = len(c)
    cdef Matrix rows = matrix(A, 0, n), curvature = matrix(Q, n, n)
    if rows is None or curvature is None or curvature.rows != n or not curvature.is_symmetric():
        return None
    cdef Problem p = blank_problem(curvature, rows, NO_CONES)
    if not (copied(c, tail(p.c, 0), n, REAL)
            and sides(row_lower, p.row_lower, -INFINITY) and sides(row_upper, p.row_upper, INFINITY)
            and sides(lower, p.lower, -INFINITY) and sides(upper, p.upper, INFINITY)):
        return None
    for j in range(n):
        if not isfinite(p.c[j]):
            return None
    return p


cdef Matrix matrix(value, Index rows_if_absent, Index columns):
    if value is None:
        return allocate(rows_if_absent, columns, 0)
    if type(value) not in BY_COLUMNS:
        return None
    rows, width = value.shape
    cdef Index count = len(value.data)
    if width != columns or rows > SMALL or count > SMALL:
        return None
    cdef Matrix M = allocate(rows, columns, count)
    if (copied(value.indptr, &M.start[0], columns + 1, INTEGER)
            and copied(value.indices, &M.index[0] if count else NULL, count, INTEGER)
            and copied(value.data, tail(M.value, 0), count, REAL) and is_tidy(M)):
        return M
    return None


cdef bint sides(value, double[::1] target, double absent) except -1:
    cdef Index k
    cdef double every
    if value is None or type(value) is float:
        every = absent if value is None else value
        for k in range(target.shape[0]):
            target[k] = every
        return every == every and settle_sides(target) < 0
    return copied(value, tail(target, 0), target.shape[0], REAL) and settle_sides(target) < 0


cdef bint copied(array, void *target, Index size, kind) except -1:
    """Copy a vector of this size, whose entries are of this dtype."""
    cdef Py_buffer view
    if type(array) is not ARRAY or array.dtype != kind:
        return False
    try:
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    except ValueError:
        return False
    cdef bint fits = view.ndim == 1 and view.shape[0] == size
    if fits and size:
        memcpy(target, view.buf, view.len)
    PyBuffer_Release(&view)
    return fits
