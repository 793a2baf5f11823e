// The add-compare-select steps of the Viterbi decoder, which is where its time goes.
//
// A state is the last four input bits, newest lowest. Bit s of a step's decisions is set when
// state s came from s/2 + 8, and a tie clears it.
#pragma once

#include "common/thumb.h"
#include "fec/viterbi.h"

// Runs `count` rows. Metrics are larger for better paths, and on return are relative to state 0.
void pt_viterbi_steps(int16_t metrics[PT_VITERBI_STATES], const pt_soft_t *soft, int32_t count,
                      uint16_t *decisions);
