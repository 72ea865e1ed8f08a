"""The order of an LP file's sections, and what is settled once they have all been read."""

import re
from collections.abc import Iterable, Iterator

from .._draft import Draft
from ..errors import Fault, Unreadable, quoted, unsupported
from ..text import Block
from ..unique import distinct, unused
from ._statements import Statements
from ._tokens import Tokens
from .ambiguity import require_unambiguous
from .hyphens import Hyphens
from .keywords import OBJECTIVES, Header

_UNSUPPORTED_SECTIONS = {
    "semicontinuous": "semi-continuous variables",
    "sos": "SOS constraints",
    "general_constraints": "general constraints",
    "lazy_constraints": "lazy constraints",
    "user_cuts": "user cuts",
    "piecewise": "piecewise-linear functions",
}
_STATEMENT = re.compile(r"^[^\S\n]*+[^\s\\]", re.MULTILINE)
_PROBLEM_NAME = re.compile(r"^[^\S\n]*+\\[^\S\n]*+Problem name:(.*)", re.IGNORECASE | re.MULTILINE)
_GUROBI_HEADING = re.compile(r"^\\ LP format - for model browsing", re.MULTILINE)
_END = re.compile(r"^[^\S\n]*+end[\s\\]", re.IGNORECASE | re.MULTILINE)


def parse_lp(text: Iterable[Block]) -> Draft:
    """The text may be passed over more than once."""
    _require_one_objective(Tokens(text))
    draft, hyphens, is_from_gurobi = Draft(), Hyphens(text), False
    for comments in _opening_comments(text):
        names = filter(str.isprintable, map(str.strip, reversed(_PROBLEM_NAME.findall(comments))))
        draft.name = next(names, draft.name)
        is_from_gurobi = is_from_gurobi or _GUROBI_HEADING.search(comments) is not None
    tokens = Tokens(text, None if is_from_gurobi else hyphens.cut)
    statements = Statements(tokens, draft)
    try:
        indented = _read_sections(tokens, statements, draft)
    except Unreadable:
        raise
    except Fault as fault:
        _require_end(tokens)  # The last statement of a truncated file is seldom whole.
        raise Fault(fault.cause, fault.line or tokens.line()) from None
    require_unambiguous(draft.columns, statements.first_lines, indented)
    _name_rows(draft.row_names)
    draft.doubt = hyphens.doubt()
    return draft


def _require_one_objective(tokens: Tokens) -> None:
    header = tokens.next_section()
    if header and tokens.current == "multi-objectives" and tokens.following != ":":
        raise unsupported("multiple objectives", header.line)


def _opening_comments(text: Iterable[Block]) -> Iterator[str]:
    for block in text:
        if statement := _STATEMENT.search(block.text):
            yield block.text[: statement.start()]
            return
        yield block.text


def _read_sections(tokens: Tokens, statements: Statements, draft: Draft) -> dict[str, int]:
    """Returns the first line of each keyword that was indented, as a variable would be."""
    indented: dict[str, int] = {}
    previous = ""
    while header := tokens.next_section():
        if previous:
            _require_order(header, previous)
            if header.text[0].isspace():
                indented.setdefault(header.text.strip(), header.line)
        else:
            draft.maximize = header.kind == "maximize"
        _read_section(header, tokens, statements)
        previous = header.kind
    if previous != "end":
        raise _truncated(tokens.block)
    return indented


def _require_order(header: Header, previous: str) -> None:
    if previous == "end":
        cause = "comes after End"
    elif header.kind in OBJECTIVES:
        cause = "opens a second objective"
    elif header.kind == "constraints" and previous not in OBJECTIVES:
        cause = "must come directly after the objective"
    else:
        return
    raise Fault(f"{quoted(header.text.strip())} {cause}", header.line)


def _read_section(header: Header, tokens: Tokens, statements: Statements) -> None:
    if header.kind in OBJECTIVES:
        statements.read_objective()
    elif header.kind == "constraints":
        statements.read_constraints()
    elif header.kind == "bounds":
        statements.read_bounds()
    elif header.kind in ("integers", "binaries"):
        statements.read_integers(header.kind == "binaries")
    elif tokens.current and header.kind == "end":
        raise Fault(f"{quoted(tokens.take())} comes after End")
    elif tokens.current:  # Only a section with content is refused, because writers emit empty ones.
        raise unsupported(_UNSUPPORTED_SECTIONS[header.kind], header.line)


def _require_end(tokens: Tokens) -> None:
    """As far as can be told without reading on."""
    if tokens.block.is_last and not tokens.has_ended and not _END.search(tokens.block.text):
        raise _truncated(tokens.block) from None


def _truncated(last: Block) -> Fault:
    return Fault("there is no End: the file is truncated", last.last_line())


def _name_rows(names: list[str]) -> None:
    """A row without a label is named by its position. Gurobi lets several rows have one label."""
    labels = set(names)
    if "" in labels:
        names[:] = [name or unused(f"c{i}", labels) for i, name in enumerate(names, 1)]
        labels = set(names)
    if len(labels) < len(names):
        names[:] = distinct(names)
