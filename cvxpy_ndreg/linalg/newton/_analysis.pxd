cimport cython

from ..factor._factorization cimport Factorization
from ..ordering._symbolic cimport Symbolic
from ..sparse._matrix cimport Matrix
from ..sparse._vectors cimport Index
from ._assembly cimport Assembly


@cython.final
cdef class Plan:
    cdef readonly int[::1] role
    cdef readonly Matrix graph
    cdef readonly Symbolic symbolic
    cdef readonly double products, factor_seconds, solve_seconds, seconds


@cython.final
cdef class Analysis:
    cdef public Index nnz
    cdef public double flops, factor_seconds, solve_seconds
    cdef readonly int[::1] role, order
    cdef readonly Assembly assembly
    cdef readonly Factorization factorization
    cdef Plan plan
    cdef Matrix A, Q, border
    cdef object backend, cliques

    cpdef int build(self) except -1
    cdef int reload(self, Matrix A, Matrix Q) except -1


cpdef Analysis analyse(Matrix A, Matrix Q, backend, Index longest=*, double factorizations=*, cliques=*)
cpdef Analysis extended(Analysis analysis, backend)
