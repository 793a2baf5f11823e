#include "pocsag/lane.h"

#include "common/fixed.h"
#include "pocsag/regain.h"

#define LOCKING_MARGIN PT_ODDS(9) // of the sync word alone, without its preamble
#define CLEAR_PREAMBLE PT_ODDS(20)
#define LOCKING_EVIDENCE PT_ODDS(14)
#define CONVINCING_EVIDENCE PT_ODDS(26)
#define STRONG_WORD_EVIDENCE PT_ODDS(6)
#define PROBATION_WORDS 3
#define MAX_MISSED_SYNCS 2
#define MARGIN_BITS 2       // timing may move this far forward while a word is read
#define TONE_SEARCH_BITS 20 // with no preamble, the tones are known only this long after
#define REWIND_BITS 8
#define UNTIL_A_SYNC_WORD 1000
#define JOIN_TRIES 4
#define JOIN_STEP_BITS 11
#define JOLTING_COST PT_ODDS(14)

void pt_lane_init(pt_lane_t *lane, int32_t baud, uint32_t bit_length, int32_t polarities) {
    lane->baud = baud;
    lane->bit_length = bit_length;
    lane->polarities = polarities;
    lane->is_searching = true;
    lane->was_inverted = polarities == PT_POLARITY_INVERTED;
    for (int32_t i = 0; i < lane->detector_count; i++) {
        lane->detectors[i].search.bit_length = bit_length;
    }
}

static pt_lock_t *lock_of(const pt_lane_t *lane) {
    return &lane->detectors[0].lock;
}

static void set_clocks(pt_lane_t *lane, pt_bit_clock_t clock) {
    for (int32_t i = 0; i < lane->detector_count; i++) {
        lane->detectors[i].lock.clock = clock;
    }
}

static void search_from(pt_lane_t *lane, pt_time_t first_end) {
    for (int32_t i = 0; i < lane->detector_count; i++) {
        pt_sync_search_from(&lane->detectors[i].search, first_end);
    }
}

static void move_on(pt_lane_t *lane) {
    lane->slot = lane->slot == PT_SYNC_SLOT ? 0 : lane->slot + 1;
    pt_bit_clock_next_word(&lock_of(lane)->clock);
    set_clocks(lane, lock_of(lane)->clock);
}

static void report(pt_lane_t *lane, const pt_verdict_t *verdict, int32_t flags, pt_word_t *word) {
    const pt_bit_clock_t *clock = &lock_of(lane)->clock;
    lane->was_trusted = pt_verdict_is_trusted(verdict);
    flags |= lock_of(lane)->is_inverted ? PT_WORD_INVERTED : 0;
    lane->was_inverted = lane->is_polarity_sure ? lock_of(lane)->is_inverted : lane->was_inverted;
    flags |= lane->is_polarity_sure ? 0 : PT_WORD_MAY_BE_FLIPPED;
    flags |= lane->was_trusted ? PT_WORD_TRUSTED : 0;
    flags |= !lane->was_trusted || verdict->cost > JOLTING_COST ? PT_WORD_JOLTED : 0;
    *word = (pt_word_t){
        .baud = lane->baud,
        .slot = lane->slot,
        .flags = flags | (lane->is_locked ? 0 : PT_WORD_LAST),
        .data = (int32_t)(verdict->word >> PT_BCH_CHECK_BITS),
        .corrected_bits = pt_count_ones(verdict->word ^ verdict->received),
        .margin = verdict->margin,
        .evidence = verdict->evidence,
        .age = pt_time_since(pt_history_now(lane->detectors[0].view.history), clock->word_start),
        .length = (int32_t)(clock->bit_length * PT_BCH_WORD_BITS >> (PT_TIME_SHIFT - 8)),
    };
    move_on(lane);
}

void pt_lane_skip(pt_lane_t *lane, pt_time_t resumption) {
    pt_bit_clock_t *clock = &lock_of(lane)->clock;
    search_from(lane, resumption + lane->bit_length);
    lane->join_tries = 0;
    lane->join_start = resumption + (PT_REGAIN_WORDS * PT_BCH_WORD_BITS + 2) * lane->bit_length;
    while (lane->is_locked && pt_time_since(resumption, clock->word_start) > 0) {
        // A pager sleeps through no sync word, unless it has given the transmission up.
        lane->missed_syncs += lane->slot == PT_SYNC_SLOT;
        lane->is_locked = lane->missed_syncs < MAX_MISSED_SYNCS;
        pt_bit_clock_trust_crystal(clock);
        move_on(lane);
    }
    lane->is_searching |= !lane->is_locked;
}

