// The Viterbi decoder's steps, with eight butterflies to a vector.
#pragma once

#include "common/x86.h"
#include "fec/viterbi.h"

// As pt_viterbi_steps.
void pt_viterbi_steps_ssse3(int16_t metrics[PT_VITERBI_STATES], const pt_soft_t *soft,
                            int32_t count, uint16_t *decisions);
