"""Atomics, and vector instructions chosen at run time, for any compiler.

Write `vectorized` in place of `void`, and the function is compiled twice where the toolchain can choose
between the two when the module loads: for any x86-64, and for one with AVX and FMA. Elsewhere it is a
plain function. The module's `inline` functions that it calls are compiled into both.

    cdef vectorized scale(Index n, double factor, Unaliased v) noexcept nogil:
        ...

It must be a function private to its module, and not a method. It gives its results through pointers.

Within it `libc.math.fma` is one instruction, and without the hardware a library call with the same result.
The compiler may also fuse a * b + c, so the last bits can differ between processors.
"""

cdef extern from "cvxpy_ndreg/machine/platform.h" nogil:
    ctypedef void vectorized "NDREG_VECTORIZED void"
    # The same, for a function that uses a Quad wherever one pays. Its scalar code is left scalar.
    ctypedef void hand_vectorized "NDREG_HAND_VECTORIZED void"
    # The same, with the terms of its sums in any order. A maximum may miss a NaN, so test a sum for one, and
    # do that outside the function. It can do arithmetic only by itself and in functions that are `inlined`.
    ctypedef void reordered "NDREG_REORDERED void"
    # For an `inline` function: always inlined, so that loops over a constant argument are unrolled.
    ctypedef void inlined "NDREG_INLINED void"
    # For a parameter: while the function runs, these entries are reached through no other pointer.
    ctypedef double *Unaliased "double *__restrict"

    # Add 1, and return the value before.
    int take_ticket "ndreg_take_ticket" (int *counter)
    # A thread that observes a published value also sees all that its publisher wrote before.
    void publish "ndreg_publish" (int *flag, int value)
    int observe "ndreg_observe" (int *flag)
    void yield_processor "ndreg_yield_processor" ()

    # Four doubles in one register, for a local variable. Their address in memory need not be aligned.
    ctypedef struct Quad "ndreg_quad":
        pass
    Quad load "ndreg_load" (const double *first)
    void store "ndreg_store" (double *first, Quad a)
    Quad splat "ndreg_splat" (double each)
    Quad quad_of "ndreg_quad_of" (double a, double b, double c, double d)
    double lane "ndreg_lane" (Quad a, int k)
    Quad absolute "ndreg_absolute" (Quad a)
    Quad plus "ndreg_plus" (Quad a, Quad b)
    Quad times "ndreg_times" (Quad a, Quad b)
    Quad plus_product "ndreg_plus_product" (Quad a, Quad b, Quad c)  # a + b c
    Quad minus_product "ndreg_minus_product" (Quad a, Quad b, Quad c)  # a - b c
