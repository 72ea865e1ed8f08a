"""A semidefinite cone's part in the step.

The Nesterov-Todd scaling is Θ X = G G' X G G', where G and K = G'⁻¹ take both matrices to one diagonal:

        K'S K = G'Z G = Λ.

With S = U'U and U Z U' = V Λ² V', G is U'V Λ^(-1/2). Near the path Λ is well conditioned, so those
eigenvalues are accurate. The linearized path is K'ΔS K + G'ΔZ G = g. An aim is stored as its shape needs it:

SMALL       as g. The matrix hands the Newton system the factor X → G X G' of its Θ.
ON_ROWS     as G g G'. See `_schur`, for this shape and the next.
ON_COLUMNS  as K g K'.
"""

from libc.math cimport NAN, sqrt
from libc.string cimport memcmp, memcpy, memset
from scipy.linalg.cython_blas cimport dtrmm, dtrsm

from ..linalg.newton._blocks cimport FACTORED, OWNED
from ..linalg.sparse._vectors cimport Index, ints, larger, reals
from ._barrier cimport Aim, Band, Barrier, Pairs, push, winner
from ._cones cimport Cones
from ._lanczos cimport lanczos_room, steepest_fall
from ._symmetric cimport (
    cholesky, compose, congruence, eigen, eigen_room, gram, mirror, multiply, order_of, pack, packed_at,
    reduce_by, unpack, unpack_upper,
)

import numpy as np

from ._schur import OnRows
from .shapes import Shapes

cdef enum Shape:
    SMALL
    ON_ROWS
    ON_COLUMNS

cdef enum:
    # The entries of a matrix of order 6. The factor of a larger one's Θ takes longer to use than a term does.
    SMALL_SIZE = 21
    # Up to this order, all the eigenvalues take less time than Lanczos's method takes for one.
    FEW_EIGENVALUES = 20

# Rounding can leave a matrix just outside the cone. Its diagonal is then inflated, by a share in this range.
cdef double LEAST_INFLATION = 1e-15, MOST_INFLATION = 1e-8
# A smaller eigenvalue of U Z U', beside the largest, is rounding error.
cdef double NOISE = 1e-16
# A centrality corrector takes an eigendecomposition and a dozen products: about so many times n³ flops.
CORRECTOR = 40


def is_large(sizes):
    return sizes > SMALL_SIZE


cdef struct Scaling:
    # Of one matrix. s_root and z_root are the Cholesky factors.
    Index n
    double *lam
    double *s_root
    double *z_root
    double *G
    double *K


