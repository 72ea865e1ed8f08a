"""The step in a product of bounds and cones. Each method does for all of them what `Barrier` describes."""

cimport cython
from cpython.ref cimport PyObject

from ..linalg.newton._blocks cimport Blocks
from ..linalg.sparse._matrix cimport Matrix
from ..linalg.sparse._vectors cimport Index
from ._barrier cimport Aim, Band, Barrier, Blends, Limit, Pairs, Reach, meet_blends
from ._cones cimport Cones
from ._orthant cimport Orthant

import numpy as np

# A boundary that is this many full steps away limits nothing.
cdef double OUT_OF_REACH = 2


@cython.final
cdef class Product:
    """The pairs are those of `uppers` upper bounds, `lowers` lower bounds, and then the cones' entries.

    The columns of A are those that have the lower bounds, then the cones' entries, then any others. `blocks`
    is the cones' part of the Newton system.
    """

    def __init__(self, Index uppers, Index lowers, Cones cones, Matrix A):
        cdef Barrier barrier
        self.orthant, self.cones = Orthant(uppers, lowers), cones
        self.first_pair, self.first_column = uppers + lowers, lowers
        self.barriers, self.most_fraction, terms, forms = [], 1, [], np.zeros(cones.count, np.intc)
        for kind in cones.present:
            barrier = kind.barrier(cones)
            terms += barrier.arrange(A, lowers, cones.are(kind), forms)
            self.by_label[cones.kinds.index(kind)] = <PyObject *> barrier
            self.barriers.append(barrier)
            self.most_fraction = min(self.most_fraction, barrier.most_fraction)
            self.corrector_flops += barrier.corrector_flops
            self.has_neighbourhood |= barrier.has_neighbourhood
        self.blocks = Blocks(A, lowers, cones.start, forms, terms)
        for barrier in self.barriers:
            barrier.blocks = self.blocks

    cdef void scale(self, const double *s, const double *z, double *diagonal) noexcept nogil:
        cdef Index k
        self.orthant.scale(s, z, diagonal)
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).scale(k, s + pair(self, k), z + pair(self, k), diagonal + column(self, k))

    cdef void aim(self, Pairs at, Aim aim) noexcept nogil:
        cdef Index k
        self.orthant.aim(at, aim)
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).aim(k, shifted(at, pair(self, k)), aim)

    cdef void aim_within(self, Pairs at, Band band, double *aim) noexcept nogil:
        cdef Index k
        self.orthant.aim_within(at, band, aim)
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).aim_within(k, shifted(at, pair(self, k)), band, aim + pair(self, k))

    cdef void reduce(self, Pairs at, double share, const double *residual, double *rhs) noexcept nogil:
        self.orthant.reduce(at, share, residual, rhs)
        self.reduce_cones(at.dz, rhs)

    cdef void reduce_cones(self, double *aim, double *rhs) noexcept nogil:
        cdef Index k
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).reduce(k, aim + pair(self, k), rhs + column(self, k))

    cdef void recover(self, Pairs at, double share, const double *residual, double *dx) noexcept nogil:
        """Find Δx, Δs and the bounds' Δz. The cones' Δz is left to the dual equations."""
        cdef Index t
        self.orthant.recover(at, share, residual, dx)
        self.recover_cones(dx)
        for t in range(self.cones.size):
            at.ds[self.first_pair + t] = dx[self.first_column + t]

    cdef void recover_cones(self, double *dx) noexcept nogil:
        cdef Index k
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).recover(k, dx + column(self, k))

    cdef void limit(self, Pairs at, Reach *reach) noexcept nogil:
        """Tighten the limits by every boundary, and add to the inner products."""
        cdef Index k, t
        cdef double z_ds = 0, s_dz = 0, ds_dz = 0
        self.orthant.limit(at, reach)
        for k in range(self.cones.count):
            t = pair(self, k)
            tighten(<Barrier> of(self, k), k, at.s + t, at.ds + t, False, &reach.primal)
            tighten(<Barrier> of(self, k), k, at.z + t, at.dz + t, True, &reach.dual)
        for t in range(self.first_pair, self.first_pair + self.cones.size):
            z_ds, s_dz = z_ds + at.z[t] * at.ds[t], s_dz + at.s[t] * at.dz[t]
            ds_dz += at.ds[t] * at.dz[t]
        reach.z_ds, reach.s_dz, reach.ds_dz = reach.z_ds + z_ds, reach.s_dz + s_dz, reach.ds_dz + ds_dz

    cdef void limit_blends(self, const double *v, const double *present, const double *trial, bint is_dual,
                           Blends *blends) noexcept nogil:
        """Tighten the limits on the blends of two directions from v, which is s or z."""
        cdef Index k, t
        cdef double one, other
        self.orthant.limit_blends(v, present, trial, blends)
        for k in range(self.cones.count):
            t = pair(self, k)
            one = (<Barrier> of(self, k)).exit_rate(k, v + t, present + t, is_dual, blends.least)
            other = (<Barrier> of(self, k)).exit_rate(k, v + t, trial + t, is_dual, blends.least)
            if max(one, other) > blends.least:
                meet_blends(blends, one, other)

    cdef bint is_near_path(self, Pairs at, double primal_step, double dual_step, double mu) noexcept nogil:
        cdef Index k
        for k in range(self.cones.count):
            if not (<Barrier> of(self, k)).is_near_path(k, shifted(at, pair(self, k)), primal_step, dual_step,
                                                        mu):
                return False
        return True

    cdef void recentre(self, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        cdef Index k
        self.orthant.recentre(s, z, s_scale, z_scale)
        for k in range(self.cones.count):
            (<Barrier> of(self, k)).recentre(k, s + pair(self, k), z + pair(self, k), s_scale, z_scale)


cdef inline PyObject *of(Product product, Index k) noexcept nogil:
    """Cone k's barrier."""
    return product.by_label[product.cones.label[k]]


cdef inline Index pair(Product product, Index k) noexcept nogil:
    return product.first_pair + product.cones.start[k]


cdef inline Index column(Product product, Index k) noexcept nogil:
    return product.first_column + product.cones.start[k]


cdef inline Pairs shifted(Pairs at, Index by) noexcept nogil:
    return Pairs(at.s + by, at.z + by, at.ds + by, at.dz + by)


cdef inline void tighten(Barrier barrier, Index k, const double *v, const double *d, bint is_dual,
                         Limit *limit) noexcept nogil:
    cdef double least = max(limit.rate, 1 / OUT_OF_REACH), rate = barrier.exit_rate(k, v, d, is_dual, least)
    if rate > least:
        limit[0] = Limit(rate, barrier.product[k], 0)
