from ..sparse._vectors cimport Index


cdef void subtract_product(Index rows, Index columns, Index depth, const double *L, Index ld, const double *W,
                           Index ldw, double keep, double *C, Index ldc) noexcept nogil
cdef void weigh(Index rows, Index depth, const double *L, Index ld, const double *pivot, double *W,
                double *magnitude) noexcept nogil
cdef Index factor_block(Index rows, Index columns, double *L, Index ld, const double *sign, double *pivot,
                        double *magnitude, double *W) noexcept nogil