cdef class MatrixBarrier(Barrier):
    """Cone k's `Scaling` is in `store`, from place[k]. X, Y and T are scratch matrices."""

    cdef Index[::1] place
    cdef int[::1] shape
    cdef double[::1] store, aims, X, Y, T, values, room

    def __init__(self, Cones cones, chosen):
        Barrier.__init__(self, cones)
        orders = np.sqrt(2.0 * cones.sizes).astype(np.intp) * chosen
        cdef Index n = orders.max()
        self.place = np.r_[0, np.cumsum(4 * orders**2 + orders)].astype(np.intp)
        self.store, self.aims = reals(self.place[cones.count]), reals(cones.size)
        self.shape = ints(cones.count)
        self.X, self.Y, self.T, self.values = reals(n * n), reals(n * n), reals(n * n), reals(n)
        self.room = reals(max(eigen_room(n), lanczos_room(n), SMALL_SIZE * SMALL_SIZE))
        self.corrector_flops = CORRECTOR * np.sum(orders[orders > FEW_EIGENVALUES] ** 3.0)

    def arrange(self, A, first, chosen, forms):
        cdef Index k, n, start, end
        large, terms = np.flatnonzero(chosen & is_large(self.cones.sizes)), []
        forms[chosen], forms[large] = FACTORED, OWNED
        if large.size:
            shapes = Shapes(A, first + np.asarray(self.cones.start), large, self.values.shape[0])
        for k in large:
            start, end, n = self.cones.start[k], self.cones.start[k + 1], self.scaling(k).n
            G, K = np.split(np.asarray(self.store[self.place[k + 1] - 2 * n * n:self.place[k + 1]]), 2)
            terms.append(term := shapes.term(k, G, K, self.aims[start:end]))
            self.shape[k] = ON_ROWS if isinstance(term, OnRows) else ON_COLUMNS
        return terms

    cdef Scaling scaling(self, Index k) noexcept nogil:
        cdef Index n = order_of(self.cones.cone(k).size), square = n * n
        cdef double *U = &self.store[self.place[k] + n]
        return Scaling(n, U - n, U, U + square, U + 2 * square, U + 3 * square)

    cdef void scale(self, Index k, const double *s, const double *z, double *diagonal) noexcept nogil:
        cdef Scaling w = self.scaling(k)
        cdef Index size = self.cones.cone(k).size * sizeof(double)
        cdef const double *centre = &self.cones.centre[self.cones.start[k]]
        if memcmp(s, centre, size) or memcmp(z, centre, size):
            self.find_scaling(w, s, z)
        else:  # As at the start.
            set_identity(w)
        self.product[k] = w.lam[0] * w.lam[0]
        if self.shape[k] == SMALL:
            write_factor(w.n, w.G, &self.X[0], &self.room[0])
            self.blocks.write_factored(k, &self.room[0], diagonal)

    cdef void find_scaling(self, Scaling w, const double *s, const double *z) noexcept nogil:
        cdef Index i, j, n = w.n
        cdef int order = n
        cdef double root, one = 1
        cdef double *M = &self.X[0]
        factor(n, s, w.s_root)
        factor(n, z, w.z_root)
        for j in range(n):
            for i in range(n):
                M[j * n + i] = w.s_root[i * n + j] if i >= j else 0
        dtrmm("L", "U", "N", "N", &order, &order, &one, w.z_root, &order, M, &order)
        gram(n, "T", M, w.K)
        eigen(n, w.K, w.lam, True, &self.room[0])
        for j in range(n):
            w.lam[j] = sqrt(larger(w.lam[j], NOISE * w.lam[n - 1]))
            root = sqrt(w.lam[j])
            for i in range(j * n, j * n + n):
                w.G[i], w.K[i] = w.K[i] / root, w.K[i] * root
        dtrmm("L", "U", "T", "N", &order, &order, &one, w.s_root, &order, w.G, &order)
        dtrsm("L", "U", "N", "N", &order, &order, &one, w.s_root, &order, w.K, &order)

    cdef void aim(self, Index k, Pairs at, Aim aim) noexcept nogil:
        """The second-order term is the symmetric part of (K'ΔS K)(G'ΔZ G) = K'ΔS ΔZ G."""
        cdef Scaling w = self.scaling(k)
        cdef Index i, n = w.n, size = self.cones.cone(k).size
        cdef double *g = &self.X[0]
        if aim.second:
            unpack(n, at.ds, g)
            multiply(n, "TN", w.K, g, &self.Y[0])
            unpack(n, at.dz, g)
            multiply(n, "NN", g, w.G, &self.T[0])
            multiply(n, "NN", &self.Y[0], &self.T[0], g)
            divide(n, w.lam, -aim.second, g)
        else:
            memset(g, 0, n * n * sizeof(double))
        for i in range(n):
            g[i * n + i] += aim.target / w.lam[i] - (aim.present * w.lam[i] if self.shape[k] == SMALL else 0)
        if aim.target or aim.second or self.shape[k] == SMALL:
            self.store_aim(k, g, at.dz)
        else:
            memset(at.dz, 0, size * sizeof(double))
        cdef const double *present = at.s if self.shape[k] == ON_ROWS else at.z
        for i in range(0 if self.shape[k] == SMALL else size):
            at.dz[i] -= aim.present * present[i]

    cdef void aim_within(self, Index k, Pairs at, Band band, double *aim) noexcept nogil:
        """It is the eigenvalues of the symmetric part of the product that should lie within the band."""
        cdef Scaling w = self.scaling(k)
        cdef Index i, j, n = w.n
        cdef double *ds = &self.X[0]
        cdef double *dz = &self.Y[0]
        cdef double *V = &self.T[0]
        cdef double *spare = &self.room[0]
        cdef double primal = band.primal_step, dual = band.dual_step
        transform(n, w.K, True, at.ds, ds, spare)
        transform(n, w.G, True, at.dz, dz, spare)
        mirror(n, ds)
        mirror(n, dz)
        multiply(n, "NN", ds, dz, V)
        for j in range(n):
            for i in range(j + 1):
                V[j * n + i] = (
                    primal * dual * (V[j * n + i] + V[i * n + j])
                    + (w.lam[i] + w.lam[j]) * (primal * ds[j * n + i] + dual * dz[j * n + i])
                ) / 2
            V[j * n + j] += w.lam[j] * w.lam[j]
        for i in range(n * n):
            ds[i] += dz[i]
        eigen(n, V, &self.values[0], True, spare)
        for i in range(n):
            self.values[i] = push(self.values[i], band)
        compose(n, V, &self.values[0], dz, spare)
        divide(n, w.lam, 1, dz)
        for i in range(n * n):
            ds[i] += dz[i]
        self.store_aim(k, ds, aim)

    cdef void store_aim(self, Index k, double *g, double *aim) noexcept nogil:
        cdef Scaling w = self.scaling(k)
        if self.shape[k] != SMALL:
            congruence(w.n, w.G if self.shape[k] == ON_ROWS else w.K, False, g, &self.T[0])
        pack(w.n, g, aim)

    cdef void reduce(self, Index k, double *aim, double *r) noexcept nogil:
        cdef Scaling w = self.scaling(k)
        cdef Index t, size = self.cones.cone(k).size
        if self.shape[k] == ON_ROWS:
            memcpy(&self.aims[self.cones.start[k]], aim, size * sizeof(double))
            return
        if self.shape[k] == SMALL:
            transform(w.n, w.G, True, r, &self.X[0], &self.T[0])
            pack(w.n, &self.X[0], r)
        for t in range(size):
            r[t] -= aim[t]

    cdef void recover(self, Index k, double *dx) noexcept nogil:
        cdef Scaling w = self.scaling(k)
        if self.shape[k] == SMALL:
            transform(w.n, w.G, False, dx, &self.X[0], &self.T[0])
            pack(w.n, &self.X[0], dx)

    cdef double exit_rate(self, Index k, const double *v, const double *d, bint is_dual,
                          double least) noexcept nogil:
        """The largest eigenvalue of -U'⁻¹ D U⁻¹. Most small matrices limit nothing, as is quick to see."""
        cdef Scaling w = self.scaling(k)
        cdef const double *U = w.z_root if is_dual else w.s_root
        if w.n <= FEW_EIGENVALUES and self.is_inside(w.n, v, 1 / least, d):
            return least
        unpack_upper(w.n, d, &self.X[0])
        if w.n > FEW_EIGENVALUES:
            return steepest_fall(w.n, U, &self.X[0], least, &self.room[0])
        reduce_by(w.n, U, &self.X[0])
        eigen(w.n, &self.X[0], &self.values[0], False, &self.room[0])
        return -self.values[0]

    cdef bint is_near_path(self, Index k, Pairs at, double primal_step, double dual_step,
                           double mu) noexcept nogil:
        """Lanczos's method gives no guarantee, so see that the steps do stay inside."""
        cdef Index n = self.scaling(k).n
        return n <= FEW_EIGENVALUES or (self.is_inside(n, at.s, primal_step, at.ds)
                                        and self.is_inside(n, at.z, dual_step, at.dz))

    cdef bint is_inside(self, Index n, const double *v, double step, const double *d) noexcept nogil:
        cdef Index t
        for t in range(packed_at(n, 0)):
            self.T[t] = v[t] + step * d[t]
        unpack_upper(n, &self.T[0], &self.X[0])
        return cholesky(n, &self.X[0])

    cdef void recentre(self, Index k, double *s, double *z, double s_scale, double z_scale) noexcept nogil:
        cdef Index i, n = self.scaling(k).n
        cdef double *V = &self.X[0]
        cdef double *values = &self.values[0]
        for i in range(packed_at(n, 0)):
            s[i] = s[i] / s_scale - z[i] / z_scale
        unpack_upper(n, s, V)
        eigen(n, V, values, True, &self.room[0])
        for i in range(n):
            values[i] = s_scale * winner(values[i])
        compose(n, V, values, &self.Y[0], &self.T[0])
        pack(n, &self.Y[0], s)
        for i in range(n):
            values[i] = s_scale * z_scale / values[i]
        compose(n, V, values, &self.Y[0], &self.T[0])
        pack(n, &self.Y[0], z)


