"""The limits that Linux's control groups put on this process, as in a container or a batch job.

A group's limit binds all the groups below it, so the least one on the way up counts. Versions 1 and 2 may be
mounted side by side. On other systems none of these files exist, and there is no limit.
"""

import functools
import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


@functools.cache  # Reading the files takes longer than a small solve.
def cpu_quota() -> int | None:
    """The cores' worth of time that this process may use, rounded up."""
    quotas = []
    for group in _groups("cpu"):
        match _numbers(group / "cpu.max") or _numbers(
            group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"
        ):
            case [quota, period] if quota and period:  # No quota is written as "max" or -1.
                quotas.append(math.ceil(quota / period))
    return min(quotas, default=None)


def memory_quota() -> int | None:
    """In bytes."""
    limits = []
    for group in _groups("memory"):
        limits += _numbers(group / "memory.max", group / "memory.limit_in_bytes")
        # Version 1 also tells the limit of the groups above, which a container cannot see.
        limits += map(int, re.findall(r"hierarchical_memory_limit (\d+)", _text(group / "memory.stat")))
    return min(limits, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's groups, and of those above them."""
    paths = {}
    for controllers, path in re.findall(r"^\d+:([^:]*):(.*)$", _text(PROCESS / "cgroup"), re.MULTILINE):
        if not controllers or controller in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = re.findall(
        r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$", _text(PROCESS / "mountinfo"), re.MULTILINE
    )
    for root, folder, kind, options in mounts:
        if kind in paths and (kind == "cgroup2" or controller in options.split(",")):
            # A container's mount may start below the top, or show its own group under another name.
            path, root = paths[kind], _unescaped(root)
            below = path.relative_to(root) if path.is_relative_to(root) else PurePosixPath()
            yield from (Path(_unescaped(folder), part) for part in (below, *below.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _numbers(*files: Path) -> list[int]:
    return [int(word) for file in files for word in _text(file).split() if word.isdigit()]


def _text(file: Path) -> str:
    try:
        return file.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
