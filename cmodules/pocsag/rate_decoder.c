#include "pocsag/rate_decoder.h"

#include "common/fixed.h"
#include "pocsag/resync.h"

#define LOCKING_MARGIN PT_ODDS(9) // of the sync word alone, without its preamble
#define CLEAR_PREAMBLE PT_ODDS(20)
#define LOCKING_EVIDENCE PT_ODDS(14)
#define CONFIRMING_EVIDENCE PT_ODDS(26)
#define STRONG_WORD_EVIDENCE PT_ODDS(6)
#define WORDS_TO_CONFIRM 3
#define MAX_MISSED_SYNCS 2
#define LOOKAHEAD_BITS 2    // timing may move this far forward while a word is read
#define TONE_SEARCH_BITS 20 // Without a preamble, finding the tones takes this long.
#define REWIND_BITS 8
#define UNTIL_A_SYNC_WORD 1000
#define LATE_ENTRY_TRIES 4
#define LATE_ENTRY_STEP_BITS 11
#define SUSPECT_COST PT_ODDS(14)

void pt_rate_decoder_init(pt_rate_decoder_t *self, int32_t baud, uint32_t bit_length,
                          int32_t polarities) {
    self->baud = baud;
    self->bit_length = bit_length;
    self->polarities = polarities;
    self->is_searching = true;
    self->was_inverted = polarities == PT_POLARITY_INVERTED;
    for (int32_t i = 0; i < self->detector_count; i++) {
        self->detectors[i].search.bit_length = bit_length;
    }
}

static pt_lock_t *lock_of(const pt_rate_decoder_t *self) {
    return &self->detectors[0].lock;
}

static void set_clocks(pt_rate_decoder_t *self, pt_bit_clock_t clock) {
    for (int32_t i = 0; i < self->detector_count; i++) {
        self->detectors[i].lock.clock = clock;
    }
}

static void search_from(pt_rate_decoder_t *self, pt_time_t first_end) {
    for (int32_t i = 0; i < self->detector_count; i++) {
        pt_sync_search_from(&self->detectors[i].search, first_end);
    }
}

static void advance_to_next_word(pt_rate_decoder_t *self) {
    self->slot = self->slot == PT_SYNC_SLOT ? 0 : self->slot + 1;
    pt_bit_clock_next_word(&lock_of(self)->clock);
    set_clocks(self, lock_of(self)->clock);
}

static void report(pt_rate_decoder_t *self, const pt_decision_t *decision, int32_t flags,
                   pt_word_t *word) {
    const pt_bit_clock_t *clock = &lock_of(self)->clock;
    self->was_trusted = pt_decision_is_trusted(decision);
    flags |= lock_of(self)->is_inverted ? PT_WORD_INVERTED : 0;
    self->was_inverted = self->is_polarity_sure ? lock_of(self)->is_inverted : self->was_inverted;
    flags |= self->is_polarity_sure ? 0 : PT_WORD_POLARITY_UNSURE;
    flags |= self->was_trusted ? PT_WORD_TRUSTED : 0;
    flags |= !self->was_trusted || decision->cost > SUSPECT_COST ? PT_WORD_SUSPECT : 0;
    *word = (pt_word_t){
        .baud = self->baud,
        .slot = self->slot,
        .flags = flags | (self->is_locked ? 0 : PT_WORD_LAST),
        .data = (int32_t)(decision->word >> PT_BCH_CHECK_BITS),
        .corrected_bits = pt_count_ones(decision->word ^ decision->received),
        .margin = decision->margin,
        .evidence = decision->evidence,
        .age = pt_time_since(pt_history_now(self->detectors[0].view.history), clock->word_start),
        .length = (int32_t)(clock->bit_length * PT_BCH_WORD_BITS >> (PT_TIME_SHIFT - 8)),
    };
    advance_to_next_word(self);
}

