/* All that differs between compilers and systems. platform.pxd says how to use it. */

#ifndef NDREG_PLATFORM_H
#define NDREG_PLATFORM_H

#include <limits.h> /* Defines __GLIBC__, where that is the C library. */
#include <math.h>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define ndreg_take_ticket(counter) ((int)_InterlockedExchangeAdd((volatile long *)(counter), 1))
#define ndreg_publish(flag, value) ((void)_InterlockedExchange((volatile long *)(flag), value))
#define ndreg_observe(flag) ((int)_InterlockedOr((volatile long *)(flag), 0))
#else
#define ndreg_take_ticket(counter) __atomic_fetch_add(counter, 1, __ATOMIC_ACQ_REL)
#define ndreg_publish(flag, value) __atomic_store_n(flag, value, __ATOMIC_RELEASE)
#define ndreg_observe(flag) __atomic_load_n(flag, __ATOMIC_ACQUIRE)
#endif

#ifdef _WIN32
__declspec(dllimport) int __stdcall SwitchToThread(void); /* Spares us the macros of windows.h. */
#define ndreg_yield_processor() ((void)SwitchToThread())
#else
#include <sched.h>
#define ndreg_yield_processor() ((void)sched_yield())
#endif

/* The loader picks a clone, which only glibc's can do. The "fma" target includes AVX's four doubles to a
   vector. With an "arch=" target in its place, GCC 12 would inline nothing into the clone. Clang 14 accepts
   the attribute, but compiles a static function's clones as if their arguments were null. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__FMA__) && __GNUC__ >= 6 && !defined(__clang__)
#define NDREG_VECTORIZED __attribute__((target_clones("fma", "default"), flatten))
#endif

/* Four doubles. Without AVX, GCC keeps a vector this long in memory, and does better with the struct. */
#if defined(__clang__) || (defined(__GNUC__) && (defined(NDREG_VECTORIZED) || defined(__AVX__)))
#define NDREG_NATIVE_QUAD
typedef double ndreg_quad __attribute__((vector_size(32), aligned(8)));
#define ndreg_load(p) (*(const ndreg_quad *)(p))
#define ndreg_store(p, a) ((void)(*(ndreg_quad *)(p) = (a)))
#define ndreg_splat(x) ((x) - (ndreg_quad){0, 0, 0, 0})
#define ndreg_quad_of(a, b, c, d) ((ndreg_quad){a, b, c, d})
#define ndreg_lane(a, k) ((a)[k])
typedef long long ndreg_quad_bits __attribute__((vector_size(32)));
#define ndreg_absolute(a) ((ndreg_quad)((ndreg_quad_bits)(a) & LLONG_MAX))
#define ndreg_plus(a, b) ((a) + (b))
#define ndreg_times(a, b) ((a) * (b))
#define ndreg_plus_product(a, b, c) ((a) + (b) * (c))
#define ndreg_minus_product(a, b, c) ((a) - (b) * (c))
#else
typedef struct { double lane[4]; } ndreg_quad;
#define NDREG_BY_LANE(formula) { ndreg_quad q; for (int k = 0; k < 4; k++) q.lane[k] = formula; return q; }
static inline ndreg_quad ndreg_load(const double *p) NDREG_BY_LANE(p[k])
static inline void ndreg_store(double *p, ndreg_quad a) { for (int k = 0; k < 4; k++) p[k] = a.lane[k]; }
static inline ndreg_quad ndreg_splat(double x) NDREG_BY_LANE(x)
#define ndreg_quad_of(a, b, c, d) ((ndreg_quad){{a, b, c, d}})
#define ndreg_lane(a, k) ((a).lane[k])
static inline ndreg_quad ndreg_absolute(ndreg_quad a) NDREG_BY_LANE(fabs(a.lane[k]))
static inline ndreg_quad ndreg_plus(ndreg_quad a, ndreg_quad b) NDREG_BY_LANE(a.lane[k] + b.lane[k])
static inline ndreg_quad ndreg_times(ndreg_quad a, ndreg_quad b) NDREG_BY_LANE(a.lane[k] * b.lane[k])
static inline ndreg_quad ndreg_plus_product(ndreg_quad a, ndreg_quad b, ndreg_quad c)
    NDREG_BY_LANE(a.lane[k] + b.lane[k] * c.lane[k])
static inline ndreg_quad ndreg_minus_product(ndreg_quad a, ndreg_quad b, ndreg_quad c)
    NDREG_BY_LANE(a.lane[k] - b.lane[k] * c.lane[k])
#endif

#ifndef NDREG_VECTORIZED
#define NDREG_VECTORIZED
#endif

/* GCC would pack scalar code into vectors that pass through memory, which doubles a chain's latency. */
#if defined(__GNUC__) && !defined(__clang__) && defined(NDREG_NATIVE_QUAD)
#define NDREG_HAND_VECTORIZED NDREG_VECTORIZED __attribute__((noinline, optimize("no-tree-vectorize")))
#else
#define NDREG_HAND_VECTORIZED NDREG_VECTORIZED
#endif

/* A loop that sums, or takes a maximum, is vectorized only if its terms may be taken in any order. */
#if defined(__GNUC__) && !defined(__clang__)
#define NDREG_REORDERED NDREG_VECTORIZED \
    __attribute__((noinline, optimize("associative-math", "no-signed-zeros", "finite-math-only")))
#else
#define NDREG_REORDERED NDREG_VECTORIZED
#endif

#ifdef _MSC_VER
#define NDREG_INLINED __forceinline
#else
#define NDREG_INLINED __attribute__((always_inline))
#endif

#endif
