"""The history and the times of one solve."""

from time import perf_counter


cdef class Recorder:
    def __init__(self):
        self.history, self.last = [], perf_counter()

    @property
    def times(self):
        cdef double *spent = self.seconds
        return {
            "input": spent[<int> INPUT], "presolve": spent[<int> PRESOLVE], "analysis": spent[<int> ANALYSIS],
            "iterations": spent[<int> ITERATIONS], "total": spent[0] + spent[1] + spent[2] + spent[3],
        }

    cdef int lap(self, Stage stage) except -1:
        """Charge the time since the last lap to this stage."""
        cdef double now = perf_counter()
        self.seconds[<int> stage] += now - self.last
        self.last = now
        return 0

    cpdef open(self, problem):
        """Note the problem as it was given."""

    cpdef begin(self, phase, form):
        """Note that the method starts on a standard form."""

    def add(self, record):
        self.history.append(record)

    cpdef close(self, status, objective, primal, dual, gap):
        """Note the outcome."""
