// I/Q from one 12-bit ADC that converts I and Q in turn, so that Q is half a sample late.
#pragma once

#include "common/bias.h"

#define PT_ADC_IQ_TAPS 12

// Starts as zeros.
typedef struct {
    pt_bias_t bias;
    uint32_t newest;
    pt_iq_t history[2 * PT_ADC_IQ_TAPS]; // twice over, so that a window never wraps
} pt_adc_iq_t;

// Makes `count` samples from twice as many conversions, I first. They come out 5 samples late,
// without DC, and with the ADC's range as their full scale.
void pt_adc_iq_convert(pt_adc_iq_t *self, const uint16_t *conversions, int32_t count,
                       pt_iq_t *samples);
