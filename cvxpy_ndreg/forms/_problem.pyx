"""A problem and a point, as the kernels hold them."""

cimport cython
from cpython.buffer cimport PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport INFINITY
from libc.string cimport memcpy

from ..cones._cones cimport Cones
from ..linalg.sparse._matrix cimport Matrix, allocate, entries
from ..linalg.sparse._vectors cimport Index, assign, cloned, reals

import numpy as np

from ..cones._cones import NO_CONES

# A vector this long is worth sharing instead of copying.
cdef Index LONG = 4096


@cython.final
cdef class Problem:
    """Minimize c'x + x'Qx/2 + offset, with row_lower <= Ax <= row_upper and lower <= x <= upper.

    The columns from `first_cone` on lie in the `cones`. They have no bounds and no part in Q, and their z
    lies in the dual cones. Until presolve, the rows from `first_cone_row` on say that they are h - Gx.

    Q is the whole symmetric matrix. Nothing writes to a problem once it is built.
    """

    def __init__(self, double[::1] c, Matrix Q, Matrix A, double[::1] row_lower, double[::1] row_upper,
                 double[::1] lower, double[::1] upper, Cones cones=None):
        set_cones(self, NO_CONES if cones is None else cones, A)
        self.m, self.n, self.c, self.Q, self.A = A.rows, A.columns, c, Q, A
        self.row_lower, self.row_upper, self.lower, self.upper = row_lower, row_upper, lower, upper

    def replaced(self, double[::1] c, double[::1] row_lower=None, double[::1] row_upper=None,
                 double[::1] lower=None, double[::1] upper=None):
        """A problem that shares every part for which None is given."""
        cdef Problem p = Problem.__new__(Problem)
        p.m, p.n, p.Q, p.A, p.offset = self.m, self.n, self.Q, self.A, self.offset
        set_cones(p, self.cones, self.A)
        p.c = self.c if c is None else c
        p.row_lower = self.row_lower if row_lower is None else row_lower
        p.row_upper = self.row_upper if row_upper is None else row_upper
        p.lower = self.lower if lower is None else lower
        p.upper = self.upper if upper is None else upper
        return p

    def with_cones(self, Matrix M, const double[::1] b, Cones cones):
        """This problem with the rows M and their upper sides b, of which the last have b - Mx in the cones.

        Those become Mx + s = b, and s are new last columns.
        """
        cdef Index i, j, k, n = self.n + cones.size, count = entries(M)
        cdef Matrix A = allocate(M.rows, n, count + cones.size)
        cdef Problem p = blank_problem(self.Q.padded(n), A, cones)
        assign(p.c, self.c)
        assign(p.lower, self.lower)
        assign(p.upper, self.upper)
        assign(p.row_lower, self.row_lower[:p.first_cone_row])
        assign(p.row_upper, b)
        A.start[:self.n + 1] = M.start[:self.n + 1]
        A.index[:count], A.value[:count] = M.index[:count], M.value[:count]
        for k in range(cones.size):
            i, j = p.first_cone_row + k, self.n + k
            A.index[count + k], A.value[count + k], A.start[j + 1] = i, 1, count + k + 1
            p.lower[j], p.upper[j], p.row_lower[i] = -INFINITY, INFINITY, b[i]
        return p

    def with_columns(self, double[::1] c, Matrix A):
        cdef Problem p = self.replaced(c)
        p.A = A
        return p

    def without_objective(self):
        cdef Problem p = self.replaced(reals(self.n))
        p.Q = allocate(self.n, self.n, 0)
        return p

    def farthest_side(self):
        """The largest magnitude of a finite side that zero satisfies."""
        cdef Index k
        cdef double most = 0
        for k in range(self.n):
            most = max(most, reach(-self.lower[k]), reach(self.upper[k]))
        for k in range(self.m):
            most = max(most, reach(-self.row_lower[k]), reach(self.row_upper[k]))
        return most

    def crossing(self):
        """A row or variable whose own two sides contradict each other, as (is_row, index), or None."""
        cdef Index k
        for k in range(self.n):
            if crossed(self.lower[k], self.upper[k]):
                return False, k
        for k in range(self.m):
            if crossed(self.row_lower[k], self.row_upper[k]):
                return True, k
        return None

    def __reduce__(self):
        limits = [self.row_lower, self.row_upper, self.lower, self.upper]
        return Problem, (np.array(self.c), self.Q, self.A, *map(np.array, limits), self.cones)


cdef inline double reach(double side) noexcept:
    return side if side < INFINITY else 0


cdef inline bint crossed(double lower, double upper) noexcept:
    return lower > upper or lower == INFINITY or upper == -INFINITY


cdef void set_cones(Problem p, Cones cones, Matrix A) noexcept:
    p.cones, p.first_cone, p.first_cone_row = cones, A.columns - cones.size, A.rows - cones.size


cdef Problem blank_problem(Matrix Q, Matrix A, Cones cones):
    cdef Problem p = Problem.__new__(Problem)
    set_cones(p, cones, A)
    p.m, p.n, p.Q, p.A = A.rows, A.columns, Q, A
    p.c, p.lower, p.upper = reals(p.n), reals(p.n), reals(p.n)
    p.row_lower, p.row_upper = reals(p.m), reals(p.m)
    return p


@cython.final
cdef class Point:
    """Primal values and multipliers, with Qx + c - A'y - z = 0 at a solution."""

    def __init__(self, const double[::1] x, const double[::1] y, const double[::1] z):
        self.x, self.y, self.z = cloned(x), cloned(y), cloned(z)

    def arrays(self):
        """x, y and z in NumPy. Short ones are copied out of the blocks that they share with others."""
        return array(self.x), array(self.y), array(self.z)

    def __reduce__(self):
        return Point, self.arrays()


cdef array(double[::1] v):
    cdef Py_buffer view
    if v.shape[0] > LONG:
        return np.asarray(v)
    twin = np.empty(v.shape[0])
    if v.shape[0]:
        PyObject_GetBuffer(twin, &view, PyBUF_WRITABLE)
        memcpy(view.buf, &v[0], view.len)
        PyBuffer_Release(&view)
    return twin


cpdef Point zero_point(Index m, Index n):
    cdef Point point = Point.__new__(Point)
    point.x, point.y, point.z = reals(n), reals(m), reals(n)
    return point
