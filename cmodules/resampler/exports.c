// Checks the arguments that Python gives to the resampler.
#include <string.h>

#include "binding/call.h"
#include "resampler/resampler.h"

#define MAX_PHASES 256
#define MAX_GRAIN 1024

static bool could_overflow(const int16_t *taps, int32_t phases, int32_t tap_count) {
    for (int32_t phase = 0; phase < phases; phase++) {
        int32_t gain = 0;
        for (int32_t tap = 0; tap < tap_count; tap++) {
            gain += pt_abs(*taps++);
        }
        if (gain > UINT16_MAX) {
            return true;
        }
    }
    return false;
}

int32_t pt_entry_resampler_open(pt_call_t *call) {
    const pt_arg_t *taps = &call->args[0];
    int32_t phases = call->args[1].value, frames = call->args[2].value;
    int32_t samples = call->args[3].value;
    if (phases < 1 || phases > MAX_PHASES || samples < 1 || samples > frames ||
        frames > MAX_GRAIN) {
        return pt_refuse(call, "up to 256 phases make no more samples than up to 1024 frames");
    }
    int32_t tap_count = taps->count / phases;
    if (!tap_count || taps->count % (4 * phases) || tap_count > PT_RESAMPLER_MAX_TAPS ||
        could_overflow(taps->data, phases, tap_count)) {
        return pt_refuse(call, "a phase is 4, 8 and so on to 64 taps, with a gain below 4");
    }
    size_t tap_bytes = sizeof(int16_t) * (size_t)taps->count;
    pt_resampler_t *self = call->allocate(call, sizeof *self + tap_bytes);
    if (self) {
        self->phases = phases;
        self->tap_count = tap_count;
        self->grain_frames = frames;
        self->grain_samples = samples;
        memcpy(self->taps, taps->data, tap_bytes);
    }
    return 0;
}

int32_t pt_entry_resampler_run(pt_call_t *call) {
    pt_resampler_t *self = call->state;
    const pt_arg_t *ring = &call->args[0], *samples = &call->args[2];
    uint32_t first = (uint32_t)call->args[1].value;
    if (!ring->count || ring->count & (ring->count - 1) || samples->count % self->grain_samples) {
        return pt_refuse(call, "the ring is a power of two long, and samples come in grains");
    }
    for (int32_t made = 0; made < samples->count; made += self->grain_samples) {
        pt_resampler_run(self, ring->data, (uint32_t)ring->count, first,
                         (pt_iq_t *)samples->data + made);
        first += (uint32_t)self->grain_frames;
    }
    return 0;
}

int32_t pt_entry_resampler_take_levels(pt_call_t *call) {
    if (call->args[0].count != sizeof(pt_levels_t) / sizeof(int32_t)) {
        return pt_refuse(call, "the levels are 2 integers");
    }
    *(pt_levels_t *)call->args[0].data = pt_resampler_take_levels(call->state);
    return 0;
}

int32_t pt_entry_resampler_forget_bias(pt_call_t *call) {
    pt_bias_t *bias = &((pt_resampler_t *)call->state)->bias;
    bias->averaged = bias->shift = 0;
    return 0;
}
