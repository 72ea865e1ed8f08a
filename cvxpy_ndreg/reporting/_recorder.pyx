"""The history and the times of one solve."""

from time import perf_counter


cdef class Recorder:
    def __init__(self):
        self.history, self.last = [], perf_counter()
        self.times = {"input": 0.0, "presolve": 0.0, "analysis": 0.0, "iterations": 0.0, "total": 0.0}

    cdef int lap(self, str phase) except -1:
        """Charge the time since the last lap to this phase."""
        cdef double now = perf_counter()
        self.times[phase] += now - self.last
        self.times["total"] += now - self.last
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
