"""Compile the kernels. NDREG_CHECKED=1 builds them with bounds checks on."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("NDREG_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/release"
# Cython's memoryview support is compiled once, into this module, instead of once for each kernel.
RUNTIME = "cvxpy_ndreg._cython_runtime"
FLAGS = ["-g0", "-O1"] if CHECKED else ["-g0", "-O3", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math"]
JOBS = os.cpu_count() or 1

kernels = [
    Extension(
        ".".join(path.with_suffix("").parts), [path.as_posix()], include_dirs=["."], extra_compile_args=FLAGS
    )
    for path in sorted(Path("cvxpy_ndreg").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        [Extension(RUNTIME, [], extra_compile_args=["-g0", "-O1"]), *kernels],
        build_dir=BUILD,
        nthreads=JOBS,
        shared_utility_qualified_name=RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
)
