"""The constraints of a conflict as a table: the heaviest first, and those that are alike on one line."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from statistics import median

from .layout import Table, amount_text, table
from .shortfalls import Shortfall

# A conflict of no more constraints is shown in full.
FEW = 8
# Among its like, a constraint stands out if it has this many times their usual weight. So many may.
OUTSTANDING, MOST_OUTSTANDING = 2, 3
NUMBER = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")


def conflict_table(
    title: str, found: Mapping[int, Shortfall], describe: Callable[[int], tuple[str, ...]]
) -> Table:
    """`describe` gives a constraint's name, its text and any notes. Like ones differ only in numbers."""
    lines = {k: describe(k) for k in found}
    heaviest = max((shortfall.weight for shortfall in found.values()), default=0) or 1
    weights = {k: round(found[k].weight / heaviest, 6) for k in found}  # Ties keep the problem's order.
    alike: dict[object, list[int]] = defaultdict(list)
    for k in sorted(found, key=lambda k: -weights[k]):
        alike[NUMBER.sub("#", " ".join(lines[k][:2])) if len(found) > FEW else k].append(k)
    runs = []
    for run in alike.values():
        usual = median(weights[k] for k in run)
        apart = sum(weights[k] > OUTSTANDING * usual for k in run[:MOST_OUTSTANDING])
        runs += [*([k] for k in run[:apart]), run[apart:]]

    def line(run: list[int]) -> tuple[str, ...]:
        first, *others = run
        return *lines[first], _short_by(found[first].amount), _like(sorted(others), lines)

    return table(title, sorted(runs, key=lambda run: (-weights[run[0]], run[0])), line)


def _short_by(amount: float) -> str:
    if math.isnan(amount):
        return ""
    return f"short by {amount_text(amount)}" if amount < math.inf else "no amount will do"


def _like(others: list[int], lines: Mapping[int, tuple[str, ...]]) -> str:
    if not others:
        return ""
    ends = dict.fromkeys(lines[k][0] for k in (others[0], others[-1]))
    return f"and {len(others):,} like it: {' ... '.join(ends)}"
