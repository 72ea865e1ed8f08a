"""Compile the kernels. NDREG_CHECKED=1 builds them with bounds checks on.

Nine tenths of the C that Cython writes is glue between Python and the loops, and the build's time goes into
optimizing it. So the glue is kept small and optimized lightly, and only the loops get the full effort.
"""

import multiprocessing
import os
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("NDREG_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build/release"
# Cython's memoryview support is compiled once, into this module, instead of once for each kernel.
RUNTIME = "cvxpy_ndreg._cython_runtime"
# Each job takes two seconds to load Cython, so more would gain little.
JOBS = min(os.cpu_count() or 1, 8)

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}
# Runs in each process that translates. A memoryview is copied by value, with room for this many dimensions
# (of which one fewer can be used) rather than eight. All modules must agree on it.
PREPARE_CYTHON = """
import gc, Cython.Compiler.Options
Cython.Compiler.Options.buffer_max_dims = 2
gc.set_threshold(100_000)
"""

LIGHTLY = """
#if defined(__GNUC__) && !defined(__clang__)
#define NDREG_GLUE __attribute__((optimize("O1")))
#else
#define NDREG_GLUE
#endif
"""
# These would be inlined at every assignment of a memoryview.
BULKY = re.compile(
    r"CYTHON_INLINE(?=\s+\w+\s+__Pyx_(INC_MEMVIEW|XCLEAR_MEMVIEW|PyObject_to_MemoryviewSlice))"
)
FUNCTION = re.compile(r"^static (?!CYTHON_INLINE)[^\n;(=]*\b(__[Pp]yx_\w+)\([^;{]*\{\n.*?^\}", re.M | re.S)
COMMENT = re.compile(r"/\*.*?\*/", re.S)


def is_glue(name: str, code: str) -> bool:
    """Cython's own functions are glue, and so are those of ours that handle Python objects without a loop."""
    if not re.search(r"__pyx_(f|pf|gb)_", name):
        return True
    return "__Pyx_RefNannySetupContext" in code and not re.search(r"\b(for|while) \(", COMMENT.sub("", code))


def mark_glue(source: Path) -> None:
    """Whatever a later Cython words differently stays unmarked, and only takes longer to compile."""
    banner, code = source.read_text("utf-8").split("\n", 1)
    if not code.startswith(LIGHTLY):
        code = BULKY.sub("CYTHON_UNUSED", code)
        code = FUNCTION.sub(lambda found: "NDREG_GLUE " * is_glue(found[1], found[0]) + found[0], code)
        source.write_text(f"{banner}\n{LIGHTLY}{code}", "utf-8")


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        # Spawned, as they must be on Windows, so that every system builds in the same way.
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(JOBS, context, exec, (PREPARE_CYTHON, {})) as self.translators:
            super().build_extensions()

    def build_extension(self, extension: Extension) -> None:
        source = Path(BUILD, *extension.name.split(".")).with_suffix(".c")
        (translated,) = self.translators.submit(
            cythonize,
            [Extension(extension.name, [name for name in extension.sources if name.endswith(".pyx")])],
            build_dir=BUILD,
            force=source.exists() and source.stat().st_mtime < Path("setup.py").stat().st_mtime,
            shared_utility_qualified_name=RUNTIME,
            compiler_directives=DIRECTIVES,
        ).result()
        mark_glue(source)
        extension.sources, extension.depends = translated.sources, translated.depends
        extension.extra_compile_args, extension.extra_link_args = self.flags(extension.name)
        super().build_extension(extension)

    def flags(self, module: str) -> tuple[list[str], list[str]]:
        """For compiling and linking. Compensated sums need IEEE arithmetic, whatever CFLAGS asks for."""
        if self.compiler.compiler_type == "msvc":
            return ["/fp:precise"], []
        strict = ["-fno-fast-math"]
        if CHECKED or module == RUNTIME:
            return ["-g0", "-O1", *strict], strict
        return ["-g0", "-O3", *strict, "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math"], strict


def extensions() -> list[Extension]:
    """The longest first, so that no core waits for it at the end."""
    paths = sorted(Path("cvxpy_ndreg").rglob("*.pyx"), key=lambda path: (-path.stat().st_size, path))
    kernels = [
        Extension(".".join(path.with_suffix("").parts), [path.as_posix()], include_dirs=["."])
        for path in paths
    ]
    return [Extension(RUNTIME, []), *kernels]


if __name__ == "__main__":
    setup(
        ext_modules=extensions(),
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
    )
