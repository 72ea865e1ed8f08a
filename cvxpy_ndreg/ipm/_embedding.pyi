from ._iterate import Iterate

class Embedding:
    def __init__(self, point: Iterate) -> None: ...
