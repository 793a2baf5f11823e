// Maximum-likelihood decoding of short systematic block codes: Reed-Muller, Golay and Hamming.
#pragma once

#include "common/soft_bit.h"

#define PT_BLOCK_MAX_DATA_BITS 14
#define PT_BLOCK_MAX_PARITY_BITS 16

// The data bits are sent first. Each one, when set, flips the parity bits of its row.
typedef struct {
    int8_t data_bits, parity_bits;
    uint16_t rows[PT_BLOCK_MAX_DATA_BITS];
} pt_block_code_t;

// Returns the most likely data bits, and says how many soft bits they overrule.
uint32_t pt_block_decode(const pt_block_code_t *code, const pt_soft_t *soft,
                         int32_t *corrected_bits);
