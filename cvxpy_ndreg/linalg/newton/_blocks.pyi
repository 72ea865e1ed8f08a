from ...forms._standard import StandardForm
from ...linalg.sparse._matrix import Matrix

class Blocks:
    A: Matrix
    form: StandardForm
    def __init__(self, form: StandardForm) -> None: ...
