// Vectors of eight int16 and of sixteen, with the operations for which C has no operator.
#pragma once

#include <string.h>

#include "common/fixed.h"
#include "common/vectors.h"

#if PT_HAS_VECTORS
#define PT_LANES 8
#define PT_LANE_CODE PT_VECTOR_CODE PT_INLINE

typedef int16_t pt_lanes_t __attribute__((vector_size(16)));
typedef int16_t pt_pair_t __attribute__((vector_size(32)));

// The order of bytes with which `pt_pick` takes these lanes.
#define PT_LANE(index) (0x0100 + 0x0202 * (index))
#define PT_ORDER(a, b, c, d, e, f, g, h)                                                          \
    (pt_lanes_t) {                                                                                \
        PT_LANE(a), PT_LANE(b), PT_LANE(c), PT_LANE(d), PT_LANE(e), PT_LANE(f), PT_LANE(g),       \
            PT_LANE(h)                                                                            \
    }

#ifdef __x86_64__
#include <immintrin.h>

// Each byte of `order` is the number of a byte of `from`.
#define pt_pick(from, order) ((pt_lanes_t)_mm_shuffle_epi8((__m128i)(from), (__m128i)(order)))
#define pt_larger(a, b) ((pt_lanes_t)_mm_max_epi16((__m128i)(a), (__m128i)(b)))
#define pt_smaller(a, b) ((pt_lanes_t)_mm_min_epi16((__m128i)(a), (__m128i)(b)))
// Interleaves the lower or the upper halves of `a` and `b`, in pieces of `bits` bits.
#define pt_zip_lower(bits, a, b) ((pt_lanes_t)_mm_unpacklo_epi##bits((__m128i)(a), (__m128i)(b)))
#define pt_zip_upper(bits, a, b) ((pt_lanes_t)_mm_unpackhi_epi##bits((__m128i)(a), (__m128i)(b)))

// The same on both halves of a pair.
#define pt_pair_of(low, high) ((pt_pair_t)_mm256_set_m128i((__m128i)(high), (__m128i)(low)))
#define pt_low_half(pair) ((pt_lanes_t)_mm256_castsi256_si128((__m256i)(pair)))
#define pt_high_half(pair) ((pt_lanes_t)_mm256_extracti128_si256((__m256i)(pair), 1))
#define pt_pair_pick(from, order)                                                                 \
    ((pt_pair_t)_mm256_shuffle_epi8((__m256i)(from), (__m256i)(order)))
#define pt_pair_larger(a, b) ((pt_pair_t)_mm256_max_epi16((__m256i)(a), (__m256i)(b)))
#define pt_pair_smaller(a, b) ((pt_pair_t)_mm256_min_epi16((__m256i)(a), (__m256i)(b)))
#define pt_pair_zip_lower(bits, a, b)                                                             \
    ((pt_pair_t)_mm256_unpacklo_epi##bits((__m256i)(a), (__m256i)(b)))
#define pt_pair_zip_upper(bits, a, b)                                                             \
    ((pt_pair_t)_mm256_unpackhi_epi##bits((__m256i)(a), (__m256i)(b)))
#else
#include <arm_neon.h>

#define pt_pick(from, order) ((pt_lanes_t)vqtbl1q_u8((uint8x16_t)(from), (uint8x16_t)(order)))
#define pt_larger(a, b) ((pt_lanes_t)vmaxq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define pt_smaller(a, b) ((pt_lanes_t)vminq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define PT_NEON_16 int16x8_t
#define PT_NEON_32 int32x4_t
#define PT_NEON_64 int64x2_t
#define pt_zip_lower(bits, a, b)                                                                  \
    ((pt_lanes_t)vzip1q_s##bits((PT_NEON_##bits)(a), (PT_NEON_##bits)(b)))
#define pt_zip_upper(bits, a, b)                                                                  \
    ((pt_lanes_t)vzip2q_s##bits((PT_NEON_##bits)(a), (PT_NEON_##bits)(b)))

typedef union {
    pt_lanes_t halves[2];
    pt_pair_t whole;
} pt_halves_t;

#define pt_pair_of(low, high) ((pt_halves_t){.halves = {(low), (high)}}.whole)
#define pt_low_half(pair) ((pt_halves_t){.whole = (pair)}.halves[0])
#define pt_high_half(pair) ((pt_halves_t){.whole = (pair)}.halves[1])
#define PT_BY_HALVES(operation, a, b)                                                             \
    pt_pair_of(operation(pt_low_half(a), pt_low_half(b)),                                         \
               operation(pt_high_half(a), pt_high_half(b)))
#define PT_ZIP_HALVES(zip, bits, a, b)                                                            \
    pt_pair_of(zip(bits, pt_low_half(a), pt_low_half(b)),                                         \
               zip(bits, pt_high_half(a), pt_high_half(b)))
#define pt_pair_pick(from, order) PT_BY_HALVES(pt_pick, from, order)
#define pt_pair_larger(a, b) PT_BY_HALVES(pt_larger, a, b)
#define pt_pair_smaller(a, b) PT_BY_HALVES(pt_smaller, a, b)
#define pt_pair_zip_lower(bits, a, b) PT_ZIP_HALVES(pt_zip_lower, bits, a, b)
#define pt_pair_zip_upper(bits, a, b) PT_ZIP_HALVES(pt_zip_upper, bits, a, b)
#endif

PT_LANE_CODE pt_lanes_t pt_every_lane(int32_t value) {
    return (pt_lanes_t){0} + (int16_t)value;
}

// Four bytes from anywhere, in the lowest two lanes.
PT_LANE_CODE pt_lanes_t pt_load_word(const void *place) {
    typedef int32_t words_t __attribute__((vector_size(16)));
    int32_t word;
    memcpy(&word, place, sizeof word);
    return (pt_lanes_t)(words_t){word};
}
#endif
