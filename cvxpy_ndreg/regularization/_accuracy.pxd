from ..ipm._core cimport Core


cdef double ROUNDING

cdef void require_accuracy(Core core) noexcept
cdef void relax_by_leads(Core core) noexcept
