"""The options that several commands share."""

import math
from argparse import ArgumentParser, ArgumentTypeError


class UsageError(Exception):
    """The command line asks for something that cannot be done."""


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ArgumentTypeError(f"{text} is not a positive finite number")
    return float(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def add_selection(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--only", default="*", metavar="NAMES", help="names or patterns, as in afiro,'pilot*'"
    )
    parser.add_argument("--skip", default="", metavar="NAMES", help="names or patterns to leave out")


def add_limit(parser: ArgumentParser, seconds: float) -> None:
    parser.add_argument(
        "--limit", type=positive, default=seconds, help="seconds for one measurement (%(default)s)"
    )


def add_tolerance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--tol", type=positive, default=1e-6, help="the largest error that passes the check (%(default)s)"
    )


def add_size(parser: ArgumentParser, size: float = 1) -> None:
    parser.add_argument(
        "--size", type=positive, default=size, help="multiplies the nonzeros of generated data (%(default)s)"
    )
