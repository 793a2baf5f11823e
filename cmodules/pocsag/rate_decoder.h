// Decodes words at one bit rate: decides when to search, to lock and to drop the lock.
// Its states are drawn in receiver.h.
#pragma once

#include "pocsag/detector.h"
#include "pocsag/tones.h"

#define PT_SYNC_SLOT 16       // the other words of a batch are slots 0 to 15
#define PT_SURE_SYNC_ERRORS 2 // With more wrong bits, a sync word may be other words inverted.

enum {
    PT_WORD_INVERTED = 1,
    PT_WORD_FIRST = 2, // of a lock
    PT_WORD_LAST = 4,  // of a lock
    PT_WORD_TRUSTED = 8,
    PT_WORD_SUSPECT = 16,          // not trusted, or corrected more than the noise explains
    PT_WORD_RESYNCED = 32,         // the first after a resync, so its slot is a guess
    PT_WORD_RENUMBERED = 64,       // a sync word in what was counted as another slot
    PT_WORD_POLARITY_UNSURE = 128, // The polarity rests on one sync word alone.
    PT_WORD_TIMING_JUMP = 256,     // The bit timing jumped by a fraction of a bit.
};
enum { PT_POLARITY_NORMAL = 1, PT_POLARITY_INVERTED = 2, PT_POLARITY_AUTO = 3 };

// What Python is told of each word.
typedef struct {
    int32_t baud;
    int32_t slot;
    int32_t flags;
    int32_t data; // the 21 information bits
    int32_t corrected_bits;
    int32_t margin, evidence; // see decision.h
    // The decoder counts these two in the history's time. The demodulator converts them.
    int32_t age;    // input samples since the word's start
    int32_t length; // in 256ths of an input sample
} pt_word_t;

typedef struct {
    int32_t baud;
    int32_t polarities;
    uint32_t bit_length;
    pt_tones_t *tones;        // for I/Q
    pt_detector_t *detectors; // Their locks share a clock and a polarity.
    int32_t detector_count;
    bool is_locked, is_searching;
    bool was_preamble; // The last word looked like a preamble.
    int32_t slot;      // of the next word
    int32_t missed_syncs;
    bool was_trusted;           // The last word was trusted.
    bool has_captured;          // For I/Q: the discriminator, too, read it as a strong word.
    bool is_polarity_sure;      // after a preamble and a clean sync word, or a second sync word
    bool was_inverted;          // the last polarity that was sure
    bool is_slot_guessed;       // from a resync or a late entry until the next sync word
    int32_t resync_tries;       // words left at which to try a resync
    int32_t resync_holdoff;     // words left before a resync is allowed
    int32_t words_to_confirm;   // untrusted words left before a weak lock is dropped
    int32_t late_entry_tries;   // tries left to find a transmission that began during a gap
    pt_time_t late_entry_start; // start of the last word that the next try looks at
} pt_rate_decoder_t;

static inline bool pt_rate_decoder_is_steady(const pt_rate_decoder_t *self) {
    return self->is_locked && !self->missed_syncs && !self->words_to_confirm;
}

// Whether its last word was so strong that no other rate can be on the channel. In I/Q, another
// rate may be sending on other tones, unless the discriminator is captured by this transmitter.
static inline bool pt_rate_decoder_owns_channel(const pt_rate_decoder_t *self) {
    return self->is_locked && !self->is_searching && (!self->tones || self->has_captured);
}

// Moves the search past what `owner` has read, which saves searching there.
void pt_rate_decoder_skip_search(pt_rate_decoder_t *self, const pt_rate_decoder_t *owner);

// `bit_length` is in the history's time. The caller has laid out its detectors.
void pt_rate_decoder_init(pt_rate_decoder_t *self, int32_t baud, uint32_t bit_length,
                          int32_t polarities);

// Lets the clock run through a gap in the input, which ends at `resumption`.
void pt_rate_decoder_skip(pt_rate_decoder_t *self, pt_time_t resumption);

// Late entry after a skip: locks on a transmission whose sync word fell in the gap. Its first word
// is flagged both FIRST and RESYNCED. Not for I/Q, whose tones take too long to find.
void pt_rate_decoder_allow_late_entry(pt_rate_decoder_t *self);

// Gives the next word that ends before `horizon`, if there is one.
bool pt_rate_decoder_next_word(pt_rate_decoder_t *self, pt_time_t horizon, pt_word_t *word);
