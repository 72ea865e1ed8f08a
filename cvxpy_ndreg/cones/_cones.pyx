"""A product of cones of any kinds, in any order, and its geometry."""

cimport cython
from cpython.ref cimport PyObject

from ..linalg.sparse._matrix cimport tail
from ..linalg.sparse._vectors cimport Index, cloned, ints, reals
from ._kind cimport Kind, Shear, level_all

import numpy as np


@cython.final
cdef class Cones:
    """Cone k is of the kind kinds[label[k]], and has the entries from start[k] to start[k + 1].

    If the caller's cones were put in other coordinates, `rewriting` is the matrix that takes their entries
    to these. The methods take vectors of `size` entries, and do for each cone what `Kind` describes.
    """

    def __init__(self, kinds=(), label=(), sizes=(), parameter=0.0, rewriting=None):
        cdef Index k
        cdef Kind kind
        cdef const int[::1] lengths = np.ascontiguousarray(sizes, np.intc)
        if len(kinds) > MOST_KINDS:
            raise ValueError(f"a product has at most {MOST_KINDS} kinds of cone, not {len(kinds)}")
        self.kinds, self.count, self.rewriting = tuple(kinds), lengths.shape[0], rewriting
        self.label = np.full(self.count, label, np.intc)
        self.parameter = np.full(self.count, parameter, float)
        for k, kind in enumerate(self.kinds):
            self.by_label[k] = <PyObject *> kind
        self.start = ints(self.count + 1)
        for k in range(self.count):
            self.start[k + 1] = self.start[k] + lengths[k]
        self.size = self.start[self.count]
        self.centre = reals(self.size)
        for k in range(self.count):
            self.degree += (<Kind> kind_of(self, k)).degree(self.cone(k))
            (<Kind> kind_of(self, k)).centre(self.cone(k), &self.centre[self.start[k]])

    def __len__(self):
        return self.count

    def __getitem__(self, chosen):
        """The product of some of the cones, in their own coordinates."""
        label, parameter = np.asarray(self.label)[chosen], np.asarray(self.parameter)[chosen]
        return Cones(self.kinds, label, self.sizes[chosen], parameter)

    def __reduce__(self):
        return Cones, (self.kinds, np.array(self.label), self.sizes, np.array(self.parameter), self.rewriting)

    @property
    def sizes(self):
        start = np.asarray(self.start)
        return start[1:] - start[:self.count]

    @property
    def present(self):
        """The kinds of which there is a cone."""
        cdef Index k, labels = 0
        for k in range(self.count):
            labels |= 1 << self.label[k]
        return [kind for k, kind in enumerate(self.kinds) if labels & 1 << k]

    @property
    def has_tilt(self):
        return any([kind.has_tilt for kind in self.present])

    @property
    def is_blurred(self):
        return any([kind.is_blurred for kind in self.present])

    @property
    def large(self):
        """The indices of the cones that are large for their kind."""
        sizes, is_large = self.sizes, np.zeros(self.count, bool)
        for kind in self.present:
            is_large |= self.are(kind) & kind.is_large(sizes)
        return is_large.nonzero()[0]

    def are(self, Kind kind):
        """Mark the cones of this kind."""
        return np.array([other is kind for other in self.kinds], bool).take(self.label)

    def callers_rows(self, rows):
        """The rewriting's rows are orthogonal, so its inverse is its transpose with other lengths."""
        T = self.rewriting
        return rows if T is None else (T.T * (1 / (T * T).sum(axis=1))).tocsr() @ rows

    def callers_multipliers(self, z):
        return z if self.rewriting is None else self.rewriting.T @ z

    def totals(self, v):
        """The sum of each cone's entries."""
        return np.add.reduceat(v, self.start[:self.count]) if self.count else np.zeros(0)

    def outside(self, const double[::1] v, bint is_dual):
        cdef double[::1] depths = np.empty(self.count)
        cdef Index k
        for k in range(self.count):
            depths[k] = (<Kind> kind_of(self, k)).outside(self.cone(k), &v[self.start[k]], is_dual)
        return depths.base

    def admit(self, double[::1] v, const double[::1] size, bint is_dual):
        """With no floor under the sizes."""
        cdef double[::1] shares = np.empty(self.count), no_unit = reals(self.size)
        cdef Index k, at
        for k in range(self.count):
            at = self.start[k]
            shares[k] = self.admit_one(k, &v[at], &size[at], &no_unit[at], is_dual)
        return shares.base

    def tight_steps(self, const double[::1] v, const double[::1] d):
        cdef double[::1] steps = np.empty(self.count)
        cdef Index k, at
        for k in range(self.count):
            at = self.start[k]
            steps[k] = (<Kind> kind_of(self, k)).tight_step(self.cone(k), &v[at], &d[at])
        return steps.base

    def level(self, const double[::1] logs, bint may_tilt=True):
        cdef double[::1] levelled = cloned(logs)
        self.level_entries(tail(levelled, 0), may_tilt)
        return np.asarray(levelled)

    def follow(self, const double[::1] logs, const double[::1] size):
        cdef double[::1] followed = cloned(logs)
        cdef Index k
        for k in range(self.count):
            (<Kind> kind_of(self, k)).follow(self.cone(k), &followed[self.start[k]], &size[self.start[k]])
        return np.asarray(followed)

    def shears(self, const double[::1] logs):
        """`moved`, `by` and `slope`: an entry that is moved is the sheared one plus slope times entry by."""
        cdef int[::1] moved = ints(self.count), by = ints(self.count)
        cdef double[::1] slope = reals(self.count)
        cdef Index k, count = 0
        cdef Shear shear
        for k in range(self.count):
            shear = (<Kind> kind_of(self, k)).shear(self.cone(k), &logs[self.start[k]])
            moved[count], by[count] = self.start[k] + shear.moved, self.start[k] + shear.by
            slope[count], count = shear.slope, count + (shear.slope != 0)
        return moved[:count], by[:count], slope[:count]

    cdef double admit_one(self, Index k, double *v, const double *size, const double *unit,
                          bint is_dual) noexcept nogil:
        """The pointers are to cone k's entries."""
        return (<Kind> kind_of(self, k)).admit(self.cone(k), v, size, unit, is_dual)

    cdef bint is_nonnegative(self, Index k, Index entry) noexcept nogil:
        return (<Kind> kind_of(self, k)).is_nonnegative(self.cone(k), entry)

    cdef void level_entries(self, double *logs, bint may_tilt) noexcept nogil:
        cdef Index k
        for k in range(self.count):
            if may_tilt:
                (<Kind> kind_of(self, k)).level(self.cone(k), logs + self.start[k])
            else:
                level_all(self.cone(k).size, logs + self.start[k])


cdef inline PyObject *kind_of(Cones cones, Index k) noexcept nogil:
    return cones.by_label[cones.label[k]]


def product_of(parts):
    parts = [part for part in parts if part]
    if len(parts) <= 1:
        return parts[0] if parts else NO_CONES
    kinds = list(dict.fromkeys([kind for part in parts for kind in part.kinds]))
    label = [np.array([kinds.index(kind) for kind in part.kinds], np.intc)[part.label] for part in parts]
    sizes, parameter = [part.sizes for part in parts], [part.parameter for part in parts]
    return Cones(kinds, *[np.concatenate([[], *pieces]) for pieces in (label, sizes, parameter)])


NO_CONES = Cones()
