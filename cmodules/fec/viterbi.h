// The Viterbi decoder of the PCD03T data sheet, for TETRA's mother code: 16 states, rate 1/4,
// polynomials 31, 27, 35 and 33 in octal, and a tail of four zeros.
#pragma once

#include "common/soft_bit.h"

#define PT_VITERBI_OUTPUTS 4
#define PT_VITERBI_TAIL 4
#define PT_VITERBI_STATES 16
#define PT_VITERBI_MIN_BITS 2
#define PT_VITERBI_MAX_BITS 8188
#define PT_VITERBI_WHOLE_BLOCK 0
#define PT_VITERBI_UNREACHED (-8192) // more than any four rows can make up

// How many uint16 `decisions` must hold. With a traceback depth, it does not grow with the block.
static inline int32_t pt_viterbi_memory(int32_t bit_count, int32_t depth) {
    return depth == PT_VITERBI_WHOLE_BLOCK ? bit_count + PT_VITERBI_TAIL : 2 * depth;
}

// `soft` has a row of four for each bit and tail bit, with zeros where the code was punctured.
// `depth` is 32, 64 or PT_VITERBI_WHOLE_BLOCK. `bits` are packed.
void pt_viterbi_decode(const pt_soft_t *soft, int32_t bit_count, int32_t depth,
                       uint16_t *decisions, uint8_t *bits);

// Encodes `bits` again, and counts the soft bits that disagree among the first `outputs` of a row.
int32_t pt_viterbi_count_errors(const pt_soft_t *soft, int32_t bit_count, const uint8_t *bits,
                                int outputs);
