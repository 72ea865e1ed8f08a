"""The geometry of a kind of cone: what the input, presolve, scaling, the start and the checks ask of it.

Every pointer is to the `cone.size` entries of one cone. Slacks lie in the cone, and multipliers in its dual.
"""

from libc.math cimport NAN

from ..linalg.sparse._vectors cimport Index

import numpy as np


cdef class Kind:
    """It has no state, and one instance serves all problems.

    A kind `has_tilt` if its entries can be scaled by unequal factors that leave the cone as it is.
    It `is_blurred` if an entry carries the rounding error of others, which may be far larger in any units.
    """

    def barrier(self, cones):
        """The `Barrier` for those of the cones that are of this kind."""
        raise NotImplementedError

    def is_large(self, sizes):
        """Mark the sizes at which a cone's dense block in the Newton system is worth making smaller."""
        return np.zeros(len(sizes), bool)

    def face(self, v, size):
        """For a v near a blurred cone: it without its noise, and the changes that keep it in its face.

        Those are the columns of a sparse matrix. None if any small change of each entry will do.
        `size` is that of the terms that make up each entry.
        """

    cdef Index degree(self, Cone cone) noexcept nogil:
        """ν, so that s'z = ν μ on the central path."""
        return 1

    cdef void centre(self, Cone cone, double *e) noexcept nogil:
        """The point e with s = z = e on the central path at μ = 1. So e'e = ν."""

    cdef bint is_nonnegative(self, Cone cone, Index entry) noexcept nogil:
        """Whether this entry of a point in the cone is never negative."""
        return False

    cdef double outside(self, Cone cone, const double *v, bint is_dual) noexcept nogil:
        """The least t that puts v + t e in the cone. It is negative in the interior."""
        return NAN

    cdef double admit(self, Cone cone, double *v, const double *size, const double *unit,
                      bint is_dual) noexcept nogil:
        """Move v into the cone, and return the move as a share of the size of what moved.

        `size` is that of the terms that make up each entry. `unit` is a floor under it, or 0 if it has none.
        The share is the same after any change of units that leaves the cone as it is.
        """
        return NAN

    cdef double tight_step(self, Cone cone, const double *v, const double *d) noexcept nogil:
        """The largest t that puts v + t d on the boundary, or NaN if there is none."""
        return NAN

    cdef void level(self, Cone cone, double *logs) noexcept nogil:
        """Project orthogonally onto the logarithms of the factors that leave the cone as it is."""
        level_all(cone.size, logs)

    cdef void follow(self, Cone cone, double *logs, const double *size) noexcept nogil:
        """Change the base-2 logarithms of the entries' units to suit a point with terms of these sizes."""

    cdef Shear shear(self, Cone cone, const double *logs) noexcept nogil:
        """The shear that must go with such units to leave the cone as it is."""
        return Shear(0, 0, 0)
