// Vector code for x86-64. It is chosen at run time, so that a build runs on any such processor,
// and gives exactly the portable code's results. Only the CPython extension defines PT_VECTORS.
#pragma once

#if defined(PT_VECTORS) && defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define PT_X86 1
#include <immintrin.h>

// Before a function that may be called only if the processor has those instructions.
#define PT_SSSE3 __attribute__((target("ssse3")))
#define PT_AVX2 __attribute__((target("avx2")))

#define pt_has_ssse3() __builtin_cpu_supports("ssse3")
#define pt_has_avx2() __builtin_cpu_supports("avx2")
#else
#define PT_X86 0
#endif

// Before a portable function that gains from being compiled a second time, for AVX2 and BMI. The
// loader picks one, which takes glibc.
#if PT_X86 && defined(__GLIBC__) && __GNUC__ >= 12
#define PT_ALSO_FOR_AVX2 __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define PT_ALSO_FOR_AVX2
#endif
