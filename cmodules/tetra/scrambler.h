// TETRA's scrambling sequence, which TEDS shares.
#pragma once

#include "common/fixed.h"
#include "common/soft_bit.h"

// `cell` is MCC, MNC and colour code in 10, 14 and 6 bits; 0 for the sync channel.
static inline uint32_t pt_scrambler_start(uint32_t cell) {
    return cell << 2 | 3;
}

// Writes +1 or -1 for each bit, to multiply soft bits by.
static inline void pt_scrambler_signs(uint32_t cell, int8_t *signs, int32_t count) {
    uint32_t state = pt_scrambler_start(cell);
    for (int32_t i = 0; i < count; i++) {
        uint32_t bit = (uint32_t)pt_count_ones(state & 0xDB710641u) & 1;
        state = state >> 1 | bit << 31;
        signs[i] = bit ? -1 : 1;
    }
}
