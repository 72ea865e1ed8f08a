from ..cones._product cimport Product
from ._iterate cimport Direction, Iterate


cpdef double blend(Product product, Iterate w, Direction d, Direction trial) noexcept