void pt_lane_join(pt_lane_t *lane) {
    lane->join_tries = lane->is_locked || lane->tones ? 0 : JOIN_TRIES;
}

void pt_lane_rest_behind(pt_lane_t *lane, const pt_lane_t *owner) {
    lane->join_tries = 0;
    search_from(lane, pt_bit_clock_edge(&lock_of(owner)->clock, -REWIND_BITS));
}

// An address can equal the sync word, so one on the present grid is left to the tracker.
static bool is_on_word_grid(const pt_lock_t *lock, pt_sync_match_t match) {
    int32_t length = (int32_t)lock->clock.bit_length;
    int32_t distance = pt_abs(pt_time_since(lock->clock.word_start, match.start)) + length / 2;
    return match.is_inverted == lock->is_inverted && distance / length % PT_BCH_WORD_BITS == 0;
}

// Once one detector has a lock, the other trains on the same word, and the better sets the clock.
static void lock_all(pt_lane_t *lane, pt_detector_t *finder, pt_sync_match_t match,
                     pt_verdict_t *verdict) {
    const pt_lock_t *best = &finder->lock;
    finder->standing = 0;
    for (int32_t i = 0; i < lane->detector_count; i++) {
        pt_detector_t *detector = &lane->detectors[i];
        if (PT_MAX_DETECTORS > 1 && detector != finder) {
            pt_verdict_t own = pt_detector_acquire(detector, match, &detector->lock);
            detector->standing = pt_limit(own.margin - verdict->margin, LOCKING_MARGIN);
            if (own.margin > verdict->margin) {
                best = &detector->lock;
                own.evidence = pt_max(own.evidence, verdict->evidence);
                *verdict = own;
            }
        }
    }
    lock_of(lane)->may_have_slipped = best->may_have_slipped;
    set_clocks(lane, best->clock);
}

