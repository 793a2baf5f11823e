// I/Q from an I2S radio's rate to a receiver's: a polyphase filter, DC removal and two meters.
//
// A frame has I in its upper half and Q in its lower. Frames come in grains, which make a whole
// number of samples, so no error of timing can build up.
#pragma once

#include "common/bias.h"

#define PT_RESAMPLER_MAX_TAPS 64
#define PT_RESAMPLER_TAP_SHIFT 14

// What Python is told of the signal since it last asked.
typedef struct {
    int32_t peak;            // of I and Q before the filter, where the radio would clip
    int32_t level_db_tenths; // after the filter, against full scale
} pt_levels_t;

typedef struct {
    int32_t phases, tap_count; // taps are a multiple of 4
    int32_t grain_frames, grain_samples;
    pt_bias_t bias;
    int32_t peak;
    uint32_t metered_samples;
    uint64_t energy;
    uint32_t window[PT_RESAMPLER_MAX_TAPS]; // for one that wraps round the ring
    int16_t taps[];                         // a row for each phase, the oldest frame's tap first
} pt_resampler_t;

// Makes one grain of samples from the frames at `first`, and from some before them.
// `ring_frames` is a power of two.
void pt_resampler_run(pt_resampler_t *self, const uint32_t *ring, uint32_t ring_frames,
                      uint32_t first, pt_iq_t *samples);

pt_levels_t pt_resampler_take_levels(pt_resampler_t *self);
