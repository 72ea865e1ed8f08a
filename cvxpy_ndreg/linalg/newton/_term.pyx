"""A part of the Newton system that its owner eliminates, and hands over as a dense matrix."""


cdef class Term:
    """Unknowns are numbered as in the system: the n columns, and then the rows.

    The owner pivots out the unknowns that it has `owned`, with no shift on them. That leaves a positive
    semidefinite matrix on its `nodes`, which ascend and are all rows or all columns. The system adds it to δI
    on rows, or to Q on columns.

    `values` is that matrix, as it is factored. It may be a rough one, since the true system `multiply`s.
    """

    def compute(self, clock):
        """Fill all of `values`, once before each factorization. Long work must `check` the clock."""
        raise NotImplementedError

    def root(self, clock):
        """An upper trapezoidal R whose R'R is the matrix, or None if that cannot be had.

        A factorization in double-double asks for it, since rounding has spoiled what it needs of `values`.
        """

    def multiply(self, v):
        """The matrix times v, which has an entry for each node."""
        raise NotImplementedError

    def keep(self):
        """The last v that was multiplied has been added to the solution. A term need not care."""

    def condense(self, v):
        """Pass the owned entries of a right-hand side on to the nodes."""
        raise NotImplementedError

    def expand(self, v):
        """Solve for the owned entries of v, which have the right-hand side. The rest has the solution."""
        raise NotImplementedError
