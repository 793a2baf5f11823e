// The last few words of input, and the matched filter over any stretch of them.
//
// Nothing is filtered as it arrives. Audio is kept as a running sum, so a bit's integral at any
// rate and any timing is one subtraction; I/Q is kept as it is and correlated on demand.
#pragma once

#include <stdbool.h>

#include "common/complex.h"
#include "common/sample_time.h"

#define PT_HISTORY_SAMPLES 8192

typedef struct {
    bool is_iq;
    uint32_t count; // samples so far
    int32_t heard;  // how many of the newest came after the last gap
    union {
        uint32_t sums[PT_HISTORY_SAMPLES]; // of all the samples before each
        pt_iq_t iq[PT_HISTORY_SAMPLES];
    } ring;
} pt_history_t;

// The history as one bit rate sees it.
typedef struct {
    const pt_history_t *history;
    uint32_t upper_tone, lower_tone; // for I/Q: phase steps a sample
} pt_view_t;

static inline uint32_t pt_history_index(uint32_t sample) {
    return sample % PT_HISTORY_SAMPLES;
}

static inline pt_time_t pt_history_now(const pt_history_t *history) {
    return history->count << PT_TIME_SHIFT;
}

static inline bool pt_history_holds(const pt_history_t *history, pt_time_t time) {
    return pt_time_since(pt_history_now(history), time) >> PT_TIME_SHIFT < history->heard;
}

// Adds audio samples, or I/Q samples laid out as pt_iq_t. `count` divides the history's length.
void pt_history_add(pt_history_t *history, const int32_t *samples, int32_t count);

// The sample that says nothing: for audio, the recent mean.
int32_t pt_history_erased_sample(const pt_history_t *history);

// The running sum at `time`, in sixteenths so that very quiet audio keeps its timing.
static inline uint32_t pt_history_sum(const pt_history_t *history, pt_time_t time) {
    uint32_t before = history->ring.sums[pt_history_index(time >> PT_TIME_SHIFT)];
    uint32_t after = history->ring.sums[pt_history_index((time >> PT_TIME_SHIFT) + 1)];
    uint32_t part = (after - before) * ((time >> (PT_TIME_SHIFT - 8)) & 255);
    return (before << 4) + (uint32_t)((int32_t)part >> 4);
}

static inline int32_t pt_history_integrate(const pt_history_t *history, pt_time_t start,
                                           uint32_t length) {
    uint32_t sum = pt_history_sum(history, start + length);
    return (int32_t)((sum - pt_history_sum(history, start)) << 3) >> 4;
}

int32_t pt_view_compare_tones(const pt_view_t *view, pt_time_t start, uint32_t length);

// How far the signal lay above the carrier during a stretch: positive for a 0 bit. Below 2^28.
static inline int32_t pt_view_integrate(const pt_view_t *view, pt_time_t start, uint32_t length) {
    return view->history->is_iq ? pt_view_compare_tones(view, start, length)
                                : pt_history_integrate(view->history, start, length);
}
