// From soft bits to words, and how far to believe each.
#pragma once

#include "bch/bch.h"

#define PT_FLEX_BLOCK_WORDS 8
#define PT_FLEX_USUAL_SOFT 32 // a bit's size without noise, where it is least sure

typedef pt_soft_t pt_flex_soft_word_t[PT_BCH_WORD_BITS];

typedef struct {
    int32_t data;      // with the first bit sent lowest
    uint8_t margin;    // odds against the next best; 0 if the word may be noise
    uint8_t corrected; // bits
} pt_flex_word_t;

// Judges up to a block's words that were heard together. Returns how many bits it corrected.
int32_t pt_flex_judge(const pt_flex_soft_word_t *soft, int32_t count, pt_flex_word_t *words);
