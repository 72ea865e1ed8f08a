"""Named sets of problems: the generated models, or the files of a folder."""

import json
from collections.abc import Callable, Iterable, Sequence
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from .models import MODELS, generate
from .options import UsageError
from .problem import Problem, load

Suite = dict[str, Callable[[], Problem]]
"""How to get each problem, so that only one need be in memory at a time."""

EXTENSIONS = (".npz", ".mps", ".qps", ".lp")


def select(names: Iterable[str], only: str, skip: str) -> list[str]:
    def matches(name: str, patterns: str) -> bool:
        return any(fnmatchcase(name, pattern) for pattern in patterns.split(","))

    return [name for name in names if matches(name, only) and not matches(name, skip)]


def model_suite(size: float, only: str = "*", skip: str = "", seed: int = 0) -> Suite:
    return {name: partial(generate, name, size, seed) for name in select(MODELS, only, skip)}


def folder_suite(folder: Path, only: str = "*", skip: str = "") -> Suite:
    """The folder's optima.json, if it has one, maps names to objectives, "infeasible" or "unbounded"."""
    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    paths: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
        if plain.suffix.lower() in EXTENSIONS and paths.setdefault(plain.stem, path) != path:
            raise UsageError(f"{paths[plain.stem]} and {path} have the same name")
    if not paths:
        raise UsageError(f"{folder} has no {', '.join(EXTENSIONS)} file")
    record = folder / "optima.json"
    known = json.loads(record.read_text()) if record.exists() else {}
    return {name: partial(load, paths[name], known.get(name)) for name in select(paths, only, skip)}


def folder_suites(folders: Sequence[Path], only: str, skip: str) -> dict[str, Suite]:
    suites = {folder.resolve().name: folder_suite(folder, only, skip) for folder in folders}
    if len(suites) < len(folders):
        raise UsageError("the folders must have different names")
    return non_empty(suites)


def non_empty(suites: dict[str, Suite]) -> dict[str, Suite]:
    if not any(suites.values()):
        raise UsageError("--only and --skip leave no problem to run")
    return {title: suite for title, suite in suites.items() if suite}
