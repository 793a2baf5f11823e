// Finds the first sync word of a frame, which also names the frame's mode.
#pragma once

#include "flex/history.h"

#define PT_FLEX_SYNC_BITS 96 // the end of the dotting, A, B and A inverted
#define PT_FLEX_LOOKS_A_BIT 4

typedef struct {
    pt_time_t start;
    int32_t mode; // bit 0 for 3200 symbols a second, bit 1 for four levels
    bool is_inverted;
    uint32_t ends;             // its first 16 bits, and its last 16
    int32_t centre, amplitude; // of a bit's sum
} pt_flex_sync_t;

typedef struct {
    pt_time_t due; // of the next look
    uint32_t bit_length;
    uint32_t looks;
    int32_t overlapping_looks, last_amplitude;                       // of the last sync word found
    uint32_t older[PT_FLEX_LOOKS_A_BIT], newer[PT_FLEX_LOOKS_A_BIT]; // sliced bits
} pt_flex_search_t;

// Slices one more bit once `due` has come. Returns whether it has found a sync word.
bool pt_flex_search_look(pt_flex_search_t *self, const pt_flex_history_t *history,
                         pt_flex_sync_t *found);

// 1 where that bit of the sync word is on the upper tone, and else -1.
int32_t pt_flex_sync_sign(const pt_flex_sync_t *sync, int32_t bit);
