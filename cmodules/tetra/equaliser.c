#include "tetra/equaliser.h"

#include <string.h>

#include "common/sample_time.h"

#define SIZE (1 << PT_EQUALISER_SIZE_SHIFT)
#define WEIGHT_SHIFT 12
#define WEIGHT_LIMIT (4 << WEIGHT_SHIFT)
#define INPUT_LIMIT (3 * SIZE)
#define OUTPUT_LIMIT (2 * SIZE)
#define BLOCK_SYMBOLS 8 // between updates
#define STEP_SHIFT 7    // with twice this step, a deep notch makes it unsteady

// The sum of a times the conjugate of b, taking every `stride`th a.
PT_APART static pt_complex_t correlate(const pt_iq_t *a, int32_t stride, const pt_iq_t *b,
                                       int32_t count) {
    pt_complex_t sum = {0, 0};
    for (const pt_iq_t *end = b + count; b < end; a += stride, b++) {
        sum = pt_add(sum, pt_times_conjugate(pt_widen(*a), pt_widen(*b)));
    }
    return sum;
}

void pt_equaliser_reset(pt_equaliser_t *self) {
    memset(self->weights, 0, sizeof self->weights);
    self->weights[PT_EQUALISER_REACH].re = 1 << WEIGHT_SHIFT;
}

void pt_equaliser_level(pt_equaliser_t *self) {
    pt_iq_t *input = pt_equaliser_input(self), *end = input + 2 * PT_EQUALISER_SYMBOLS;
    int32_t total = 0;
    for (const pt_iq_t *z = input; z < end; z++) {
        total += pt_abs(z->re) + pt_abs(z->im);
    }
    // The sum of the parts is about 1.2 times the root mean square.
    int32_t gain = (SIZE * 614 << 10) / (total + 16384);
    for (pt_iq_t *z = input; z < end; z++) {
        *z = pt_iq_from(pt_scale(pt_widen(*z), gain, 0), 10, INPUT_LIMIT);
    }
}

static void learn(pt_equaliser_t *self, const pt_iq_t *input, const pt_iq_t *errors) {
    for (int tap = 0; tap < PT_EQUALISER_TAPS; tap++) {
        pt_complex_t slope = correlate(input + tap, 2, errors, BLOCK_SYMBOLS);
        int shift = 2 * PT_EQUALISER_SIZE_SHIFT - WEIGHT_SHIFT + STEP_SHIFT;
        pt_complex_t weight = pt_scale(pt_widen(self->weights[tap]), 1 << shift, 0);
        self->weights[tap] = pt_iq_from(pt_add(weight, slope), shift, WEIGHT_LIMIT);
    }
}

void pt_equaliser_run(pt_equaliser_t *self, pt_iq_t symbols[PT_EQUALISER_SYMBOLS]) {
    for (int first = 0; first < PT_EQUALISER_SYMBOLS; first += BLOCK_SYMBOLS) {
        const pt_iq_t *input = self->input + 2 * first;
        pt_iq_t errors[BLOCK_SYMBOLS];
        for (int k = 0; k < BLOCK_SYMBOLS; k++) {
            pt_complex_t sum = correlate(input + 2 * k, 1, self->weights, PT_EQUALISER_TAPS);
            pt_complex_t z = pt_widen(*symbols++ = pt_iq_from(sum, WEIGHT_SHIFT, OUTPUT_LIMIT));
            int32_t shortfall = pt_limit(SIZE - (pt_power(z) >> PT_EQUALISER_SIZE_SHIFT), SIZE);
            errors[k] = pt_iq_from(pt_scale(z, shortfall, 0), PT_EQUALISER_SIZE_SHIFT, SIZE);
        }
        learn(self, input, errors);
    }
}

int32_t pt_equaliser_delay(pt_equaliser_t *self, const pt_iq_t symbols[PT_EQUALISER_SYMBOLS]) {
    int32_t matches[3];
    for (int i = 0; i < 3; i++) {
        const pt_iq_t *input = pt_equaliser_input(self) + i - 1;
        // Half of the symbols keep the sums within 32 bits.
        pt_complex_t sum = correlate(input, 2, symbols, PT_EQUALISER_SYMBOLS / 2);
        matches[i] = pt_magnitude(sum.re >> 16, sum.im >> 16);
    }
    int32_t curvature = pt_max(2 * matches[1] - matches[0] - matches[2], matches[1] / 2 + 1);
    return pt_limit((matches[2] - matches[0]) * (1 << 15) / curvature, PT_SAMPLES(1) / 2);
}
