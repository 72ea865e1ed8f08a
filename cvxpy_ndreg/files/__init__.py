"""Reading and writing MPS, QPS and LP model files."""

from .errors import ModelFileError
from .model import Model
from .reader import read

__all__ = ["Model", "ModelFileError", "read"]
