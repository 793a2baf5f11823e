// TETRA's scrambling sequence, which TEDS shares.
#pragma once

#include "common/fixed.h"
#include "common/soft_bit.h"

// `cell` is MCC, MNC and colour code in 10, 14 and 6 bits; 0 for the sync channel.
static inline uint32_t pt_scrambler_start(uint32_t cell) {
    return cell << 2 | 3;
}

// The new bit of the sequence enters at the top.
static inline uint32_t pt_scrambler_next(uint32_t state) {
    return state >> 1 | (uint32_t)pt_count_ones(state & 0xDB710641u) << 31;
}

// Writes +1 or -1 for each bit, to multiply soft bits by.
static inline void pt_scrambler_signs(uint32_t cell, int8_t *signs, int32_t count) {
    uint32_t state = pt_scrambler_start(cell);
    for (int32_t i = 0; i < count; i++) {
        state = pt_scrambler_next(state);
        signs[i] = state >> 31 ? -1 : 1;
    }
}

// Descrambles, and undoes the block interleaver with this step. A step of 0 leaves the order
// alone.
static inline void pt_descramble(const pt_soft_t *soft, const int8_t *signs, int32_t count,
                                 int32_t step, pt_soft_t *ordered) {
    for (int32_t i = 0, place = step; i < count; i++) {
        // A byte cannot hold the negative of -128.
        ordered[i] = (pt_soft_t)pt_min(soft[place] * signs[place], PT_SOFT_MAX);
        place += pt_max(step, 1);
        place -= place >= count ? count : 0;
    }
}
