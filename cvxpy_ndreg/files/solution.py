"""Writing a solution by name, as CSV."""

import csv
import math
import re
from pathlib import Path

from ..result import Result
from .model import Model, row_values

# Where a spreadsheet would see a formula begin. In much of the world it also ends a cell at a semicolon.
_FORMULA = re.compile(r"""(?:^|(?<=[;\t]))(?=['" \r\n]*[-+=@－＋＝＠])""")


def write_solution(path: Path, model: Model, result: Result) -> None:
    """`result` is from `model.solve`. Without a point, the file has just the status.

    A multiplier is the rate at which the objective, in the model's own sense, grows with the active side.
    """
    lines: list[tuple[object, ...]] = [
        ("kind", "name", "value", "multiplier"),
        ("status", result.status, "", ""),
    ]
    if math.isfinite(result.objective):
        sign = -1 if model.maximize else 1
        lines.append(("objective", _as_text(model.name), result.objective, ""))
        for kind, names, values, multipliers in (
            ("column", model.column_names, result.x, result.z),
            ("row", model.row_names, row_values(model, result.x), result.y),
        ):
            entries = zip(names, (values + 0.0).tolist(), (sign * multipliers + 0.0).tolist(), strict=True)
            lines += [(kind, _as_text(name), *numbers) for name, *numbers in entries]
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def _as_text(name: str) -> str:
    """With an apostrophe before a formula. One that had some gets one more, so that names stay distinct."""
    return _FORMULA.sub("'", name)
