from ..linalg.sparse._vectors cimport Index

cdef enum:
    MOST_STEPS = 64


cdef inline Index lanczos_room(Index n) noexcept nogil:
    return (MOST_STEPS + 2) * n


cdef double steepest_fall(Index n, const double *U, const double *D, double least,
                          double *room) noexcept nogil
