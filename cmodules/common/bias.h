// Takes a receiver's DC offset out of I/Q.
#pragma once

#include "common/complex.h"

// A time constant of 2048 samples: at 36000 a second, the notch ends at 3 Hz.
#define PT_BIAS_SETTLED_SHIFT 11
#define PT_BIAS_FRACTION_BITS 12

// Starts as zeros.
typedef struct {
    pt_complex_t level;
    uint32_t averaged; // samples in the level, until it has settled
    uint32_t shift;
} pt_bias_t;

PT_INLINE int16_t pt_bias_remove_one(int32_t *level, uint32_t shift, int32_t value) {
    value = value * (1 << PT_BIAS_FRACTION_BITS) - *level;
    *level += value >> shift;
    return (int16_t)pt_limit(value >> PT_BIAS_FRACTION_BITS, INT16_MAX);
}

// Both parts of `z` are within 2^17.
PT_INLINE pt_iq_t pt_bias_remove(pt_bias_t *bias, pt_complex_t z) {
    // At first the level is about the mean of all so far, which finds a large one quickly.
    if (bias->shift < PT_BIAS_SETTLED_SHIFT && ++bias->averaged >> bias->shift > 1) {
        bias->shift++;
    }
    return (pt_iq_t){pt_bias_remove_one(&bias->level.re, bias->shift, z.re),
                     pt_bias_remove_one(&bias->level.im, bias->shift, z.im)};
}
