// The last eight slots of input. I/Q and bits both come at 36000 a second, so 510 make a slot.
#pragma once

#include "common/complex.h"
#include "common/sample_time.h"

#define PT_TETRA_RATE_HZ 36000
#define PT_RING_SAMPLES 4096
#define PT_RING_OVERHANG 640 // the start stands again after the end, so a slot is in one piece

typedef struct {
    uint32_t count;
    pt_iq_t samples[PT_RING_SAMPLES + PT_RING_OVERHANG]; // a bit is in `re`
} pt_ring_t;

static inline const pt_iq_t *pt_ring_at(const pt_ring_t *ring, uint32_t sample) {
    return &ring->samples[sample % PT_RING_SAMPLES];
}
