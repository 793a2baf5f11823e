// One bit rate's share of the receiver: when to search, when to lock and when to let go.
#pragma once

#include "pocsag/detector.h"
#include "pocsag/tones.h"

#define PT_SYNC_SLOT 16 // the other words of a batch are slots 0 to 15

enum {
    PT_WORD_INVERTED = 1,
    PT_WORD_FIRST = 2,
    PT_WORD_LAST = 4,
    PT_WORD_TRUSTED = 8,
    PT_WORD_JOLTED = 16,     // It took more correcting than the noise explains.
    PT_WORD_REGAINED = 32,   // The timing has jumped to it, perhaps back; its slot is a guess.
    PT_WORD_RENUMBERED = 64, // a sync word in what was counted as another slot
    PT_WORD_MAY_BE_FLIPPED = 128, // Only one sync word speaks for its polarity.
    PT_WORD_OFF_TIME = 256,       // The bit timing has jumped by a fraction of a bit.
};
enum { PT_POLARITY_NORMAL = 1, PT_POLARITY_INVERTED = 2 };

// What Python is told of each word.
typedef struct {
    int32_t baud;
    int32_t slot;
    int32_t flags;
    int32_t data; // the 21 information bits
    int32_t corrected_bits;
    int32_t margin, evidence; // see verdict.h
    int32_t age;              // of the word's start; the demodulator turns it into input samples
    int32_t length;           // in 1/256 sample, and likewise turned
} pt_word_t;

typedef struct {
    int32_t baud;
    int32_t polarities;
    uint32_t bit_length;
    pt_tones_t *tones;        // for I/Q
    pt_detector_t *detectors; // Their locks share a clock and a polarity.
    int32_t detector_count;
    bool is_locked, is_searching;
    bool was_preamble; // the last word
    int32_t slot;      // of the next word
    int32_t missed_syncs;
    bool was_trusted;        // the last word
    bool is_polarity_sure;   // by a clean sync word after a preamble, or by a second one
    bool was_inverted;       // when the polarity was last sure
    bool is_slot_guessed;    // since the timing was regained
    int32_t suspect_words;   // left in which to look for another timing
    int32_t settling_words;  // left before it may
    int32_t probation_words; // left for a doubtful lock to prove itself
    int32_t join_tries;      // left, to find the words of a transmission that began during a gap
    pt_time_t join_start;    // of the last word that the next try looks at
} pt_lane_t;

static inline bool pt_lane_is_steady(const pt_lane_t *lane) {
    return lane->is_locked && !lane->missed_syncs && !lane->probation_words;
}

// Whether its last word was so strong that no other rate can be on the channel. In I/Q each rate
// has its own tones, and one might be.
static inline bool pt_lane_owns_channel(const pt_lane_t *lane) {
    return lane->is_locked && !lane->is_searching && !lane->tones;
}

// Passes over what the channel's owner has read, in place of a search.
void pt_lane_rest_behind(pt_lane_t *lane, const pt_lane_t *owner);

// `bit_length` is in the history's time. The caller has laid out its detectors.
void pt_lane_init(pt_lane_t *lane, int32_t baud, uint32_t bit_length, int32_t polarities);

// Runs on blindly past samples that were never heard. `resumption` is where they end.
void pt_lane_skip(pt_lane_t *lane, pt_time_t resumption);

// After a skip: if words follow whose sync word was in the gap, locks on them. The first is
// flagged both FIRST and REGAINED. Not for I/Q, whose tones take too long to find.
void pt_lane_join(pt_lane_t *lane);

// Gives the next word that ends before `horizon`, if there is one.
bool pt_lane_next_word(pt_lane_t *lane, pt_time_t horizon, pt_word_t *word);