cdef void set_identity(Scaling w) noexcept nogil:
    cdef Index i, t
    memset(w.s_root, 0, 4 * w.n * w.n * sizeof(double))
    for i in range(w.n):
        t = i * w.n + i
        w.lam[i] = w.s_root[t] = w.z_root[t] = w.G[t] = w.K[t] = 1


cdef void factor(Index n, const double *v, double *U) noexcept nogil:
    """The Cholesky factor of a packed matrix. It has a NaN if that is truly outside the cone."""
    cdef Index i
    cdef double inflation = 0
    while inflation <= MOST_INFLATION:
        unpack_upper(n, v, U)
        for i in range(n):
            U[i * n + i] *= 1 + inflation
        if cholesky(n, U):
            return
        inflation = larger(10 * inflation, LEAST_INFLATION)
    U[0] = NAN


cdef void transform(Index n, const double *F, bint is_transposed, const double *v, double *X,
                    double *spare) noexcept nogil:
    """The congruence of a packed matrix."""
    unpack(n, v, X)
    congruence(n, F, is_transposed, X, spare)


cdef void divide(Index n, const double *lam, double factor, double *X) noexcept nogil:
    """Replace X by the symmetric g with Λ g + g Λ = factor (X + X')."""
    cdef Index i, j
    for j in range(n):
        for i in range(j + 1):
            X[j * n + i] = factor * (X[j * n + i] + X[i * n + j]) / (lam[i] + lam[j])
    mirror(n, X)


cdef void write_factor(Index n, const double *G, double *spare, double *W) noexcept nogil:
    """The matrix of X → G X G' on packed matrices, by columns."""
    cdef Index a, b, i, j
    cdef double weight
    for a in range(n):
        for b in range(a + 1):
            weight = 0.5 if a == b else sqrt(0.5)
            for j in range(n):
                for i in range(j + 1):
                    spare[j * n + i] = weight * (G[a * n + i] * G[b * n + j] + G[b * n + i] * G[a * n + j])
            pack(n, spare, W + packed_at(a, b) * packed_at(n, 0))