void pt_rate_decoder_skip(pt_rate_decoder_t *self, pt_time_t resumption) {
    pt_bit_clock_t *clock = &lock_of(self)->clock;
    search_from(self, resumption + self->bit_length);
    self->late_entry_tries = 0;
    self->late_entry_start =
        resumption + (PT_RESYNC_WORDS * PT_BCH_WORD_BITS + 2) * self->bit_length;
    while (self->is_locked && pt_time_since(resumption, clock->word_start) > 0) {
        // A pager sleeps through no sync word, unless it has given the transmission up.
        self->missed_syncs += self->slot == PT_SYNC_SLOT;
        self->is_locked = self->missed_syncs < MAX_MISSED_SYNCS;
        pt_bit_clock_assume_nominal_rate(clock);
        advance_to_next_word(self);
    }
    self->is_searching |= !self->is_locked;
}

void pt_rate_decoder_allow_late_entry(pt_rate_decoder_t *self) {
    self->late_entry_tries = self->is_locked || self->tones ? 0 : LATE_ENTRY_TRIES;
}

void pt_rate_decoder_skip_search(pt_rate_decoder_t *self, const pt_rate_decoder_t *owner) {
    self->late_entry_tries = 0;
    search_from(self, pt_bit_clock_edge(&lock_of(owner)->clock, -REWIND_BITS));
}

// An address can equal the sync word, so one on the present grid is left to the tracker.
static bool is_on_word_grid(const pt_lock_t *lock, pt_sync_match_t match) {
    int32_t length = (int32_t)lock->clock.bit_length;
    int32_t distance = pt_abs(pt_time_since(lock->clock.word_start, match.start)) + length / 2;
    return match.is_inverted == lock->is_inverted && distance / length % PT_BCH_WORD_BITS == 0;
}

// When one detector locks, the other trains on the same word. The better one sets both clocks.
static void lock_all(pt_rate_decoder_t *self, pt_detector_t *finder, pt_sync_match_t match,
                     pt_decision_t *decision) {
    const pt_lock_t *best = &finder->lock;
    finder->mean_score = 0;
    for (int32_t i = 0; i < self->detector_count; i++) {
        pt_detector_t *detector = &self->detectors[i];
        if (PT_MAX_DETECTORS > 1 && detector != finder) {
            pt_decision_t own = pt_detector_acquire(detector, match, &detector->lock);
            detector->mean_score = pt_limit(own.margin - decision->margin, LOCKING_MARGIN);
            if (own.margin > decision->margin) {
                best = &detector->lock;
                own.evidence = pt_max(own.evidence, decision->evidence);
                *decision = own;
            }
        }
    }
    lock_of(self)->may_have_slipped = best->may_have_slipped;
    set_clocks(self, best->clock);
}

// Whether the other detector reads the sync word in the opposite polarity. Either can get that
// wrong: tone comparison, by pairing one of our tones with one of a neighbour that sends the same
// bits; the discriminator, when its filter cuts off one of our tones.
static bool is_polarity_contradicted(const pt_rate_decoder_t *self, const pt_detector_t *finder,
                                     pt_sync_match_t match) {
    const pt_detector_t *last = &self->detectors[self->detector_count - 1];
    const pt_detector_t *other = last->view.has_both_tones ? last : self->detectors;
    pt_lock_t unused;
    match.is_inverted = !match.is_inverted;
    return PT_MAX_DETECTORS > 1 && finder != other &&
           pt_detector_acquire(other, match, &unused).margin >= LOCKING_MARGIN;
}

// At one shift, a run of idle words is only six bits from the sync word inverted.
static bool is_more_like_idle(uint32_t received) {
    uint32_t idle = ~PT_IDLE_WORD;
    for (int shift = 0; shift < PT_BCH_WORD_BITS; shift++, idle = idle << 1 | idle >> 31) {
        if (pt_count_ones(received ^ idle) < pt_count_ones(received ^ PT_SYNC_WORD)) {
            return true;
        }
    }
    return false;
}

