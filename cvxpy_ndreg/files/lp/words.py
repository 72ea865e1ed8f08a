"""The smallest parts of a statement: labels, names, signs, relations and sides."""

from ..values import side
from .tokens import Section

RELATIONS = {
    **dict.fromkeys(("<", "<=", "=<"), "<="),
    **dict.fromkeys((">", ">=", "=>"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}
_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}
NUMBER_STARTS = frozenset("0123456789.")
_NUMBER_WORDS = frozenset(("inf", "infinity", "nan"))
_NAME_STARTS = frozenset("_!\"#$%&()?@`'{}|~")


def is_number(token: str) -> bool:
    return token[:1] in NUMBER_STARTS or token.lower() in _NUMBER_WORDS


def is_name(token: str) -> bool:
    return (token[:1].isalpha() or token[:1] in _NAME_STARTS) and token.lower() not in _NUMBER_WORDS


def read_label(section: Section) -> str:
    if not section.at_label():
        return ""
    name = section.take()
    section.take()
    return name


def at_name(section: Section) -> bool:
    return is_name(section.peek()) and not section.at_label()


def read_name(section: Section) -> str:
    if not at_name(section):
        raise section.expected("a variable")
    return section.take()


def read_sign(section: Section) -> float:
    sign = 1.0
    while section.peek() in ("+", "-"):
        if section.take() == "-":
            sign = -sign
    return sign


def read_relation(section: Section, wanted: str) -> str:
    if section.peek() not in RELATIONS:
        raise section.expected(wanted)
    return RELATIONS[section.take()]


def read_side(section: Section) -> float:
    sign = read_sign(section)
    if not is_number(section.peek()):
        raise section.expected("a number")
    return sign * side(section.take())


def read_leading_side(section: Section) -> list[tuple[str, float]]:
    """The `2 <=` of `2 <= x`, turned round to `>= 2`, if there is one."""
    start = section.position
    sign, token = read_sign(section), section.take()
    if is_number(token) and section.peek() in RELATIONS:
        return [(_REVERSED[RELATIONS[section.take()]], sign * side(token))]
    section.position = start
    return []
