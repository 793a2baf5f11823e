// One sliding block of the MAP decoder, which is where a turbo decoder's time goes.
//
// The code has feedback 13 and parity 15 (octal). A state is the last three register bits, newest
// highest, so states 2j and 2j + 1 lead to j and j + 4. Metrics are twice the soft bits' scale,
// and larger for better paths.
#pragma once

#include <stdint.h>

#include "common/thumb.h"

#define PT_TURBO_STATES 8
#define PT_TURBO_MAX_WINDOW 64
#define PT_TURBO_TRAINING 32 // steps past the block, from which the backward pass starts
#define PT_TURBO_UNREACHED (-4096)
#define PT_TURBO_CORRECTIONS 16

// A step's two branch metrics: all that is known of its input bit, plus and minus its parity.
typedef struct {
    int16_t sum, difference;
} pt_branch_t;

typedef struct {
    int16_t forward[PT_TURBO_STATES];  // before the block, and on return after it
    int16_t backward[PT_TURBO_STATES]; // after the training steps
    int32_t count, training;
    pt_branch_t branches[PT_TURBO_MAX_WINDOW + PT_TURBO_TRAINING];
    int16_t posteriors[PT_TURBO_MAX_WINDOW];
    union { // forward metrics before each step
        int16_t narrow[PT_TURBO_MAX_WINDOW + 1][PT_TURBO_STATES];
        int32_t wide[PT_THUMB ? PT_TURBO_MAX_WINDOW + 1 : 1][PT_TURBO_STATES];
    } stored;
} pt_turbo_window_t;

// What log-MAP adds to the larger of two metrics, by their distance shifted down. The last is 0.
typedef struct {
    uint8_t table[PT_TURBO_CORRECTIONS];
    int32_t shift;
} pt_turbo_corrections_t;

void pt_turbo_window_max_log(pt_turbo_window_t *window);

void pt_turbo_window_log(pt_turbo_window_t *window, const pt_turbo_corrections_t *corrections);
