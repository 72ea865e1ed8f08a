"""The objects that one run of the method works on. They outlive it while the pattern holds."""

cimport cython

from ..cones._product cimport Product
from ..forms._standard cimport StandardForm
from ..linalg.newton._analysis cimport Analysis, extended
from ..linalg.newton._blocks cimport Blocks
from ..linalg.newton._refinement cimport Refinement
from ..linalg.newton._system cimport NewtonSystem
from ..linalg.sparse._matrix cimport Matrix
from ._iterate cimport Iterate
from ._stepper cimport Stepper

import numpy as np

from ..linalg.newton._analysis import analyse
from ..linalg.newton.border import Columns
from ..linalg.newton.dense_analysis import analyse_dense
from ..linalg.newton.tall import analyse_tall

# A factorization in double-double runs at about a thirtieth of the speed. Beyond this it would take minutes.
cdef double MOST_EXTENDED_FLOPS = 2e10


@cython.final
cdef class Core:
    """`whole` is the analysis with no column dropped, `precise` the same in double-double once that has been
    needed, and `analysis` the one in use.
    """

    def __init__(self, StandardForm form, backend, Analysis whole=None):
        cdef Product product = Product(form.boxed, form.lowers, form.cones, form.A)
        cdef Blocks blocks = product.blocks
        self.form, self.backend, self.clock = form, backend, backend.clock
        cdef Matrix Q = form.Q.padded(blocks.A.columns)
        dense = None
        if form.dense is not None:
            dense = form.dense.renumbered(np.r_[:form.n, blocks.A.columns + np.arange(form.m)])
            free = form.first_free + np.flatnonzero(np.asarray(form.q)[form.first_free:] == 0)
            kinds = Columns(free, slice(form.lowers, form.first_free))
            whole = None if blocks.terms else analyse_dense(blocks.A, Q, dense, kinds, backend)
            if whole is None:
                form.merge_dense()
                self.__init__(form, backend)
                return
        self.whole = analyse_blocks(blocks, Q, backend) if whole is None else whole
        self.system = NewtonSystem(blocks.A, Q, blocks, dense)
        self.newton, self.most_extended_flops = Refinement(self.system, self.clock), MOST_EXTENDED_FLOPS
        self.allocate(product)

    cdef int allocate(self, Product product) except -1:
        self.point = Iterate(self.form)
        self.stepper = Stepper(self.point, self.newton, product)
        return 0

    cpdef int use(self, Analysis analysis) except -1:
        if analysis is not self.analysis:  # A thin factor is freed before the next is made.
            self.analysis = self.system.assembly = self.system.factorization = None
        analysis.build()
        self.analysis = analysis
        self.system.use(analysis.assembly, analysis.factorization)
        return 0

    @property
    def is_extended(self):
        return self.precise is not None and self.analysis is self.precise

    cpdef bint extend_precision(self) except -1:
        """Factor in double-double from now on. False if that is so already, or would be too slow."""
        if self.is_extended or self.system.has_dense or self.whole.flops > self.most_extended_flops:
            return False
        if self.precise is None:
            try:
                self.precise = extended(self.whole, self.backend)
            except MemoryError:
                return False
        self.use(self.precise)
        self.system.clear_shifts()
        self.system.is_guarded = False
        self.stepper.scale()
        return True

    cpdef void restore(self) noexcept:
        """Forget what an earlier run left behind. An analysis must then be chosen with `use`."""
        self.system.clear_shifts()
        self.system.is_guarded, self.newton.spent, self.newton.takes_as_is = True, 0, False
        self.stepper.primal_lead = self.stepper.dual_lead = 0
        self.point.kappa = self.point.dx_size = self.point.dy_size = self.point.step_length = 0

    def reload(self, StandardForm form):
        """Take new data, if its Newton system has the analysed pattern and no dense part."""
        if form.dense is not None or self.system.has_dense:  # Beside one Gram matrix, an analysis is cheap.
            return False
        cdef Product product = Product(form.boxed, form.lowers, form.cones, form.A)
        cdef Blocks blocks = product.blocks
        cdef Matrix Q = form.Q.padded(blocks.A.columns)
        if not (blocks.fits(self.system.blocks) and Q.has_pattern_of(self.system.Q)):
            return False
        self.whole.reload(blocks.A, Q)
        if self.precise is not None:
            self.precise.reload(blocks.A, Q)
        self.form = form
        self.system.replace_values(blocks.A, Q, blocks)
        self.allocate(product)
        return True


cdef Analysis analyse_blocks(Blocks blocks, Matrix Q, backend):
    tall = None if blocks.terms else analyse_tall(blocks.A, Q, backend)
    return tall or analyse(blocks.A, Q, backend, cliques=blocks.cliques)
