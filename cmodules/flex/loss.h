// Notices a block within which samples were lost.
//
// Its words begin as those of one block and end as those of another. So bits that look sure are
// wrong, from the loss to the block's nearer end; noise and fades would make weak bits as well.
// If the loss was no whole number of symbols, it makes weak bits too, but then the timing jumps.
#pragma once

#include "flex/words.h"

#define PT_FLEX_STRETCHES 8 // of a block

typedef struct {
    int32_t drift, jitter, usual_jitter; // running sums of the timing error, and of its size
    int32_t jump;                        // the most that the drift stood out in this block
    int32_t powers[PT_FLEX_STRETCHES];
} pt_flex_loss_t;

void pt_flex_loss_start_frame(pt_flex_loss_t *self);
void pt_flex_loss_start_block(pt_flex_loss_t *self);

// Call for every symbol of a block. `bit` is its place in its word. Only I/Q has a `power`.
void pt_flex_loss_add(pt_flex_loss_t *self, uint32_t bit, int32_t timing_error, int32_t power);

// `phases` has a bit for each that was heard, with A lowest.
bool pt_flex_loss_is_likely(const pt_flex_loss_t *self, const pt_flex_soft_block_t *soft,
                            const pt_flex_word_block_t *words, int32_t phases);
