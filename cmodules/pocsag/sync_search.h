// A cheap watch for the sync word, in both polarities, at four timings a bit.
#pragma once

#include "pocsag/history.h"

#define PT_SEARCH_PHASES 4

typedef struct {
    int32_t last_level;
    uint32_t falls, lows; // a bit a level: below the last one, and below the mean
} pt_search_phase_t;

typedef struct {
    uint32_t bit_length;
    pt_time_t next_end; // of the next bit to look at
    uint32_t step;
    int32_t mean_level;
    int32_t lenient_steps; // left, since a preamble was last seen
    pt_search_phase_t phases[PT_SEARCH_PHASES];
} pt_sync_search_t;

typedef struct {
    pt_time_t start;
    bool is_inverted;
    bool is_by_nibbles; // It follows a preamble, and has passed only the rule of nibbles.
} pt_sync_match_t;

// Looks on until `limit`, or until something is enough like a sync word to deserve a close look.
bool pt_sync_search_next(pt_sync_search_t *search, const pt_view_t *view, pt_time_t limit,
                         pt_sync_match_t *match);
