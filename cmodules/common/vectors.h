// Vector code, for x86-64 with AVX2 and for 64-bit Arm with NEON. It gives exactly the portable
// code's results. Only the CPython extension defines PT_VECTORS.
#pragma once

#if defined(PT_VECTORS) && defined(__GNUC__) && !defined(_WIN32) && defined(__x86_64__)
#define PT_HAS_VECTORS 1
// Before a function that may be called only if `pt_has_vectors()`, so that a build runs anywhere.
#define PT_VECTOR_CODE __attribute__((target("avx2")))
#define pt_has_vectors() __builtin_cpu_supports("avx2")
#elif defined(PT_VECTORS) && defined(__GNUC__) && defined(__aarch64__) && !defined(__AARCH64EB__)
#define PT_HAS_VECTORS 1
#define PT_VECTOR_CODE
#define pt_has_vectors() 1
#else
#define PT_HAS_VECTORS 0
#endif

// Before a portable function that gains from being compiled a second time, for AVX2 and BMI. The
// loader picks one, which takes glibc. On Arm, the compiler may always use NEON.
#if PT_HAS_VECTORS && defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12
#define PT_ALSO_FOR_AVX2 __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define PT_ALSO_FOR_AVX2
#endif
