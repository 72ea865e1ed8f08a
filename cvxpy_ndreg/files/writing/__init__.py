"""Writing a model as an MPS or LP file that other solvers read too."""

from .destination import Destination

__all__ = ["Destination"]
