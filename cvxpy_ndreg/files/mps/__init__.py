"""MPS files, and QPS files, which add a section for Q."""

from .sections import parse_mps

__all__ = ["parse_mps"]
