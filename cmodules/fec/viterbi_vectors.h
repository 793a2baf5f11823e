// The Viterbi decoder in vectors, for a block that is traced back whole.
#pragma once

#include "common/vectors.h"
#include "fec/viterbi.h"

// `memory` holds two bytes for each row.
void pt_viterbi_decode_vectors(const pt_soft_t *soft, int32_t bit_count, uint8_t *memory,
                               uint8_t *bits);
