from ..forms._problem import Problem
from ..forms._scaling import Scaling

class SlackForm:
    def __init__(self, p: Problem, scaling: Scaling) -> None: ...
