from ..cones._product cimport Product
from ..forms._standard cimport StandardForm
from ._iterate cimport Direction, Iterate, Pair


cpdef double mu_after(Iterate w, Direction d, double primal_step, double dual_step) noexcept
cpdef Pair guarded_steps(Iterate w, Direction d, double share, double least, double most) noexcept
cpdef Pair steps_near_path(Product product, Iterate w, Direction d, double primal, double dual) noexcept
cdef double curvature_size(StandardForm form, Direction d) except -1