// Each detector can see the sync word inverted: the tones, if they pair one of ours with one of a
// neighbour that sends the same; the discriminator, if its filter cuts off one of our tones.
static bool is_denied(const pt_lane_t *lane, const pt_detector_t *finder, pt_sync_match_t match) {
    const pt_detector_t *last = &lane->detectors[lane->detector_count - 1];
    const pt_detector_t *judge = last->view.has_both_tones ? last : lane->detectors;
    pt_lock_t unused;
    match.is_inverted = !match.is_inverted;
    return PT_MAX_DETECTORS > 1 && finder != judge &&
           pt_detector_acquire(judge, match, &unused).margin >= LOCKING_MARGIN;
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

static bool accepts(const pt_lane_t *lane, bool is_inverted) {
    return lane->polarities & (is_inverted ? PT_POLARITY_INVERTED : PT_POLARITY_NORMAL);
}

static void start_lock(pt_lane_t *lane) {
    lane->is_locked = true;
    lane->is_searching = lock_of(lane)->may_have_slipped;
    lane->was_preamble = lane->is_slot_guessed = lane->is_polarity_sure = false;
    lane->missed_syncs = lane->suspect_words = lane->join_tries = 0;
}

static bool try_to_lock(pt_lane_t *lane, pt_detector_t *detector, pt_sync_match_t match,
                        pt_word_t *word) {
    bool is_taken = pt_lane_is_steady(lane);
    bool would_repeat = is_taken || (match.is_by_nibbles && lane->is_locked);
    if (would_repeat && is_on_word_grid(lock_of(lane), match)) {
        return false;
    }
    pt_lock_t candidate;
    pt_verdict_t verdict = pt_detector_acquire(detector, match, &candidate);
    pt_detector_leave_overshoot(detector, &candidate, &verdict);
    match =
        (pt_sync_match_t){candidate.clock.word_start, candidate.is_inverted, match.is_by_nibbles};
    // After a clear preamble, the rule of nibbles is enough.
    bool is_announced = candidate.preamble_evidence >= CLEAR_PREAMBLE && !is_taken;
    if (!accepts(lane, match.is_inverted) || (match.is_by_nibbles && !is_announced) ||
        verdict.margin < (is_announced ? PT_KNOWN_WORD_EVIDENCE : LOCKING_MARGIN) ||
        verdict.evidence < LOCKING_EVIDENCE ||
        (is_taken && (candidate.may_have_slipped || is_on_word_grid(lock_of(lane), match)))) {
        return false;
    }
    // Two idle words with a bit lost between them spell the sync word inverted.
    bool is_in_use = is_taken || (lane->is_locked && lane->was_trusted && !lane->probation_words);
    if (is_in_use && match.is_inverted != lock_of(lane)->is_inverted &&
        !candidate.preamble_evidence) {
        return false;
    }
    bool is_heard =
        pt_history_holds(detector->view.history, pt_bit_clock_edge(&candidate.clock, MARGIN_BITS));
    if (!is_heard || (!is_announced && is_more_like_idle(verdict.received)) ||
        is_denied(lane, detector, match)) {
        return false;
    }
    detector->lock = candidate;
    lock_all(lane, detector, match, &verdict);
    start_lock(lane);
    lane->is_polarity_sure =
        candidate.preamble_evidence > 0 && pt_count_ones(verdict.word ^ verdict.received) <= 2;
    lane->slot = PT_SYNC_SLOT;
    // Shifted idle words can pass for a poor sync word, inverted. Good words must not redeem it.
    lane->settling_words = verdict.cost > JOLTING_COST ? UNTIL_A_SYNC_WORD : PT_REGAIN_WORDS;
    lane->probation_words = verdict.evidence >= CONVINCING_EVIDENCE ? 0 : PROBATION_WORDS;
    report(lane, &verdict, PT_WORD_FIRST, word);
    return true;
}

static bool keeps_lock(pt_lane_t *lane, const pt_verdict_t *verdict) {
    bool is_trusted = pt_verdict_is_trusted(verdict);
    if (lane->slot == PT_SYNC_SLOT) {
        lane->missed_syncs = is_trusted ? 0 : lane->missed_syncs + 1;
        lane->is_slot_guessed &= !is_trusted;
        if (is_trusted) {
            lane->is_polarity_sure |= !is_more_like_idle(verdict->received);
            lane->settling_words = pt_min(lane->settling_words, PT_REGAIN_WORDS + 1);
        }
    } else if (verdict->word == PT_SYNC_WORD && (lane->missed_syncs || lane->was_preamble)) {
        return false; // a new transmission that happens to lie on the old grid
    } else if (!lane->is_polarity_sure &&
               (verdict->word == ~PT_SYNC_WORD ||
                (verdict->word == ~PT_IDLE_WORD && is_trusted && lane->is_slot_guessed))) {
        return false; // The lock began on words that looked like the sync word inverted.
    }
    int32_t off_preamble = pt_count_ones(verdict->received ^ PT_PREAMBLE_WORD);
    lane->was_preamble = !is_trusted && (off_preamble <= 4 || off_preamble >= 28);
    if (lane->probation_words && verdict->evidence >= STRONG_WORD_EVIDENCE) {
        lane->probation_words = 0;
    } else if (lane->probation_words && !is_trusted && --lane->probation_words == 0) {
        return false;
    }
    return lane->missed_syncs < MAX_MISSED_SYNCS;
}

// For some words after any that is not flawless, since words that are a bit off can look so too.
static bool regains_timing(pt_lane_t *lane, const pt_reading_t *reading) {
    const pt_verdict_t *verdict = &reading->verdict;
    if (verdict->cost > JOLTING_COST || !pt_verdict_is_trusted(verdict) || reading->slip) {
        lane->suspect_words = PT_REGAIN_WORDS + 1;
    }
    if (lane->settling_words) {
        lane->settling_words--;
        return false;
    }
    if (!lane->suspect_words) {
        return false;
    }
    lane->suspect_words--;
    // Long after a missed sync word this is most likely noise, and a look is slow.
    if (lane->missed_syncs && lane->slot > PT_REGAIN_WORDS && lane->slot % PT_REGAIN_WORDS) {
        return false;
    }
    pt_detector_t *leader = pt_detectors_leader(lane->detectors, lane->detector_count);
    int32_t words_back;
    if (!pt_regain_framing(&leader->lock, &leader->view, false, &words_back)) {
        return false;
    }
    set_clocks(lane, leader->lock.clock);
    lane->slot = (lane->slot + PT_SYNC_SLOT + 1 - words_back) % (PT_SYNC_SLOT + 1);
    lane->missed_syncs = 0;
    lane->was_preamble = false;
    lane->suspect_words = 0;
    lane->settling_words = PT_REGAIN_WORDS + 1; // so that it always ends up further on
    return true;
}

// Only idle and sync words show the polarity. Without them, the last transmission's is kept.
static bool joins(pt_lane_t *lane) {
    pt_lock_t *lock = lock_of(lane);
    const pt_view_t *view = &lane->detectors[0].view;
    pt_sync_match_t match = {lane->join_start, lane->was_inverted, true};
    lane->join_tries--;
    lane->join_start += JOIN_STEP_BITS * lane->bit_length;
    pt_lock_start_blind(lock, view, match, lane->bit_length);
    int32_t words_back;
    if (!pt_regain_framing(lock, view, true, &words_back) || !accepts(lane, lock->is_inverted)) {
        return false;
    }
    match.start = lock->clock.word_start;
    match.is_inverted = lock->is_inverted;
    pt_lock_acquire(lock, view, match, lane->bit_length);
    start_lock(lane);
    lane->is_slot_guessed = true;
    lane->slot = 0; // so that the true sync word comes before the guessed one
    lane->settling_words = PT_REGAIN_WORDS + 1;
    lane->probation_words = PROBATION_WORDS;
    return true;
}

static void track_word(pt_lane_t *lane, int32_t flags, pt_word_t *word) {
    pt_reading_t readings[PT_MAX_DETECTORS], *chosen;
    for (;; flags = PT_WORD_REGAINED) {
        chosen = &readings[pt_detectors_read(lane->detectors, lane->detector_count,
                                             lane->slot == PT_SYNC_SLOT, readings)];
        if (!regains_timing(lane, chosen)) {
            break;
        }
    }
    flags |= chosen->has_slipped ? PT_WORD_REGAINED : 0;
    for (int32_t i = 0; i < lane->detector_count; i++) {
        pt_lock_learn(&lane->detectors[i].lock, readings[i].levels, chosen);
    }

    pt_verdict_t verdict = chosen->verdict;
    lane->is_slot_guessed |= flags != 0;
    flags |= chosen->is_off_time ? PT_WORD_OFF_TIME : 0;
    bool is_count_in_doubt = lane->is_slot_guessed || (lane->missed_syncs && lane->was_trusted);
    if (is_count_in_doubt && lane->slot != PT_SYNC_SLOT && verdict.word == PT_SYNC_WORD &&
        !lane->was_preamble && pt_verdict_is_trusted(&verdict)) {
        lane->slot = PT_SYNC_SLOT;
        flags |= PT_WORD_RENUMBERED;
    }
    lane->is_locked = keeps_lock(lane, &verdict);
    if (!lane->is_locked) {
        verdict.margin = verdict.evidence = 0;
    }
    // Another codeword in a sync word's place is reported, for it shows that the count is wrong.
    if (lane->missed_syncs && lane->slot == PT_SYNC_SLOT && !pt_is_stuck(verdict.received) &&
        pt_bch_encode(verdict.received >> PT_BCH_CHECK_BITS) == verdict.received) {
        verdict.word = verdict.received;
    }
    // The search rests while words are strong, and takes up from the end of the last such word.
    bool was_searching = lane->is_searching;
    lane->is_searching = verdict.evidence < STRONG_WORD_EVIDENCE || lane->missed_syncs ||
                         lock_of(lane)->may_have_slipped;
    if (lane->is_searching && !was_searching) {
        // Never back to the sync word that began this lock, which it would find again.
        int32_t first_end = lane->slot == 0 ? 1 : -REWIND_BITS;
        search_from(lane, pt_bit_clock_edge(&lock_of(lane)->clock, first_end));
    }
    report(lane, &verdict, flags, word);
}

bool pt_lane_next_word(pt_lane_t *lane, pt_time_t horizon, pt_word_t *word) {
    const pt_bit_clock_t *clock = &lock_of(lane)->clock;
    uint32_t lag_bits = MARGIN_BITS + (lane->tones ? TONE_SEARCH_BITS : 0);
    pt_time_t limit = horizon - lag_bits * lane->bit_length;
    if (lane->is_locked && pt_time_since(limit, clock->word_start) > 0) {
        limit = clock->word_start; // the tracker sees each word first
    }
    for (int32_t i = 0; lane->is_searching && i < lane->detector_count; i++) {
        pt_detector_t *detector = &lane->detectors[i];
        pt_sync_match_t match;
        while (pt_sync_search_next(&detector->search, &detector->view, limit, &match)) {
            if (try_to_lock(lane, detector, match, word)) {
                return true;
            }
        }
    }
    pt_time_t word_end = pt_bit_clock_edge(clock, PT_BCH_WORD_BITS + MARGIN_BITS);
    if (lane->is_locked && pt_time_since(horizon, word_end) >= 0) {
        track_word(lane, 0, word);
        return true;
    }
    int32_t join_bits = PT_BCH_WORD_BITS + MARGIN_BITS;
    if (lane->join_tries &&
        pt_time_since(horizon, lane->join_start + join_bits * lane->bit_length) >= 0 &&
        joins(lane)) {
        track_word(lane, PT_WORD_FIRST | PT_WORD_REGAINED, word);
        return true;
    }
    return false;
}
