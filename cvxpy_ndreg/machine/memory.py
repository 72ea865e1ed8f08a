"""Refuse a factor that cannot fit, before any of it is allocated."""

import os
import resource
from pathlib import Path

BYTES_PER_ENTRY = 8
# No need to ask the system about a factor with fewer entries than this.
ALWAYS_FITS = 10**7
CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_limit() -> int:
    """The bytes that this process could ever hold."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in map(Path, CGROUP_LIMITS):
        if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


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
