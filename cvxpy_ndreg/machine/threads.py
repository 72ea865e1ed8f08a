"""How many threads to use, and keeping the BLAS from starting its own.

The supernodal factorization runs its own threads, each calling the BLAS, and a BLAS that splits a sum among
threads rounds it differently. So every thread that works on a solve does so inside `serial_blas`.
A count often belongs to the whole process, and then also changes the speed and the rounding of the user's own
work in other threads. So a library that the kernels cannot be calling, such as NumPy's own, is left alone.

threadpoolctl finds the libraries, but the counts are set through their own C functions. Since version 3.8,
threadpoolctl gives OpenBLAS to the first thread that sets it and silently ignores the others, so using it
would lose both our changes and the user's.
"""

import os
import re
import sys
from itertools import product
from pathlib import Path
from typing import Any

import scipy.linalg  # noqa: F401  (loads the BLAS that the kernels call, so that it is found below)
from threadpoolctl import ThreadpoolController

from ._blas_limit import BlasLimit, ThreadCount
from .cgroups import cpu_quota
from .system import on_fork, usable_cores

# A wheel keeps its private libraries in NAME.libs or NAME/.dylibs.
PRIVATE = re.compile(r"/(\w+)(?:\.libs|/\.dylibs)/[^/]+$")
OUR_PROVIDERS = ("scipy", "scikit_sparse", "sksparse")
# A BLAS keeps the work on a matrix of a lower order to one thread by itself.
NEVER_THREADED = 40

serial_blas = BlasLimit()


def available_threads() -> int:
    return min(filter(None, [usable_cores(), cpu_quota(), _allotted_threads()]))


def _allotted_threads() -> int | None:
    """joblib and cluster schedulers set this variable. It may list a count for each level of nesting."""
    count = re.fullmatch(r"\s*([0-9]{1,9})\s*(,.*)?", os.environ.get("OMP_NUM_THREADS", ""))
    return int(count[1]) if count else None


def find_blas() -> None:
    """Put those of our libraries that are now loaded under `serial_blas`."""
    for library in ThreadpoolController().select(user_api="blas").lib_controllers:
        if may_be_ours(library.filepath) and (count := _thread_count(library)):
            serial_blas.libraries.setdefault(library.filepath, count)


def library_owner(path: str) -> str | None:
    """The package in whose wheel a library came."""
    owner = PRIVATE.search(Path(path).as_posix())
    return owner[1] if owner else None


def may_be_ours(path: str) -> bool:
    return library_owner(path) in (None, *OUR_PROVIDERS)


def _thread_count(library: Any) -> ThreadCount | None:
    """None for a library with no count of its own, such as FlexiBLAS, whose back end is found by itself."""
    is_mkl = is_per_thread = library.internal_api == "mkl"
    if is_mkl:
        read, write = "MKL_Get_Max_Threads", "MKL_Set_Num_Threads_Local"
    elif library.internal_api == "blis":
        read, write = "bli_thread_get_num_threads", "bli_thread_set_num_threads"
    elif library.internal_api != "openblas":
        return None
    elif library.threading_layer == "openmp" and sys.platform != "win32":  # There, OpenMP's count is shared.
        read, write, is_per_thread = "omp_get_max_threads", "omp_set_num_threads", True
    else:
        read, write = "openblas_get_num_threads", "openblas_set_num_threads"
    for prefix, suffix in product(("", "scipy_"), ("", "64_", "_64")):
        reader, writer = (getattr(library.dynlib, prefix + name + suffix, None) for name in (read, write))
        if reader and writer:
            return ThreadCount(reader, writer, is_per_thread, returns_undo=is_mkl)
    return None


find_blas()
on_fork(after_in_child=serial_blas.forget_other_threads)
