"""Writing a model as an MPS or LP file that other solvers read too."""

from .cones import with_cones
from .destination import Destination

__all__ = ["Destination", "with_cones"]
