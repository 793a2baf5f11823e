// Holds words back until a sync word shows that they were framed and counted rightly.
//
// When samples are lost, or one transmitter takes over from another, words go on passing the code:
// read a few bits off, because it is cyclic; or whole words off, which gives an address another
// frame and so another RIC. Words that such a cut may have touched are dropped or put in doubt.
#pragma once

#include "pocsag/carrier_gate.h"

typedef struct {
    bool holds_all;    // Otherwise it holds only from the first jolt, which misses few cuts.
    bool is_guessing;  // the slots, since the timing was regained
    bool has_no_count; // The lock began without a sync word, so the guess is blind.
    bool has_missed_sync;
    bool has_splice;     // a cut, which had come by `splice_end`
    bool is_splice_near; // The timings before and after it differ by a few bits only.
    uint32_t splice_end;
    int32_t silent_words;
    int32_t clearest_margin; // in this transmission
    pt_gate_t gate;
} pt_frame_check_t;

// The word is `length` 256ths of a sample long.
void pt_frame_check_add(pt_frame_check_t *check, pt_queued_word_t *word, int32_t length);

// These pass the gate the words that are held, and then pause or close it.
void pt_frame_check_pause(pt_frame_check_t *check);
void pt_frame_check_end_input(pt_frame_check_t *check);
