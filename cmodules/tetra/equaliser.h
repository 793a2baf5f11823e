// A linear equaliser for echoes of up to about two symbols, early or late, with taps half a symbol
// apart.
//
// It learns blindly, by making all symbols equally long (the constant-modulus algorithm). So it
// needs neither the carrier nor a training sequence, and can start on any burst.
#pragma once

#include "common/complex.h"

#define PT_EQUALISER_REACH 6 // taps on each side of the middle
#define PT_EQUALISER_TAPS (2 * PT_EQUALISER_REACH + 1)
#define PT_EQUALISER_SYMBOLS 256
#define PT_EQUALISER_SIZE_SHIFT 10 // of a symbol, in and out

typedef struct {
    pt_iq_t weights[PT_EQUALISER_TAPS];
    // The matched filter's output, from a symbol on, between two margins of zeros.
    pt_iq_t input[2 * PT_EQUALISER_SYMBOLS + 2 * PT_EQUALISER_REACH];
} pt_equaliser_t;

static inline pt_iq_t *pt_equaliser_input(pt_equaliser_t *self) {
    return self->input + PT_EQUALISER_REACH;
}

// Makes it pass the input unchanged.
void pt_equaliser_reset(pt_equaliser_t *self);

// Brings new input to the size that the rest expects.
void pt_equaliser_level(pt_equaliser_t *self);

// Equalises the input, and learns as it goes.
void pt_equaliser_run(pt_equaliser_t *self, pt_iq_t symbols[PT_EQUALISER_SYMBOLS]);

// How far the strongest ray of these symbols lies behind the input's timing, in 1/65536 sample.
int32_t pt_equaliser_delay(pt_equaliser_t *self, const pt_iq_t symbols[PT_EQUALISER_SYMBOLS]);
