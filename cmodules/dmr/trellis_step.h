// One step of the trellis code's Viterbi decoder.
#pragma once

#include "common/thumb.h"
#include "dmr/trellis.h"

#define PT_TRELLIS_STATE_MASK (PT_TRELLIS_STATES - 1)

// For each tribit, which is also the next state: the point that each state sends for it.
// It is a macro so that the assembly can use it too.
#define PT_TRELLIS_ROWS(ROW)                                                                      \
    ROW(0, 4, 1, 5, 3, 7, 2, 6)                                                                   \
    ROW(8, 12, 9, 13, 11, 15, 10, 14)                                                             \
    ROW(4, 2, 5, 3, 7, 1, 6, 0)                                                                   \
    ROW(12, 10, 13, 11, 15, 9, 14, 8)                                                             \
    ROW(2, 6, 3, 7, 1, 5, 0, 4)                                                                   \
    ROW(10, 14, 11, 15, 9, 13, 8, 12)                                                             \
    ROW(6, 0, 7, 1, 5, 3, 4, 2)                                                                   \
    ROW(14, 8, 15, 9, 13, 11, 12, 10)

#define PT_TRELLIS_C_ROW(...) {__VA_ARGS__},
static const uint8_t PT_TRELLIS_POINT_INTO[][PT_TRELLIS_STATES] = {
    PT_TRELLIS_ROWS(PT_TRELLIS_C_ROW)};

// Survivors hold a cost times 8 plus the state they came from, so one comparison picks both.
void pt_trellis_step(const int32_t *from, const int32_t *point_costs, int32_t *to);