static bool accepts(const pt_rate_decoder_t *self, bool is_inverted) {
    return self->polarities & (is_inverted ? PT_POLARITY_INVERTED : PT_POLARITY_NORMAL);
}

static void start_lock(pt_rate_decoder_t *self) {
    self->is_locked = true;
    self->is_searching = lock_of(self)->may_have_slipped;
    self->was_preamble = self->is_slot_guessed = self->is_polarity_sure = false;
    self->has_captured = false;
    self->missed_syncs = self->resync_tries = self->late_entry_tries = 0;
}

static bool try_to_lock(pt_rate_decoder_t *self, pt_detector_t *detector, pt_sync_match_t match,
                        pt_word_t *word) {
    bool is_steady = pt_rate_decoder_is_steady(self);
    bool would_repeat = is_steady || (match.is_loose && self->is_locked);
    if (would_repeat && is_on_word_grid(lock_of(self), match)) {
        return false;
    }
    pt_lock_t candidate;
    pt_decision_t decision = pt_detector_acquire(detector, match, &candidate);
    pt_detector_avoid_overshoot(detector, &candidate, &decision);
    match = (pt_sync_match_t){candidate.clock.word_start, candidate.is_inverted, match.is_loose};
    // After a clear preamble, a sync word need only pass pt_has_few_wrong_nibbles.
    bool follows_preamble = candidate.preamble_evidence >= CLEAR_PREAMBLE && !is_steady;
    if (!accepts(self, match.is_inverted) || (match.is_loose && !follows_preamble) ||
        decision.margin < (follows_preamble ? PT_KNOWN_WORD_EVIDENCE : LOCKING_MARGIN) ||
        decision.evidence < LOCKING_EVIDENCE ||
        (is_steady && (candidate.may_have_slipped || is_on_word_grid(lock_of(self), match)))) {
        return false;
    }
    // Two idle words with a bit lost between them spell the sync word inverted.
    bool is_in_use =
        is_steady || (self->is_locked && self->was_trusted && !self->words_to_confirm);
    if (is_in_use && match.is_inverted != lock_of(self)->is_inverted &&
        !candidate.preamble_evidence) {
        return false;
    }
    bool is_in_history = pt_history_holds(detector->view.history,
                                          pt_bit_clock_edge(&candidate.clock, LOOKAHEAD_BITS));
    if (!is_in_history || (!follows_preamble && is_more_like_idle(decision.received)) ||
        is_polarity_contradicted(self, detector, match)) {
        return false;
    }
    detector->lock = candidate;
    lock_all(self, detector, match, &decision);
    start_lock(self);
    self->is_polarity_sure =
        candidate.preamble_evidence > 0 &&
        pt_count_ones(decision.word ^ decision.received) <= PT_SURE_SYNC_ERRORS;
    self->slot = PT_SYNC_SLOT;
    // A poor sync word may be shifted, inverted idle words. A resync would then find good
    // codewords and keep the false lock alive, so none is allowed before the next sync word.
    self->resync_holdoff = decision.cost > SUSPECT_COST ? UNTIL_A_SYNC_WORD : PT_RESYNC_WORDS;
    self->words_to_confirm = decision.evidence >= CONFIRMING_EVIDENCE ? 0 : WORDS_TO_CONFIRM;
    report(self, &decision, PT_WORD_FIRST, word);
    return true;
}

