from ._core cimport Core


cdef bint finds_proof(Core core, checks) except -1
