"""What all the attempts of one solve share."""

from typing import NamedTuple

from ..forms._problem import Problem
from ..linalg.factor.backend import Backend
from ..reporting.recorder import Recorder
from ..settings import Settings
from ..verify._verifier import Verifier


class Context(NamedTuple):
    settings: Settings
    backend: Backend
    recorder: Recorder

    @property
    def iterations_left(self) -> int:
        return self.settings.max_iter - len(self.recorder.history)

    def verifier(self, problem: Problem) -> Verifier:
        return Verifier(problem, self.settings.tol, self.settings.tol_abs)
