#include "capture/adc_iq.h"

#define ADC_MASK 0xFFF
#define MID_SCALE 0x800
// A time constant of 2048 samples: at 36000 a second, the notch ends at 3 Hz.
#define SETTLED_BIAS_SHIFT 11
#define TAP_SHIFT 14

// Half of a symmetric filter, whose delay is therefore 5.5 samples at every frequency. It is
// equiripple up to 0.36 of the sample rate, and its ripple is all that remains of the image.
static const int16_t HALF_SAMPLE_TAPS[PT_ADC_IQ_TAPS / 2] = {-89, 273, -656, 1396, -3019, 10270};

PT_INLINE int16_t without_bias(int32_t *bias, uint32_t shift, uint16_t conversion) {
    int32_t level = ((conversion & ADC_MASK) - MID_SCALE) * 65536 - *bias;
    *bias += level >> shift;
    return (int16_t)pt_limit(level >> 12, INT16_MAX);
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
        // At first the bias is about the mean of all so far, which finds a large one quickly.
        if (self->bias_shift < SETTLED_BIAS_SHIFT && ++self->averaged >> self->bias_shift > 1) {
            self->bias_shift++;
        }
        self->newest = (self->newest ? self->newest : PT_ADC_IQ_TAPS) - 1;
        pt_iq_t *window = &self->history[self->newest], *copy = window + PT_ADC_IQ_TAPS;
        window->re = copy->re = without_bias(&self->bias.re, self->bias_shift, conversions[0]);
        window->im = copy->im = without_bias(&self->bias.im, self->bias_shift, conversions[1]);
        samples->re = window[PT_ADC_IQ_TAPS / 2 - 1].re;
        samples->im = q_between_middle_samples(window);
    }
}
