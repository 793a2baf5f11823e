#include "teds/filter_bank.h"

#include "common/fft.h"
#include "teds/pulse.h"

void pt_bank_set_delay(pt_bank_t *bank, uint32_t fraction) {
    int32_t stride = PULSE_STEPS / bank->symbol_samples;
    int32_t place = -PT_BANK_REACH * PULSE_STEPS -
                    (int32_t)((fraction * (uint32_t)stride + 32768) >> PT_TIME_SHIFT);
    for (int32_t i = 0; i < pt_bank_tap_count(bank); i++, place += stride) {
        bank->taps[i] = pt_abs(place) < PT_BANK_REACH * PULSE_STEPS ? PULSE[pt_abs(place)] : 0;
    }
}

void pt_bank_analyse(const pt_bank_t *bank, const pt_iq_t *samples, uint32_t mask, uint32_t first,
                     uint32_t origin, int32_t shift, pt_complex_t bins[PT_BANK_MAX_SIZE]) {
    uint32_t size = 1u << bank->order, count = (uint32_t)pt_bank_tap_count(bank);
    int32_t limit = (1 << 16) >> bank->order; // what the FFT can take
    shift += PULSE_SHIFT + bank->order - 2;
    for (uint32_t branch = 0; branch < size; branch++) {
        pt_complex_t sum = {1 << (shift - 1), 1 << (shift - 1)};
        for (uint32_t i = branch; i < count; i += size) {
            const pt_iq_t *sample = &samples[(first + i) & mask];
            sum.re += bank->taps[i] * sample->re;
            sum.im += bank->taps[i] * sample->im;
        }
        bins[(first + branch - origin) & (size - 1)] =
            (pt_complex_t){pt_limit(sum.re >> shift, limit), pt_limit(sum.im >> shift, limit)};
    }
    pt_fft(bins, bank->order);
}
