"""The calls that differ between Linux, macOS and Windows. `platform.h` does the same for the kernels."""

import ctypes
import mmap
import os
import signal
import sys
from collections.abc import Callable


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def physical_memory() -> int | None:
    """In bytes, or None if the system does not say."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX: its own size and the load in 32 bits each, then seven sizes, the total first.
        status = (ctypes.c_uint64 * 8)(64)
        return status[1] if ctypes.WinDLL("kernel32").GlobalMemoryStatusEx(status) else None
    try:
        pages = os.sysconf("SC_PHYS_PAGES")
        return pages * os.sysconf("SC_PAGE_SIZE") if pages > 0 else None
    except (AttributeError, ValueError, OSError):
        return None


def address_space_limit() -> int | None:
    """The bytes that `ulimit -v` allows, or None without such a limit."""
    return _limit("RLIMIT_AS")


def is_mapping_limited() -> bool:
    """Linux counts private mappings against `ulimit -d` too."""
    return _limit("RLIMIT_AS") is not None or _limit("RLIMIT_DATA") is not None


def _limit(name: str) -> int | None:
    if sys.platform == "win32":  # A failed import takes longer than a tiny solve, each time.
        return None
    try:
        import resource
    except ImportError:
        return None
    limit = resource.getrlimit(getattr(resource, name))[0]
    return None if limit == resource.RLIM_INFINITY else limit


def can_map(size: int) -> bool:
    """Whether so many bytes can be had now. They are not touched, so this takes no memory."""
    try:
        mmap.mmap(-1, size, access=mmap.ACCESS_COPY).close()
    except (OSError, OverflowError):
        return False
    return True


def on_fork(**hooks: Callable[[], object]) -> None:
    """`os.register_at_fork`, where processes can fork."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(**hooks)


def block_sigpipe() -> None:
    """Make this thread's writes to a closed pipe fail, even in a program that has SIGPIPE end it."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGPIPE])
