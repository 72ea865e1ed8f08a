"""The cones' part of the Newton system, written as ordinary columns and rows.

A cone's Θ = W² = η² B² is not diagonal. The system sees only a matrix with a fixed pattern and a diagonal,
so it stays quasi-definite, and every ordering and factorization applies.

A small cone's columns A_K are replaced by A_K W, with a diagonal of 1.

For a large one, B² has the eigenvalues Λ and 1 / Λ along two unit vectors p and q, and 1 elsewhere:

        B² = (I + (Λ - 1) q q')⁻¹ + (Λ - 1) p p'.

So its columns stay as they are, with the diagonal 1 / η². The term in p is one more column,
η sqrt(Λ - 1) A_K p, and the term in q is one more row, sqrt(Λ - 1) q' / η, with a slack column of its own.
"""

cimport cython
from libc.math cimport sqrt

from ...forms._standard cimport SMALL_CONE, StandardForm
from ...linalg.sparse._matrix cimport Matrix, allocate, entries, length, tail
from ...linalg.sparse._vectors cimport Index, ints, reals
from ._jordan cimport tail_norm


@cython.final
cdef class Blocks:
    """`A` is the Newton system's matrix. Large cone number k has the columns first_extra + 2k and the next.

    For each entry of the form's A within a cone, `place` is its position among the cone's rows.
    """

    def __init__(self, StandardForm form):
        self.form, self.first_extra = form, form.n - 2 * (form.m - form.rows)
        if form.cones.shape[0]:
            self.find_pattern(form, touched_rows(form))
            self.list_changing(form)
        else:
            self.A = form.A

    cdef int find_pattern(self, StandardForm form, Matrix touched) except -1:
        cdef Matrix F = form.A
        cdef Index j, k, p, size, first = form.lowers, count = entries(F), large = 0, base = F.start[first]
        cdef int[::1] position = ints(form.m)
        self.place, self.work = ints(F.start[form.first_free] - base), reals(form.m + 1)
        for k in range(touched.columns):
            size = form.cones[k]
            count += size * length(touched, k) if size <= SMALL_CONE else size + length(touched, k) + 1
        self.A = allocate(form.m, form.n, count)
        for j in range(first):
            append_column(self.A, j, F, j)
        for k in range(touched.columns):
            size = form.cones[k]
            for p in range(length(touched, k)):
                position[touched.index[touched.start[k] + p]] = p
            for p in range(F.start[first], F.start[first + size]):
                self.place[p - base] = position[F.index[p]]
            for j in range(first, first + size):
                if size <= SMALL_CONE:
                    append_column(self.A, j, touched, k)
                else:
                    append_column(self.A, j, F, j)
                    append_entry(self.A, j, form.rows + large)
            first, large = first + size, large + (size > SMALL_CONE)
        for j in range(first, self.first_extra):
            append_column(self.A, j, F, j)
        j, large = self.first_extra, 0
        for k in range(touched.columns):
            if form.cones[k] > SMALL_CONE:
                append_column(self.A, j, touched, k)
                self.A.start[j + 2] = self.A.start[j + 1]
                append_entry(self.A, j + 1, form.rows + large)
                j, large = j + 2, large + 1
        return 0

    cdef int list_changing(self, StandardForm form) except -1:
        """The entries of A that depend on the scaling."""
        cdef Index j, k, p, first = form.lowers, count = 0
        cdef int[::1] changing = ints(entries(self.A) - self.A.start[first])
        for k in range(form.cones.shape[0]):
            for j in range(first, first + form.cones[k]):
                for p in range(self.A.start[j] if form.cones[k] <= SMALL_CONE else self.A.start[j + 1] - 1,
                               self.A.start[j + 1]):
                    changing[count], count = p, count + 1
            first += form.cones[k]
        for p in range(self.A.start[self.first_extra], entries(self.A)):
            changing[count], count = p, count + 1
        self.changing = changing[:count]
        return 0

    cdef inline void combine(self, Index j, double factor, double *out) noexcept nogil:
        """Add a multiple of the form's column j to `out`, which has an entry for each of its cone's rows."""
        cdef Index p, base = self.form.A.start[self.form.lowers]
        for p in range(self.form.A.start[j], self.form.A.start[j + 1]):
            out[self.place[p - base]] += factor * self.form.A.value[p]

    cdef void write_small(self, Index first, Index size, const double *w, double eta) noexcept nogil:
        """A_K B = A_K (e + w)(e + w)' / (1 + w0) - A_K J."""
        cdef Index i, t, rows = length(self.A, first)
        cdef double factor
        cdef double *out
        for i in range(rows):
            self.work[i] = 0
        for t in range(size):
            self.combine(first + t, w[t] + (t == 0), &self.work[0])
        for t in range(size):
            out, factor = tail(self.A.value, self.A.start[first + t]), eta * w[t] / (1 + w[0]) if t else eta
            for i in range(rows):
                out[i] = factor * self.work[i]
            self.combine(first + t, eta if t else -eta, out)

    cdef void write_large(self, Index first, Index size, const double *w, double eta,
                          Index extra) noexcept nogil:
        cdef Index i, t
        cdef Axis axis = axis_of(size, w)
        cdef double *out = tail(self.A.value, self.A.start[extra])
        for i in range(length(self.A, extra)):
            out[i] = 0
        for t in range(size):
            self.combine(first + t, eta * (axis.slope * w[t] if t else axis.head), out)
            self.A.value[self.A.start[first + t + 1] - 1] = (-axis.slope * w[t] if t else axis.head) / eta


cdef Axis axis_of(Index size, const double *w) noexcept nogil:
    """sqrt(Λ) is `stretch`, and Λ - 1 = 2 ‖w1‖ stretch."""
    cdef double norm = tail_norm(size, w), head = sqrt(norm * (w[0] + norm))
    return Axis(head, head / norm if norm > 0 else 0, w[0] + norm)


cdef Matrix touched_rows(StandardForm form):
    """A column for each cone, with the rows in which it has an entry."""
    cdef Index k, p, count = 0, first = form.lowers
    cdef Matrix A = form.A
    cdef Matrix touched = allocate(form.m, form.cones.shape[0], A.start[form.first_free] - A.start[first])
    cdef int[::1] seen = ints(form.m, -1)
    for k in range(touched.columns):
        for p in range(A.start[first], A.start[first + form.cones[k]]):
            if seen[A.index[p]] != k:
                seen[A.index[p]], touched.index[count] = k, A.index[p]
                count += 1
        touched.start[k + 1] = count
        first += form.cones[k]
    return touched.transposed().transposed()


cdef inline void append_column(Matrix A, Index j, Matrix source, Index k) noexcept:
    cdef Index p, end = A.start[j]
    for p in range(source.start[k], source.start[k + 1]):
        A.index[end], A.value[end] = source.index[p], source.value[p]
        end += 1
    A.start[j + 1] = end


cdef inline void append_entry(Matrix A, Index j, Index row) noexcept:
    A.index[A.start[j + 1]], A.value[A.start[j + 1]] = row, 1
    A.start[j + 1] += 1
