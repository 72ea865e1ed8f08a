"""Room for OpenBLAS's buffers, under a limit on address space.

OpenBLAS maps a buffer for each call that runs beside the others, and keeps it for later calls. If it cannot,
it tries again for ever, deaf to Ctrl-C, or in newer versions ends the process. To check for room would not be
enough, since the solve may use it up before its first call. So OpenBLAS is made to map its buffers at once.
"""

import ctypes
import functools
import threading
from typing import Any

from threadpoolctl import ThreadpoolController

from .system import can_map, is_mapping_limited, on_fork
from .threads import available_threads, library_owner, may_be_ours

MIB = 2**20
# OpenBLAS does not tell the size of a buffer. That of SciPy's and NumPy's wheels is less than the default.
WHEEL_BUFFER, DEFAULT_BUFFER = 32 * MIB, 128 * MIB
# For a buffer's guard page, and what Python allocates between the check and the mapping.
MARGIN = 2 * MIB
# A further thread takes a buffer, a stack and a heap. It must not take the room that the factor needs.
ROOM_PER_THREAD = 256 * MIB


class BlasRoom:
    """A context for work that calls the BLAS. It gives the `threads` to use, or raises MemoryError.

    Without a limit they are the ones that were asked for.
    """

    def __init__(self, threads: int | None) -> None:
        self._threads = threads

    def __enter__(self) -> int | None:
        if not is_mapping_limited():
            return self._threads
        threads = self._threads or available_threads()
        while threads > 1 and not can_map((threads - 1) * ROOM_PER_THREAD):
            threads //= 2
        with _lock:
            for pool in _pools():  # NumPy's BLAS is never called by a factorization's threads.
                pool.fill(sum(_inside.values()) + threads if pool.is_ours else len(_inside) + 1)
            _inside[self] = threads
        return threads

    def __exit__(self, *error: object) -> None:
        if self in _inside:
            with _lock:
                del _inside[self]


class _Pool:
    """One library's buffers."""

    def __init__(self, library: Any) -> None:
        self.is_ours = may_be_ours(library.filepath)
        self._size = WHEEL_BUFFER if library_owner(library.filepath) else DEFAULT_BUFFER
        self._take = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("blas_memory_alloc", library.dynlib))
        self._give_back = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(("blas_memory_free", library.dynlib))
        self._count = 0

    def fill(self, count: int) -> None:
        if count <= self._count:
            return
        taken = []
        try:
            for _ in range(count):
                if not can_map(self._size + MARGIN):
                    raise MemoryError(
                        f"the limit on this process's memory (ulimit -v or -d) leaves no room for the "
                        f"{self._size // MIB} MiB that OpenBLAS works in"
                    )
                taken.append(self._take(0))
        finally:
            for buffer in taken:
                self._give_back(buffer)
        self._count = count


@functools.cache
def _pools() -> list[_Pool]:
    return [
        _Pool(library)
        for library in ThreadpoolController().select(internal_api="openblas").lib_controllers
        if (may_be_ours(library.filepath) or library_owner(library.filepath) == "numpy")
        and hasattr(library.dynlib, "blas_memory_alloc")
    ]


def _forget_other_threads() -> None:
    global _lock
    _lock = threading.Lock()
    _inside.clear()


_lock = threading.Lock()
_inside: dict[BlasRoom, int] = {}
on_fork(after_in_child=_forget_other_threads)
