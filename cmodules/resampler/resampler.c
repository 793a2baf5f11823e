#include "resampler/resampler.h"

#include "common/polar.h"
#include "common/sample_time.h"
#include "common/thumb.h"

// Of each 8 samples 2 are metered: neighbours, since TETRA's power differs between odd and even.
#define IS_METERED(index) ((index) % 8 < 2)

#if PT_THUMB
// A word holds two taps.
#define TWO_TAPS                                                                                  \
    "ldmia r1!, {r3, r6}\n"                                                                       \
    "ldmia r0!, {r2}\n sxth r7, r2\n asrs r2, #16\n"                                              \
    "mov ip, r6\n sxth r6, r3\n asrs r3, #16\n"                                                   \
    "muls r6, r7\n muls r3, r7\n adds r5, r6\n adds r4, r3\n"                                     \
    "mov r3, ip\n sxth r6, r3\n asrs r3, #16\n"                                                   \
    "muls r6, r2\n muls r3, r2\n adds r5, r6\n adds r4, r3\n"

PT_THUMB_FUNCTION static void filter(PT_UNUSED const int16_t *taps,
                                     PT_UNUSED const uint32_t *frames,
                                     PT_UNUSED const uint32_t *end, PT_UNUSED pt_complex_t *sum) {
    __asm__(".syntax unified\n push {r3-r7, lr}\n mov lr, r2\n movs r4, #0\n movs r5, #0\n"
            "1:\n" TWO_TAPS TWO_TAPS "cmp r1, lr\n bne 1b\n"
            "pop {r3}\n stmia r3!, {r4, r5}\n pop {r4-r7, pc}\n");
}
#else
static void filter(const int16_t *taps, const uint32_t *frames, const uint32_t *end,
                   pt_complex_t *sum) {
    for (*sum = (pt_complex_t){0, 0}; frames < end; frames++, taps++) {
        sum->re += *taps * ((int32_t)*frames >> 16);
        sum->im += *taps * (int16_t)*frames;
    }
}
#endif

static void meter(pt_resampler_t *self, uint32_t frame, pt_iq_t sample) {
    int32_t size = pt_max(pt_abs((int32_t)frame >> 16), pt_abs((int16_t)frame));
    self->peak = pt_max(self->peak, size);
    self->energy += (uint32_t)pt_power(pt_widen(sample));
    self->metered_samples++;
}

void pt_resampler_run(pt_resampler_t *self, const uint32_t *ring, uint32_t ring_frames,
                      uint32_t first, pt_iq_t *samples) {
    uint32_t tap_count = (uint32_t)self->tap_count, phases = (uint32_t)self->phases;
    pt_time_t step = PT_SAMPLES(self->grain_frames) / (uint32_t)self->grain_samples;
    pt_time_t time = PT_SAMPLES(1) / (2 * phases); // so that the nearest phase is taken
    first -= tap_count;
    for (int32_t i = 0; i < self->grain_samples; i++, time += step) {
        uint32_t oldest = (first + (time >> PT_TIME_SHIFT)) & (ring_frames - 1);
        const uint32_t *frames = ring + oldest;
        if (oldest + tap_count > ring_frames) {
            for (uint32_t tap = 0; tap < tap_count; tap++) {
                self->window[tap] = ring[(oldest + tap) & (ring_frames - 1)];
            }
            frames = self->window;
        }
        uint32_t phase = (uint16_t)time * phases >> PT_TIME_SHIFT;
        pt_complex_t sum;
        filter(self->taps + phase * tap_count, frames, frames + tap_count, &sum);
        samples[i] = pt_bias_remove(&self->bias, pt_scale(sum, 1, PT_RESAMPLER_TAP_SHIFT));
        if (IS_METERED(i)) {
            meter(self, *frames, samples[i]);
        }
    }
}

pt_levels_t pt_resampler_take_levels(pt_resampler_t *self) {
    uint32_t power = self->metered_samples ? (uint32_t)(self->energy / self->metered_samples) : 0;
    pt_levels_t levels = {self->peak, pt_decibel_tenths(power) - PT_FULL_SCALE_DB_TENTHS};
    self->energy = self->metered_samples = 0;
    self->peak = 0;
    return levels;
}
