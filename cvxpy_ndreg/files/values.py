"""Numbers as model files spell them."""

import math

from .errors import Fault, quoted

# Files write infinity as 1e20 or 1e30.
INFINITE_SIDE = 1e20


def number(text: str) -> float:
    """Any value but NaN. Fortran's 1.5D+02 is accepted, and Python's 1_000 is not."""
    try:
        value = float(text)
    except ValueError:
        try:
            value = float(text.lower().replace("d", "e"))
        except ValueError:
            hint = ": use a decimal point and no thousands separator" if "," in text else ""
            raise Fault(f"{quoted(text)} is not a number{hint}") from None
    if math.isnan(value):
        raise Fault(f"{quoted(text)} is not a number: NaN is not allowed")
    if "_" in text:
        raise Fault(f"{quoted(text)} is not a number")
    return value


def coefficient(text: str) -> float:
    value = number(text)
    if math.isinf(value):
        raise Fault(f"a coefficient must be finite, not {quoted(text)}")
    return value


def side(text: str) -> float:
    """A bound, a right-hand side or a range."""
    value = number(text)
    return value if abs(value) < INFINITE_SIDE else math.copysign(math.inf, value)


def spelled(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value) + 0.0).removesuffix(".0")
