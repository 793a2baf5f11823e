// Sine and cosine by table. A phase is a fraction of a turn in 32 bits, so it wraps by itself.
#pragma once

#include <stdint.h>

#define PT_SINE_STEPS 256
#define PT_SINE_SHIFT 14 // the results are scaled by 2 to this power
#define PT_EIGHTH_TURN (1u << 29)

extern const int16_t pt_sine_table[PT_SINE_STEPS];

static inline int32_t pt_sine(uint32_t phase) {
    return pt_sine_table[phase >> 24];
}

static inline int32_t pt_cosine(uint32_t phase) {
    return pt_sine(phase + (1u << 30));
}
