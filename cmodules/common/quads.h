// Four integers at once, for vector code that is the same on AVX2 and NEON.
#pragma once

#include "common/vectors.h"

#if PT_HAS_VECTORS
#include <string.h>
#ifdef __aarch64__
#include <arm_neon.h>
#else
#include <immintrin.h>
#endif

#include "common/fixed.h"

typedef int32_t pt_quad_t __attribute__((vector_size(16)));
typedef uint32_t pt_unsigned_quad_t __attribute__((vector_size(16)));

// Picks four of the eight places in two quads.
#ifdef __clang__
#define PT_PICK(first, second, ...) __builtin_shufflevector(first, second, __VA_ARGS__)
#else
#define PT_PICK(first, second, ...) __builtin_shuffle(first, second, (pt_quad_t){__VA_ARGS__})
#endif

PT_VECTOR_CODE PT_INLINE pt_quad_t pt_quad_load(const int32_t *values) {
    pt_quad_t quad;
    memcpy(&quad, values, sizeof quad);
    return quad;
}

PT_VECTOR_CODE PT_INLINE pt_quad_t pt_quad_abs(pt_quad_t quad) {
#ifdef __aarch64__
    return vabsq_s32(quad);
#else
    return (pt_quad_t)_mm_abs_epi32((__m128i)quad);
#endif
}

PT_VECTOR_CODE PT_INLINE int32_t pt_quad_sum(pt_quad_t quad) {
    quad += PT_PICK(quad, quad, 2, 3, 0, 1);
    return (quad + PT_PICK(quad, quad, 1, 0, 3, 2))[0];
}
#endif
