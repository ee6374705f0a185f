/* Where the platform can choose when it loads, a CLONED function is compiled for AVX2 as well.
   No clone fuses or reorders arithmetic, so all give the same digits. */
#pragma once
#include <Python.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define CLONED __attribute__((target_clones("avx2", "default")))
#else
#define CLONED
#endif
#if defined(__GNUC__)
#define INLINED static inline __attribute__((always_inline))
#else
#define INLINED static inline
#endif
