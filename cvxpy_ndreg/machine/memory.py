"""Refuse a factor that cannot fit, before any of it is allocated."""

import sys

from .cgroups import memory_quota
from .system import address_space_limit, physical_memory

BYTES_PER_ENTRY = 8
# No need to ask the system about a factor with fewer entries than this.
ALWAYS_FITS = 10**7


def memory_limit() -> int:
    """The bytes that this process could ever hold."""
    return min(filter(None, [sys.maxsize, physical_memory(), address_space_limit(), memory_quota()]))


def fits(entries: float) -> bool:
    return entries < ALWAYS_FITS or entries * BYTES_PER_ENTRY < 0.9 * memory_limit()


def require_room(entries: int, index_bits: int) -> None:
    if entries >= 2 ** (index_bits - 1):
        reason = f"more than {index_bits}-bit indices can count"
    elif not fits(entries):
        reason = f"and {memory_limit() / 2**30:,.1f} GiB of memory is all there is"
    else:
        return
    size = entries * BYTES_PER_ENTRY / 2**30
    raise MemoryError(f"the factor would have {entries:,} entries ({size:,.1f} GiB), {reason}")
