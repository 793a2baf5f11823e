#include "teds/filter_bank.h"

#include <stdbool.h>

#include "common/fft.h"
#include "teds/pulse.h"

#define FEWEST_TAPS (2 * PT_BANK_REACH * 9 / 8) // of a branch

void pt_bank_set_delay(pt_bank_t *bank, uint32_t fraction) {
    int32_t stride = PULSE_STEPS / bank->symbol_samples;
    int32_t place = -PT_BANK_REACH * PULSE_STEPS -
                    (int32_t)((fraction * (uint32_t)stride + 32768) >> PT_TIME_SHIFT);
    for (int32_t i = 0; i < pt_bank_tap_count(bank); i++, place += stride) {
        bank->taps[i] = pt_abs(place) < PT_BANK_REACH * PULSE_STEPS ? PULSE[pt_abs(place)] : 0;
    }
}

PT_INLINE void add_product(pt_complex_t *sum, int32_t tap, const pt_iq_t *sample) {
    sum->re += tap * sample->re;
    sum->im += tap * sample->im;
}

// Not inlined, so that a Cortex-M0 has registers enough.
PT_APART static void add_products(pt_complex_t *total, const int16_t *tap, const pt_iq_t *sample,
                                  uint32_t stride) {
    pt_complex_t sum = *total;
    const int16_t *end = tap + FEWEST_TAPS * stride;
    do {
        add_product(&sum, *tap, sample);
        tap += stride, sample += stride;
    } while (tap != end);
    *total = sum;
}

void pt_bank_analyse(const pt_bank_t *bank, const pt_iq_t *samples, uint32_t mask, uint32_t first,
                     uint32_t origin, int32_t shift, pt_complex_t bins[PT_BANK_MAX_SIZE]) {
    uint32_t size = 1u << bank->order, count = (uint32_t)pt_bank_tap_count(bank);
    int32_t limit = (1 << 16) >> bank->order; // what the FFT can take
    shift += PULSE_SHIFT + bank->order - 2;
    bool wraps = mask - (first & mask) < count;
    for (uint32_t branch = 0; branch < size; branch++) {
        pt_complex_t sum = {1 << (shift - 1), 1 << (shift - 1)};
        uint32_t i = branch;
        if (!wraps) {
            add_products(&sum, bank->taps + i, samples + (first & mask) + i, size);
            i += FEWEST_TAPS * size;
        }
        for (; i < count; i += size) {
            add_product(&sum, bank->taps[i], &samples[(first + i) & mask]);
        }
        bins[(first + branch - origin) & (size - 1)] =
            (pt_complex_t){pt_limit(sum.re >> shift, limit), pt_limit(sum.im >> shift, limit)};
    }
    pt_fft(bins, bank->order);
}
