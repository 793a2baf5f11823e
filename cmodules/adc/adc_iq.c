#include "adc/adc_iq.h"

#define ADC_MASK 0xFFF
#define MID_SCALE 0x800
#define TAP_SHIFT 14

// Half of a symmetric filter, whose delay is therefore 5.5 samples at every frequency. It is
// equiripple up to 0.36 of the sample rate, and its ripple is all that remains of the image.
static const int16_t HALF_SAMPLE_TAPS[PT_ADC_IQ_TAPS / 2] = {-89, 273, -656, 1396, -3019, 10270};

PT_INLINE int32_t level_of(uint16_t conversion) {
    return ((conversion & ADC_MASK) - MID_SCALE) * 16;
}

PT_INLINE int16_t q_between_middle_samples(const pt_iq_t *window) {
    int32_t sum = 1 << (TAP_SHIFT - 1);
    PT_UNROLL
    for (int tap = 0; tap < PT_ADC_IQ_TAPS / 2; tap++) {
        sum += HALF_SAMPLE_TAPS[tap] * (window[tap].im + window[PT_ADC_IQ_TAPS - 1 - tap].im);
    }
    return (int16_t)pt_limit(sum >> TAP_SHIFT, INT16_MAX);
}

void pt_adc_iq_convert(pt_adc_iq_t *self, const uint16_t *conversions, int32_t count,
                       pt_iq_t *samples) {
    for (; count > 0; count--, conversions += 2, samples++) {
        self->newest = (self->newest ? self->newest : PT_ADC_IQ_TAPS) - 1;
        pt_iq_t *window = &self->history[self->newest], *copy = window + PT_ADC_IQ_TAPS;
        pt_complex_t level = {level_of(conversions[0]), level_of(conversions[1])};
        *window = *copy = pt_bias_remove(&self->bias, level);
        samples->re = window[PT_ADC_IQ_TAPS / 2 - 1].re;
        samples->im = q_between_middle_samples(window);
    }
}
