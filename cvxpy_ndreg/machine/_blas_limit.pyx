"""Hold the BLAS libraries at a number of threads, for any number of solves at once.

This is compiled so that no bytecode runs in it. Neither another thread, a fork nor Ctrl-C can then come
between a change to a count and the record of it, and it needs no lock.
"""

cimport cython
from cpython.pythread cimport PyThread_get_thread_ident

import ctypes

ctypedef int (*Read)() noexcept
ctypedef int (*Write)(Py_ssize_t count) noexcept  # Wide enough for BLIS, and the others read the low half.


cdef void *address(function) except NULL:
    return <void *> <size_t> ctypes.cast(function, ctypes.c_void_p).value


@cython.final
cdef class ThreadCount:
    """One library's setting, which belongs to the calling thread or to the whole process.

    `read` and `write` are C functions from ctypes. With `returns_undo`, `write` returns what undoes it.
    """

    cdef Read read
    cdef Write write
    cdef tuple functions  # Keeps them alive.
    cdef bint is_per_thread, returns_undo
    cdef dict held  # For each thread, or None for the process: the user's count, how to undo ours, and ours.

    def __init__(self, read, write, bint is_per_thread, bint returns_undo=False):
        self.read, self.write, self.functions = <Read> address(read), <Write> address(write), (read, write)
        self.is_per_thread, self.returns_undo, self.held = is_per_thread, returns_undo, {}

    cdef int hold(self, owner, int count) except -1:
        """Lower the count, or with 0 give it back. A count that the user has set meanwhile stays."""
        cdef int users, ours, previous, now = self.read()
        users, undo, ours = self.held.pop(owner, None) or (now, None, now)
        if now == ours:
            ours = min(count, users) if count else users
            if not count and undo is not None:
                self.write(undo)
            elif ours != now:
                previous = self.write(ours)
                if undo is None:
                    undo = previous if self.returns_undo else now
        if count:
            self.held[owner] = users, undo, ours
        return 0


@cython.final
cdef class BlasLimit:
    """A context in which the libraries run on one thread. Any number of threads may be inside it.

    A thread's innermost request is the one that counts. A count that the process shares follows the least
    request of any thread.
    """

    cdef readonly dict libraries
    cdef dict requests  # A stack of counts for each thread that is inside.
    cdef int count

    def __init__(self):
        self.libraries, self.requests, self.count = {}, {}, 1

    def up_to(self, int count):
        """A context that allows so many threads, where the user and the other threads do."""
        cdef BlasLimit wider = BlasLimit()
        wider.libraries, wider.requests, wider.count = self.libraries, self.requests, count
        return wider

    def __enter__(self):
        thread = PyThread_get_thread_ident()
        self.requests.setdefault(thread, []).append(self.count)
        self.apply(thread)

    def __exit__(self, kind, error, traceback):
        thread = PyThread_get_thread_ident()
        cdef list stack = self.requests[thread]
        stack.pop()
        if not stack:
            del self.requests[thread]
        self.apply(thread)

    def forget_other_threads(self):
        """For a forked child, in which they do not exist and so would never leave."""
        cdef ThreadCount library
        thread = PyThread_get_thread_ident()
        for other in list(self.requests):
            if other != thread:
                del self.requests[other]
                for library in self.libraries.values():
                    library.held.pop(other, None)
        self.apply(thread)

    cdef int apply(self, thread) except -1:
        cdef ThreadCount library
        cdef list stack
        cdef int count, own = 0, least = 0
        for requester, stack in self.requests.items():
            count = stack[len(stack) - 1]
            least = min(least, count) if least else count
            if requester == thread:
                own = count
        for library in self.libraries.values():
            if library.is_per_thread:
                library.hold(thread, own)
            else:
                library.hold(None, least)
        return 0
