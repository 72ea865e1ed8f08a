from ._nonsymmetric import Nonsymmetric

class Exponential(Nonsymmetric): ...

EXPONENTIAL: Exponential
