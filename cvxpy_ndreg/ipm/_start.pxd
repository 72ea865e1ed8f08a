from ..linalg.newton._refinement cimport Refinement
from ._iterate cimport Iterate
from ._stepper cimport Stepper


cpdef write_weights(Stepper stepper, double free_weight)
cpdef least_squares(Stepper stepper, Refinement newton, bint refine)
cpdef shift_inside(Iterate w, double least)
