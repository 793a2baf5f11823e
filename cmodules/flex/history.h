// The newest samples, kept as a running sum of frequency, so that any span's mean is quick to get.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "common/complex.h"
#include "common/sample_time.h"

#define PT_FLEX_BAUD 1600        // of the first sync word, in every mode
#define PT_FLEX_TICKS_A_SAMPLE 8 // from a pin, which gives them packed in a byte

typedef enum { PT_FLEX_AUDIO, PT_FLEX_IQ, PT_FLEX_PIN } pt_flex_source_t;

typedef struct {
    pt_flex_source_t source;
    int32_t rate_hz; // of samples, not of a pin's ticks
    uint32_t count, mask;
    int32_t mean_power;
    uint32_t *sums;
    pt_iq_t *iq; // only from that source
} pt_flex_history_t;

// The bytes that its rings need.
size_t pt_flex_history_size(pt_flex_source_t source, int32_t rate_hz);

void pt_flex_history_init(pt_flex_history_t *self, pt_flex_source_t source, int32_t rate_hz,
                          void *rings);

void pt_flex_history_add(pt_flex_history_t *self, const void *samples, int32_t count);

static inline pt_time_t pt_flex_now(const pt_flex_history_t *self) {
    return PT_SAMPLES(self->count);
}

PT_INLINE uint32_t pt_flex_sum_until(const pt_flex_history_t *self, pt_time_t time) {
    uint32_t index = time >> PT_TIME_SHIFT, before = self->sums[index & self->mask];
    int32_t sample = pt_limit((int32_t)(self->sums[(index + 1) & self->mask] - before), 1 << 16);
    return before + (uint32_t)(sample * (int32_t)(time >> 4 & 4095) >> 12);
}

// The sum of the frequency over a span, in no particular unit.
PT_INLINE int32_t pt_flex_sum(const pt_flex_history_t *self, pt_time_t start, uint32_t length) {
    return pt_limit(
        (int32_t)(pt_flex_sum_until(self, start + length) - pt_flex_sum_until(self, start)),
        1 << 26);
}
