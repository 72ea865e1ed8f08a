from ._nonsymmetric import Nonsymmetric

class Power(Nonsymmetric): ...

POWER: Power
