// A lock on one transmission: its clock, its levels, and the reading of word after word.
#pragma once

#include "pocsag/bit_clock.h"
#include "pocsag/sync_search.h"
#include "pocsag/verdict.h"

typedef struct {
    pt_bit_clock_t clock;
    pt_equaliser_t equaliser;
    bool is_inverted;
    uint32_t last_word;
    bool may_have_slipped; // no clear sync or idle word has come since the last poor word
    int32_t offset, shift; // bring the view's integrals to the equaliser's scale
    int32_t preamble_evidence;
} pt_lock_t;

// Trains a lock on a likely sync word and on any preamble before it, and judges that word.
pt_verdict_t pt_lock_acquire(pt_lock_t *lock, const pt_view_t *view, pt_sync_match_t match,
                             uint32_t bit_length);

// Reads and learns from the word at the clock. The caller moves the clock on.
pt_verdict_t pt_lock_read_word(pt_lock_t *lock, const pt_view_t *view, bool expects_sync);
