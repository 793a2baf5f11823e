// Complex integers.
#pragma once

#include "common/fixed.h"
#include "common/sine.h"

typedef struct {
    int16_t re, im;
} pt_iq_t;

typedef struct {
    int32_t re, im;
} pt_complex_t;

// Turns `z` clockwise by `phase`, and scales it by 2^(PT_SINE_SHIFT - shift). |z| < 2^17.
PT_INLINE pt_complex_t pt_turn_back(pt_complex_t z, uint32_t phase, int shift) {
    int32_t cosine = pt_cosine(phase), sine = pt_sine(phase);
    return (pt_complex_t){(z.re * cosine + z.im * sine) >> shift,
                          (z.im * cosine - z.re * sine) >> shift};
}

PT_INLINE pt_complex_t pt_add(pt_complex_t a, pt_complex_t b) {
    return (pt_complex_t){a.re + b.re, a.im + b.im};
}

PT_INLINE pt_complex_t pt_times_conjugate(pt_complex_t a, pt_complex_t b) {
    return (pt_complex_t){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

PT_INLINE pt_complex_t pt_quarter_turns_back(pt_complex_t z, int turns) {
    z = turns & 1 ? (pt_complex_t){z.im, -z.re} : z;
    return turns & 2 ? (pt_complex_t){-z.re, -z.im} : z;
}

PT_INLINE pt_complex_t pt_widen(pt_iq_t z) {
    return (pt_complex_t){z.re, z.im};
}

// Times `factor`, and down by `shift` bits.
PT_INLINE pt_complex_t pt_scale(pt_complex_t z, int32_t factor, int shift) {
    return (pt_complex_t){z.re * factor >> shift, z.im * factor >> shift};
}

// Down by `shift` bits with rounding, and limited.
PT_INLINE pt_iq_t pt_iq_from(pt_complex_t z, int shift, int32_t limit) {
    int32_t half = 1 << (shift - 1);
    return (pt_iq_t){(int16_t)pt_limit((z.re + half) >> shift, limit),
                     (int16_t)pt_limit((z.im + half) >> shift, limit)};
}

PT_INLINE int32_t pt_power(pt_complex_t z) {
    return z.re * z.re + z.im * z.im;
}
