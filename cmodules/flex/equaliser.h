// Turns a symbol's mean frequency into its level, whatever the receiver's audio stages did to it.
//
// Measurements and decided levels both lose their running mean, which removes DC and its drift.
// What remains is fitted by least squares, which undoes AC coupling, de-emphasis and soft edges.
#pragma once

#include <stdbool.h>

#include "common/fixed.h"

#define PT_FLEX_UNIT 64 // The levels are -3, -1, 1 and 3 of these.
#define PT_FLEX_OUTER (3 * PT_FLEX_UNIT)
#define PT_FLEX_MEASURE_LIMIT 767
#define PT_FLEX_TERMS 6

typedef struct {
    int32_t mean_measure, mean_level; // in 256ths
    int32_t last_measure, last_level; // less those means
} pt_flex_past_t;

typedef struct {
    pt_flex_past_t past;
    int32_t products[PT_FLEX_TERMS + 1][PT_FLEX_TERMS + 1];
    int32_t weights[PT_FLEX_TERMS];
    int32_t unfitted_symbols;
    int32_t next_level; // as guessed by the last estimate
} pt_flex_equaliser_t;

void pt_flex_equaliser_init(pt_flex_equaliser_t *self);

// The level that `measure` stands for, with its noise. `next_measure` is the following symbol's.
int32_t pt_flex_estimate(pt_flex_equaliser_t *self, int32_t measure, int32_t next_measure,
                         bool has_four_levels);

// Moves on by the symbol just estimated.
void pt_flex_learn(pt_flex_equaliser_t *self, int32_t measure, int32_t level);

// What the channel's centre would measure now.
int32_t pt_flex_baseline(const pt_flex_equaliser_t *self);

static inline int32_t pt_flex_nearest_level(int32_t estimate, bool has_four_levels) {
    bool is_inner = has_four_levels && pt_abs(estimate) < 2 * PT_FLEX_UNIT;
    int32_t size = is_inner ? PT_FLEX_UNIT : PT_FLEX_OUTER;
    return estimate < 0 ? -size : size;
}
