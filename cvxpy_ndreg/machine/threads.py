"""How many threads to use, and keeping the BLAS from starting its own.

The supernodal factorization runs its own threads, each calling the BLAS. The BLAS's thread count
belongs to the whole process, so it is lowered while any solve runs and restored after the last.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import scipy.linalg  # noqa: F401  (loads the BLAS that the kernels call, so that it is found below)
from threadpoolctl import ThreadpoolController


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def loaded_blas() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def blas_threads(libraries: list[Any], count: int) -> Iterator[None]:
    before = [library.get_num_threads() for library in libraries]
    for library in libraries:
        library.set_num_threads(count)
    try:
        yield
    finally:
        for library, threads in zip(libraries, before, strict=True):
            library.set_num_threads(threads)


class _SerialBlas:
    """A context that any number of threads may be inside at once."""

    def __init__(self) -> None:
        self._libraries = loaded_blas()
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = blas_threads(self._libraries, 1)
                self._limit.__enter__()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.__exit__(None, None, None)


serial_blas = _SerialBlas()
