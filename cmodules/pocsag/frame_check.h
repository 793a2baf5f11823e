// Holds words back until a sync word shows that they were framed and counted rightly.
//
// After a cut (lost samples, or one transmitter taking over from another) words can still pass the
// BCH check. The code is cyclic, so a word that is read a few bits off may be a codeword. And if
// whole words are lost, an address lands in another frame, which gives it another RIC. Words that
// a cut may have touched are dropped, or their margin is lowered so that their page is in doubt.
#pragma once

#include "pocsag/carrier_gate.h"

typedef struct {
    bool holds_all;         // If not, it holds only from the first suspect word on.
    bool are_slots_guessed; // The slots are a guess, from a resync until the next sync word.
    bool are_slots_unknown; // The lock began without a sync word, so the slots are unknown.
    bool may_be_inverted;   // Only a poor sync word has shown the polarity so far.
    bool has_missed_sync;
    bool has_cut;      // Words that start before `cut_end` may straddle a cut.
    bool is_cut_small; // The cut moved the word boundary by a few bits only.
    uint32_t cut_end;
    int32_t silent_words; // in a row that showed no carrier
    int32_t best_margin;  // in this transmission
    pt_gate_t gate;
} pt_frame_check_t;

// The word is `length` 256ths of a sample long.
void pt_frame_check_add(pt_frame_check_t *check, pt_queued_word_t *word, int32_t length);

// These hand all held words to the gate, and then pause or close it.
void pt_frame_check_pause(pt_frame_check_t *check);
void pt_frame_check_end_input(pt_frame_check_t *check);
