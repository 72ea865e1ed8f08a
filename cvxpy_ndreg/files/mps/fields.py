"""The two ways of cutting a data line of an MPS file into fields. Blank fields are left out."""

from ..errors import Fault

# The fields of fixed format start in columns 2, 5, 15, 25, 40 and 50. Numbers may spill into the gaps.
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(23, 38), slice(39, 47), slice(48, None))
_FIXED_GAPS = (0, 3, 12, 13, 22, 38, 47)
_COMMENT_COLUMNS = (14, 39)


def free_fields(line: str) -> list[str]:
    fields = line.split()
    return fields[: fields.index("$", 1)] if "$" in line and "$" in fields[1:] else fields


def fixed_fields(line: str) -> list[str]:
    if "'MARKER'" in line:
        # Writers put the keywords of a marker in all sorts of columns.
        return line.strip().rsplit(maxsplit=2)
    line = line.expandtabs()
    for start in _COMMENT_COLUMNS:
        if line[start : start + 2].rstrip() == "$":
            line = line[:start]
    if any(line[gap : gap + 1].strip() for gap in _FIXED_GAPS):
        raise Fault("names with spaces need fixed format, with fields at columns 2, 5, 15, 25, 40 and 50")
    return [text for field in _FIXED_FIELDS if (text := line[field].strip())]
