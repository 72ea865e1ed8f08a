"""Quadratic constraints, and the second-order cones that they are solved as."""

from .cones import Cone, NotConvex, stacked, to_cone
from .squares import symmetric_entries

__all__ = ["Cone", "NotConvex", "stacked", "symmetric_entries", "to_cone"]