static bool keeps_lock(pt_rate_decoder_t *self, const pt_decision_t *decision) {
    bool is_trusted = pt_decision_is_trusted(decision);
    if (self->slot == PT_SYNC_SLOT) {
        self->missed_syncs = is_trusted ? 0 : self->missed_syncs + 1;
        self->is_slot_guessed &= !is_trusted;
        if (is_trusted) {
            self->is_polarity_sure |= !is_more_like_idle(decision->received);
            self->resync_holdoff = pt_min(self->resync_holdoff, PT_RESYNC_WORDS + 1);
        }
    } else if (decision->word == PT_SYNC_WORD && (self->missed_syncs || self->was_preamble)) {
        return false; // a new transmission that happens to lie on the old grid
    } else if (!self->is_polarity_sure &&
               (decision->word == ~PT_SYNC_WORD ||
                (decision->word == ~PT_IDLE_WORD && is_trusted && self->is_slot_guessed))) {
        return false; // The lock began on words that looked like the sync word inverted.
    }
    int32_t off_preamble = pt_count_ones(decision->received ^ PT_PREAMBLE_WORD);
    self->was_preamble = !is_trusted && (off_preamble <= 4 || off_preamble >= 28);
    if (self->words_to_confirm && decision->evidence >= STRONG_WORD_EVIDENCE) {
        self->words_to_confirm = 0;
    } else if (self->words_to_confirm && !is_trusted && --self->words_to_confirm == 0) {
        return false;
    }
    return self->missed_syncs < MAX_MISSED_SYNCS;
}

// Tries a resync at each of the few words after a suspect one, even if they look flawless: a word
// that is read one bit off can be a codeword too.
static bool try_resync(pt_rate_decoder_t *self, const pt_reading_t *reading) {
    const pt_decision_t *decision = &reading->decision;
    if (decision->cost > SUSPECT_COST || !pt_decision_is_trusted(decision) || reading->slip) {
        self->resync_tries = PT_RESYNC_WORDS + 1;
    }
    if (self->resync_holdoff) {
        self->resync_holdoff--;
        return false;
    }
    if (!self->resync_tries) {
        return false;
    }
    self->resync_tries--;
    // Long after a missed sync word this is probably noise, so try less often: a try is slow.
    if (self->missed_syncs && self->slot > PT_RESYNC_WORDS && self->slot % PT_RESYNC_WORDS) {
        return false;
    }
    pt_detector_t *leader = pt_detectors_leader(self->detectors, self->detector_count);
    int32_t words_back;
    if (!pt_resync(&leader->lock, &leader->view, false, &words_back)) {
        return false;
    }
    set_clocks(self, leader->lock.clock);
    self->slot = (self->slot + PT_SYNC_SLOT + 1 - words_back) % (PT_SYNC_SLOT + 1);
    self->missed_syncs = 0;
    self->was_preamble = false;
    self->resync_tries = 0;
    self->resync_holdoff = PT_RESYNC_WORDS + 1; // so that resyncs cannot keep going back
    return true;
}

// Only idle and sync words show the polarity. Without them, the last transmission's is kept.
static bool try_late_entry(pt_rate_decoder_t *self) {
    pt_lock_t *lock = lock_of(self);
    const pt_view_t *view = &self->detectors[0].view;
    pt_sync_match_t match = {self->late_entry_start, self->was_inverted, true};
    self->late_entry_tries--;
    self->late_entry_start += LATE_ENTRY_STEP_BITS * self->bit_length;
    pt_lock_start_blind(lock, view, match, self->bit_length);
    int32_t words_back;
    if (!pt_resync(lock, view, true, &words_back) || !accepts(self, lock->is_inverted)) {
        return false;
    }
    match.start = lock->clock.word_start;
    match.is_inverted = lock->is_inverted;
    pt_lock_acquire(lock, view, match, self->bit_length);
    start_lock(self);
    self->is_slot_guessed = true;
    self->slot = 0; // so that the true sync word comes before the guessed one
    self->resync_holdoff = PT_RESYNC_WORDS + 1;
    self->words_to_confirm = WORDS_TO_CONFIRM;
    return true;
}

