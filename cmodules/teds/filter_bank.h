// The polyphase filter bank: one symbol time of samples to one value a subcarrier.
//
// The sample rate is 2700 Hz times a power of two, so a subcarrier is an FFT bin, once the input
// has been moved up by half a bin. A symbol is 9/8 of the FFT's length.
#pragma once

#include "common/complex.h"
#include "common/sample_time.h"

#define PT_BANK_REACH 5 // symbols of the pulse on each side
#define PT_BANK_MAX_SIZE 64

typedef struct {
    int32_t rows, order, symbol_samples;
    int16_t *taps; // 2 PT_BANK_REACH symbols of them
} pt_bank_t;

static inline pt_bank_t pt_bank_for(int32_t rows) {
    int32_t order = rows == 8 ? 4 : rows == 16 ? 5 : 6;
    return (pt_bank_t){rows, order, 9 << (order - 3), 0};
}

static inline int32_t pt_bank_tap_count(const pt_bank_t *bank) {
    return 2 * PT_BANK_REACH * bank->symbol_samples;
}

static inline int32_t pt_bank_bin(const pt_bank_t *bank, int32_t row) {
    return row - bank->rows / 2 + 1;
}

// Centres the pulse this far after a sample, in 1/65536 sample.
void pt_bank_set_delay(pt_bank_t *bank, uint32_t fraction);

// Filters the samples from `first` on; indices wrap by `mask`. Phases refer to sample `origin`.
// A subcarrier's amplitude comes out 4.5 times larger, less `shift` bits, in its bin.
void pt_bank_analyse(const pt_bank_t *bank, const pt_iq_t *samples, uint32_t mask, uint32_t first,
                     uint32_t origin, int32_t shift, pt_complex_t bins[PT_BANK_MAX_SIZE]);
