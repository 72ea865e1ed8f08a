"""From an interior optimum of an LP to an optimal vertex."""

from .vertex import NoVertex, require_linear, to_vertex

__all__ = ["NoVertex", "require_linear", "to_vertex"]
