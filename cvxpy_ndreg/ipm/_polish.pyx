"""Finish from the final partition.

Where a bound is active with a zero multiplier, s and z both shrink like sqrt(μ), so x has only half its
digits. Declaring each bound active or not leaves only equations, which one more Newton step solves.
"""

cimport cython

from ..forms._standard cimport StandardForm, column_of, direction_of
from ..linalg.newton._refinement cimport Refinement
from ..linalg.sparse._vectors cimport Index, assign, clear, ints, larger, smaller
from ._iterate cimport Iterate

# The barrier weight that holds a variable on its bound.
cdef double PINNED = 1e30


def indecision(Iterate w):
    """The largest loser of any pair (s, z), relative to the sizes of x and y."""
    cdef Index k
    cdef double worst = 0, per_x = 1 / (1 + w.x_size), per_y = 1 / (1 + w.y_size)
    for k in range(w.s.shape[0]):
        worst = larger(worst, smaller(w.s[k] * per_x, w.z[k] * per_y))
    return worst


@cython.final
cdef class ActiveSet:
    """Works in the given iterate, which stops being an interior point."""

    cdef Iterate w
    cdef int[::1] active

    def __init__(self, Iterate w, const double[::1] q):
        """A bound is active if releasing its multiplier would carry the variable across it."""
        cdef Index k
        cdef double curvature
        self.w, self.active = w, ints(w.s.shape[0])
        for k in range(w.s.shape[0]):
            curvature = q[column_of(w.form, k)]
            self.active[k] = w.z[k] > w.s[k] * (curvature if curvature > 0 else 1)

    def pin(self, double[::1] diagonal):
        """Put the active variables on their bounds, and write the diagonal that keeps them there."""
        cdef StandardForm form = self.w.form
        cdef Index k
        assign(diagonal, form.q)
        for k in range(form.bounds):
            if self.active[k]:
                self.w.xy[column_of(form, k)] = direction_of(form, k) * form.side[k]
                diagonal[column_of(form, k)] = PINNED

    def solve(self, Refinement newton, double[::1] step):
        """Take the Newton step and read off z. Move the bounds that it contradicts, and count them."""
        cdef Iterate w = self.w
        cdef StandardForm form = w.form
        cdef Index j, k, moved = 0
        cdef double slack, excess
        with nogil:
            clear(w.z)
            w.measure_all(form)
            assign(step, w.residual)
            for k in range(form.bounds):
                if self.active[k]:
                    step[column_of(form, k)] = 0
            newton.solve(step, True)
            for j in range(step.shape[0]):
                w.xy[j] += step[j] if j >= form.n or newton.system.diagonal[j] != PINNED else 0
            w.measure_all(form)
            for k in range(form.bounds):
                j = column_of(form, k)
                slack = direction_of(form, k) * w.xy[j] - form.side[k]
                w.s[k] = larger(slack, 0)
                if self.active[k]:
                    excess = direction_of(form, k) * w.residual[j]
                    w.z[k] = larger(excess, 0)
                    excess /= newton.column_tolerance
                else:
                    excess = slack / newton.row_tolerance
                if excess < -100:
                    self.active[k] = not self.active[k]
                    moved += 1
        return moved
