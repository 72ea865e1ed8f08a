"""Making names differ from each other."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable


def distinct(names: Iterable[str], safe: Callable[[str], str] = str) -> tuple[str, ...]:
    """A name that is safe as it is goes to the first that has it. The others get _2, _3 and so on."""
    given = list(names)
    chosen = [safe(name) for name in given]
    owners: dict[str, int] = {}
    for k in sorted(range(len(given)), key=lambda k: chosen[k] != given[k]):
        owners.setdefault(chosen[k], k)
    counts: dict[str, int] = defaultdict(lambda: 1)
    for k, stem in enumerate(chosen):
        while owners.setdefault(chosen[k], k) != k:
            counts[stem] += 1
            chosen[k] = f"{stem}_{counts[stem]}"
    return tuple(chosen)


def unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name += "_"
    return name
