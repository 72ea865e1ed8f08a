"""The change of variables that some cones need before they can take a unit for each entry."""

cimport cython

from ..linalg.sparse._vectors cimport Index, cloned
from ._problem cimport Point, Problem


@cython.final
cdef class Shear:
    """That which suits the units 2 ** logs of the problem's columns. `Cones.shears` describes its arrays."""

    cdef Problem given
    cdef int[::1] moved, by
    cdef double[::1] slope

    def __init__(self, Problem given, const double[::1] logs):
        cdef Index k
        self.given = given
        self.moved, self.by, self.slope = given.cones.shears(logs[given.first_cone:])
        for k in range(self.slope.shape[0]):
            self.moved[k] += given.first_cone
            self.by[k] += given.first_cone

    def problem(self):
        """The problem in the sheared variables."""
        if not self.slope.shape[0]:
            return self.given
        cdef double[::1] c = cloned(self.given.c)
        self.add(c, self.by, self.moved, 1)
        return self.given.with_columns(c, self.given.A.sheared(self.by, self.moved, self.slope))

    def apply(self, Point point, double sign):
        """Take a point of the given problem to the sheared one (sign 1) or back (-1), in place."""
        self.add(point.x, self.moved, self.by, -sign)
        self.add(point.z, self.by, self.moved, sign)
        return point

    cdef void add(self, double[::1] v, const int[::1] into, const int[::1] source, double sign) noexcept:
        cdef Index k
        for k in range(self.slope.shape[0]):
            v[into[k]] += sign * self.slope[k] * v[source[k]]
