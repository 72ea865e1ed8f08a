"""Writing a model as an MPS or LP file that other solvers read too."""

from .cones import require_writable, with_cones
from .destination import Destination

__all__ = ["Destination", "require_writable", "with_cones"]
