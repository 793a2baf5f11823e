// TETRA's root-raised-cosine filter at two samples a symbol, at any point between samples.
#pragma once

#include "common/complex.h"

#define PT_TETRA_TAPS 12
#define PT_TETRA_TAPS_BEFORE 5 // the point lies just after this tap
#define PT_TETRA_PHASE_BITS 4
#define PT_TETRA_PHASES (1 << PT_TETRA_PHASE_BITS)

extern const int16_t pt_tetra_taps[PT_TETRA_PHASES][PT_TETRA_TAPS];

// The gain is 4096.
static inline pt_complex_t pt_tetra_filter(const pt_iq_t *samples, uint32_t phase) {
    const int16_t *taps = pt_tetra_taps[phase];
    pt_complex_t sum = {0, 0};
    PT_UNROLL
    for (int i = 0; i < PT_TETRA_TAPS; i++) {
        sum.re += taps[i] * samples[i].re;
        sum.im += taps[i] * samples[i].im;
    }
    return sum;
}
