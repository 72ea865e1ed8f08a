from ..forms._problem import Problem
from ..reporting._recorder import Recorder
from ..result import Result
from ..settings import Settings
from .cache import SolveCache

def drive(problem: Problem, settings: Settings, recorder: Recorder, cache: SolveCache) -> Result: ...
