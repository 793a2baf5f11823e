// The forms in which the PCD03T's decoders take their soft values.
#pragma once

#include <stdbool.h>

#include "common/soft_bit.h"

#define PT_INPUT_BITS 6
#define PT_INPUT_LIMIT ((1 << (PT_INPUT_BITS - 1)) - 1)

// Signed is a plain soft bit, limited to 31. The others are the data sheet's codes, in a byte's
// low bits.
typedef enum {
    PT_INPUT_SIGNED,
    PT_INPUT_SIGN_MAGNITUDE,
    PT_INPUT_TWOS_COMPLEMENT,
    PT_INPUTS
} pt_input_t;

static inline bool pt_input_exists(int32_t input, int32_t input_bits) {
    return input >= 0 && input < PT_INPUTS && input_bits >= 1 && input_bits <= PT_INPUT_BITS;
}

pt_soft_t pt_soft_from_input(uint32_t byte, pt_input_t input, int32_t input_bits);
