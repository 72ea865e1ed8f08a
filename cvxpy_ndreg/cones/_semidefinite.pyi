from ._kind import Kind

class Semidefinite(Kind): ...

SEMIDEFINITE: Semidefinite
