#include "pocsag/history.h"

#include "common/fixed.h"

#define WHOLE_SAMPLE (1u << PT_TIME_SHIFT)

static int32_t tone_strength(const pt_history_t *history, uint32_t tone, pt_time_t start,
                             uint32_t length) {
    pt_complex_t sum = {0, 0};
    uint32_t sample = start >> PT_TIME_SHIFT;
    uint32_t share = WHOLE_SAMPLE - start % WHOLE_SAMPLE;
    for (uint32_t phase = 0; length; phase += tone, sample++, share = WHOLE_SAMPLE) {
        share = share < length ? share : length;
        length -= share;
        pt_iq_t iq = history->iq[pt_history_index(sample)];
        pt_complex_t mixed = pt_turn_back((pt_complex_t){iq.re, iq.im}, phase, PT_SINE_SHIFT);
        int32_t weight = (int32_t)(share >> (PT_TIME_SHIFT - 5));
        sum.re += mixed.re * weight;
        sum.im += mixed.im * weight;
    }
    return pt_magnitude(sum.re, sum.im);
}

int32_t pt_view_compare_tones(const pt_view_t *view, pt_time_t start, uint32_t length) {
    return tone_strength(view->history, view->upper_tone, start, length) -
           tone_strength(view->history, view->lower_tone, start, length);
}