static void track_word(pt_rate_decoder_t *self, int32_t flags, pt_word_t *word) {
    pt_reading_t readings[PT_MAX_DETECTORS], *chosen;
    for (;; flags = PT_WORD_RESYNCED) {
        chosen = &readings[pt_detectors_read(self->detectors, self->detector_count,
                                             self->slot == PT_SYNC_SLOT, readings)];
        if (!try_resync(self, chosen)) {
            break;
        }
    }
    flags |= chosen->has_slipped ? PT_WORD_RESYNCED : 0;
    for (int32_t i = 0; i < self->detector_count; i++) {
        pt_lock_learn(&self->detectors[i].lock, readings[i].levels, chosen);
    }

    pt_decision_t decision = chosen->decision;
    if (PT_MAX_DETECTORS > 1 && self->tones) {
        const pt_decision_t *by_fm = &readings[PT_MAX_DETECTORS - 1].decision;
        self->has_captured =
            by_fm->word == decision.word && by_fm->evidence >= STRONG_WORD_EVIDENCE;
    }
    self->is_slot_guessed |= flags != 0;
    flags |= chosen->has_timing_jump ? PT_WORD_TIMING_JUMP : 0;
    bool is_count_in_doubt = self->is_slot_guessed || (self->missed_syncs && self->was_trusted);
    if (is_count_in_doubt && self->slot != PT_SYNC_SLOT && decision.word == PT_SYNC_WORD &&
        !self->was_preamble && pt_decision_is_trusted(&decision)) {
        self->slot = PT_SYNC_SLOT;
        flags |= PT_WORD_RENUMBERED;
    }
    self->is_locked = keeps_lock(self, &decision);
    if (!self->is_locked) {
        decision.margin = decision.evidence = 0;
    }
    // Another codeword in a sync word's place is reported, for it shows that the count is wrong.
    if (self->missed_syncs && self->slot == PT_SYNC_SLOT && !pt_is_stuck(decision.received) &&
        pt_bch_encode(decision.received >> PT_BCH_CHECK_BITS) == decision.received) {
        decision.word = decision.received;
    }
    // The search pauses while words are strong, and resumes from the end of the last such word.
    bool was_searching = self->is_searching;
    self->is_searching = decision.evidence < STRONG_WORD_EVIDENCE || self->missed_syncs ||
                         lock_of(self)->may_have_slipped;
    if (self->is_searching && !was_searching) {
        // Never back to the sync word that began this lock, which it would find again.
        int32_t first_end = self->slot == 0 ? 1 : -REWIND_BITS;
        search_from(self, pt_bit_clock_edge(&lock_of(self)->clock, first_end));
    }
    report(self, &decision, flags, word);
}

bool pt_rate_decoder_next_word(pt_rate_decoder_t *self, pt_time_t horizon, pt_word_t *word) {
    const pt_bit_clock_t *clock = &lock_of(self)->clock;
    uint32_t lag_bits = LOOKAHEAD_BITS + (self->tones ? TONE_SEARCH_BITS : 0);
    pt_time_t limit = horizon - lag_bits * self->bit_length;
    if (self->is_locked && pt_time_since(limit, clock->word_start) > 0) {
        limit = clock->word_start; // the tracker sees each word first
    }
    for (int32_t i = 0; self->is_searching && i < self->detector_count; i++) {
        pt_detector_t *detector = &self->detectors[i];
        pt_sync_match_t match;
        while (pt_sync_search_next(&detector->search, &detector->view, limit, &match)) {
            if (try_to_lock(self, detector, match, word)) {
                return true;
            }
        }
    }
    pt_time_t word_end = pt_bit_clock_edge(clock, PT_BCH_WORD_BITS + LOOKAHEAD_BITS);
    if (self->is_locked && pt_time_since(horizon, word_end) >= 0) {
        track_word(self, 0, word);
        return true;
    }
    int32_t needed_bits = PT_BCH_WORD_BITS + LOOKAHEAD_BITS;
    if (self->late_entry_tries &&
        pt_time_since(horizon, self->late_entry_start + needed_bits * self->bit_length) >= 0 &&
        try_late_entry(self)) {
        track_word(self, PT_WORD_FIRST | PT_WORD_RESYNCED, word);
        return true;
    }
    return false;
}
