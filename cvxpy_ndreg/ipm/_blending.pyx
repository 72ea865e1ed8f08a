"""Colombo and Gondzio's weighted correctors: take the share of a trial that allows the longest steps."""

from ..cones._barrier cimport BLENDS, Blends, meet_blends
from ..cones._product cimport Product
from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._vectors cimport Index, larger
from ..machine.platform cimport vectorized
from ._iterate cimport Direction, Iterate
from ._stepper cimport measure_reach


cpdef double blend(Product product, Iterate w, Direction d, Direction trial) noexcept:
    """Make d the best blend, and return the length that the two steps gain.

    In an LP, the primal and the dual part each have a share.
    """
    cdef Blends primal = unlimited(), dual = unlimited()
    cdef Index p, q, n = w.form.n
    with nogil:
        product.limit_blends(tail(w.s, 0), tail(d.ds, 0), tail(trial.ds, 0), False, &primal)
        product.limit_blends(tail(w.z, 0), tail(d.dz, 0), tail(trial.dz, 0), True, &dual)
    if w.kappa:
        meet_blends(&primal, -d.dtau, -trial.dtau)
        meet_blends(&dual, larger(-d.dtau, -d.dkappa / w.kappa), larger(-trial.dtau, -trial.dkappa / w.kappa))
    if w.kappa or not w.form.is_linear:
        p = q = best_blend(primal, dual)
    else:
        p, q = best_blend(primal, primal), best_blend(dual, dual)
    cdef double gain = 1 / primal.rate[p] + 1 / dual.rate[q]
    gain -= 1 / larger(d.reach.primal.rate, 1) + 1 / larger(d.reach.dual.rate, 1)
    if not gain > 0:
        return 0
    with nogil:
        mix(d.dxy, trial.dxy, p, 0, n)
        mix(d.ds, trial.ds, p, 0, w.form.pairs)
        mix(d.dxy, trial.dxy, q, n, n + w.form.m)
        mix(d.dz, trial.dz, q, 0, w.form.pairs)
        d.dtau = trial.dtau + (d.dtau - trial.dtau) * p / BLENDS
        d.dkappa = trial.dkappa + (d.dkappa - trial.dkappa) * p / BLENDS
        measure_reach(product, w, d)
    return gain


cdef Blends unlimited() noexcept:
    cdef Blends blends
    cdef Index k
    for k in range(BLENDS):
        blends.rate[k] = blends.least = 1
    return blends


cdef Index best_blend(Blends one, Blends other) noexcept:
    """The one whose shorter step is longest."""
    cdef Index k, best = 0
    for k in range(BLENDS):
        if larger(one.rate[k], other.rate[k]) < larger(one.rate[best], other.rate[best]):
            best = k
    return best


cdef vectorized mix(double[::1] v, const double[::1] trial, Index kept, Index first,
                    Index end) noexcept nogil:
    """Keep kept / BLENDS of this range of v, and take the rest from the trial."""
    cdef Index k
    cdef double share = <double> kept / BLENDS
    for k in range(first, end):
        v[k] = trial[k] + share * (v[k] - trial[k])
