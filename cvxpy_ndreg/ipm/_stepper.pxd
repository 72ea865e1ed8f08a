cimport cython

from ..linalg.newton._refinement cimport Refinement
from ._iterate cimport Direction, Iterate, Pair
from .cones._orthant cimport Orthant
from .cones._second_order cimport SecondOrderCones


@cython.final
cdef class Stepper:
    cdef readonly Iterate point
    cdef readonly Refinement newton
    cdef readonly Direction direction, trial
    cdef readonly Orthant orthant
    cdef readonly SecondOrderCones cones
    cdef public double dx_size, dy_size, step_length
    cdef public double primal_lead, dual_lead
    cdef Direction tau_direction
    cdef double tau_pivot

    cpdef int scale(self) except -1
    cpdef int toward(self, double target, bint refine) except -1
    cpdef int correct(self, double target, double weight) except -1
    cpdef int recentre(self, double primal_step, double dual_step, double low, double high,
                       bint refine) except -1
    cpdef double blend_trial(self) noexcept
    cpdef double mu_after(self, double primal_step, double dual_step) noexcept
    cpdef Pair guarded_steps(self, double share, double least, double most) noexcept
    cdef double curvature_size(self) noexcept
    cpdef int advance(self, double primal_step, double dual_step) except -1
    cdef Direction spare(self)
    cdef tuple take_previous(self)
    cdef void write_diagonal(self, double[::1] diagonal) noexcept nogil
    cdef int redirect(self, double target, double second, bint refine) except -1
    cdef void move_into(self, Direction new, Iterate w, Direction d, double primal_step,
                        double dual_step) noexcept nogil
    cdef int aim(self, Direction d, double target, double second, bint refine) except -1 nogil
    cdef int solve(self, Direction d, bint refine) except -1 nogil
    cdef void limit(self, Direction d) noexcept nogil
    cdef int prepare_tau(self) except -1
    cdef void move_tau(self, Direction d, double kappa_aim) noexcept nogil
