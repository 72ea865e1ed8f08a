/* All that differs between compilers and systems. platform.pxd says how to use it. */

#ifndef NDREG_PLATFORM_H
#define NDREG_PLATFORM_H

#include <limits.h> /* Defines __GLIBC__, where that is the C library. */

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
   vector. With an "arch=" target in its place, GCC 12 would inline nothing into the clone. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__FMA__) && defined(__has_attribute)
#if __has_attribute(target_clones) && defined(__clang__)
#define NDREG_VECTORIZED __attribute__((target_clones("fma", "default")))
#elif __has_attribute(target_clones)
#define NDREG_VECTORIZED __attribute__((target_clones("fma", "default"), flatten))
#endif
#endif
#ifndef NDREG_VECTORIZED
#define NDREG_VECTORIZED
#endif

#endif
