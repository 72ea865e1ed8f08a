"""What CVXPY does not tell a solver, read from the calls that led to it."""

import sys
import warnings
from collections.abc import Iterator
from types import FrameType

import cvxpy as cp
from cvxpy.reductions.solvers.solving_chain import SolvingChain


def cvxpy_caller() -> FrameType | None:
    """The nearest frame of CVXPY's own. Those of a subclass that calls `super()` may come before it."""
    frame: FrameType | None = sys._getframe(1)
    while frame and not _module(frame).startswith("cvxpy."):
        frame = frame.f_back
    return frame


def is_bisecting() -> bool:
    """Whether this solve is one of the tests of feasibility that `qcp=True` makes."""
    return any(_module(frame) == "cvxpy.reductions.solvers.bisection" for frame in _library_frames())


def problem_in_hand() -> cp.Problem | None:
    """The problem that is being compiled, as the user wrote it."""
    owners = (frame.f_locals.get("self") for frame in _library_frames())
    return next((owner for owner in owners if isinstance(owner, cp.Problem)), None)


def chain_in_hand() -> SolvingChain | None:
    """The reductions that led from the user's problem to the one that is being solved."""
    owners = (frame.f_locals.get("self") for frame in _library_frames())
    return next((owner for owner in owners if isinstance(owner, SolvingChain)), None)


def warn_user(message: str) -> None:
    """Warn at the user's call, however deep within CVXPY this is."""
    warnings.warn(message, stacklevel=len(list(_library_frames())) + 1)


def _library_frames() -> Iterator[FrameType]:
    """From the one that asks for them up to the user's, which is left out. A subclass's count as ours."""
    frame: FrameType | None = sys._getframe(1)
    ahead = cvxpy_caller()
    while frame and (ahead or _module(frame).partition(".")[0] in ("cvxpy", "cvxpy_ndreg")):
        yield frame
        if frame is ahead:
            ahead = None
        frame = frame.f_back


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", ""))
