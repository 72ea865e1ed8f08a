"""Between a product of cones and what people write: the argument `cones`, and a program's name."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cones import Cones, product_of
from ._second_order import SECOND_ORDER
from .named import NamedCone


def of_sizes(sizes: NDArray[np.int64]) -> Cones:
    """A number is a second-order cone of that size."""
    return Cones([SECOND_ORDER], 0, sizes)


def listed(entries: Sequence[Any], sizes: NDArray[np.int64]) -> Cones:
    """Where an entry is no `NamedCone`, `sizes` has the number that it is."""
    parts: list[Cones] = []
    for is_named, group in groupby(enumerate(entries), lambda item: isinstance(item[1], NamedCone)):
        places, run = zip(*group, strict=True)
        parts += [cone.as_cones() for cone in run] if is_named else [of_sizes(sizes[list(places)])]
    return product_of(parts)


def name_of_program(cones: Cones) -> str:
    names = sorted({kind.name for kind in cones.present})
    return "SOCP" if names == [SECOND_ORDER.name] else f"{' and '.join(names)} cone program"
