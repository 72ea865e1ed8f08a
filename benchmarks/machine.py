"""The hardware and software that a run was measured on."""

import platform
from contextlib import suppress
from importlib import import_module, metadata
from pathlib import Path

from threadpoolctl import threadpool_info

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.machine.memory import memory_limit
from cvxpy_ndreg.machine.threads import available_threads

PEERS = ("piqp", "clarabel", "highspy", "osqp", "ecos", "qoco", "sdpa-python")
PACKAGES = ("cvxpy", "numpy", "scipy", "scikit-sparse", *PEERS)


def describe_machine() -> dict[str, str]:
    versions = [f"Python {platform.python_version()}", f"cvxpy-ndreg {ndreg.__version__}"]
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return {
        "Hardware": f"{_processor()}, {available_threads()} cores, {memory_limit() / 2**30:.0f} GiB",
        "System": f"{platform.system()} {platform.machine()}",
        "Versions": ", ".join(versions),
        "BLAS": ", ".join(_blas_libraries()),
    }


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _blas_libraries() -> list[str]:
    with suppress(ImportError):
        import_module("sksparse.cholmod")  # CHOLMOD brings a BLAS of its own.
    return sorted(
        f"{library['internal_api']} {library['version']} ({Path(library['filepath']).parent.name})"
        for library in threadpool_info()
        if library["user_api"] == "blas"
    )
