#include "pocsag/lane.h"

#include "common/fixed.h"

#define LOCKING_MARGIN PT_ODDS(9) // of the sync word alone, without its preamble
#define LOCKING_EVIDENCE PT_ODDS(14)
#define CONVINCING_EVIDENCE PT_ODDS(26)
#define STRONG_WORD_EVIDENCE PT_ODDS(6)
#define PROBATION_WORDS 3
#define MAX_MISSED_SYNCS 2
#define MARGIN_BITS 2       // timing may move this far forward while a word is read
#define TONE_SEARCH_BITS 20 // with no preamble, the tones are known only this long after
#define REWIND_BITS 8

void pt_lane_init(pt_lane_t *lane, const pt_history_t *history, int32_t baud, uint32_t bit_length,
                  int32_t polarities) {
    lane->baud = baud;
    lane->polarities = polarities;
    lane->view.history = history;
    lane->search.bit_length = bit_length;
    lane->is_searching = true;
}

static void move_on(pt_lane_t *lane) {
    lane->slot = lane->slot == PT_SYNC_SLOT ? 0 : lane->slot + 1;
    pt_bit_clock_next_word(&lane->lock.clock);
}

static void report(pt_lane_t *lane, const pt_verdict_t *verdict, int32_t flags, pt_word_t *word) {
    flags |= lane->lock.is_inverted ? PT_WORD_INVERTED : 0;
    flags |= pt_verdict_is_trusted(verdict) ? PT_WORD_TRUSTED : 0;
    *word = (pt_word_t){
        .baud = lane->baud,
        .slot = lane->slot,
        .flags = flags | (lane->is_locked ? 0 : PT_WORD_LAST),
        .data = (int32_t)(verdict->word >> PT_BCH_CHECK_BITS),
        .corrected_bits = pt_count_ones(verdict->word ^ verdict->received),
        .margin = verdict->margin,
        .evidence = verdict->evidence,
        .age = pt_time_since(pt_history_now(lane->view.history), lane->lock.clock.word_start),
        .length = (int32_t)(lane->lock.clock.bit_length * PT_BCH_WORD_BITS >> (PT_TIME_SHIFT - 8)),
    };
    move_on(lane);
}

void pt_lane_skip(pt_lane_t *lane, pt_time_t resumption) {
    lane->search.next_end = resumption + lane->search.bit_length;
    while (lane->is_locked && pt_time_since(resumption, lane->lock.clock.word_start) > 0) {
        // A pager sleeps through no sync word, unless it has given the transmission up.
        lane->missed_syncs += lane->slot == PT_SYNC_SLOT;
        lane->is_locked = lane->missed_syncs < MAX_MISSED_SYNCS;
        pt_bit_clock_trust_crystal(&lane->lock.clock);
        move_on(lane);
    }
    lane->is_searching |= !lane->is_locked;
}

// An address can equal the sync word, so one on the present grid is left to the tracker.
static bool is_on_word_grid(const pt_lane_t *lane, pt_sync_match_t match) {
    const pt_bit_clock_t *clock = &lane->lock.clock;
    int32_t length = (int32_t)clock->bit_length;
    int32_t distance = pt_abs(pt_time_since(clock->word_start, match.start)) + length / 2;
    return match.is_inverted == lane->lock.is_inverted &&
           distance / length % PT_BCH_WORD_BITS == 0;
}

static bool try_to_lock(pt_lane_t *lane, pt_sync_match_t match, pt_word_t *word) {
    int32_t polarity = match.is_inverted ? PT_POLARITY_INVERTED : PT_POLARITY_NORMAL;
    bool is_taken = pt_lane_is_steady(lane);
    if (!(lane->polarities & polarity) || (is_taken && is_on_word_grid(lane, match))) {
        return false;
    }
    pt_lock_t candidate;
    pt_verdict_t verdict =
        pt_lock_acquire(&candidate, &lane->view, match, lane->search.bit_length);
    verdict.evidence += candidate.preamble_evidence;
    bool is_convincing = verdict.evidence >= CONVINCING_EVIDENCE;
    if (verdict.margin < LOCKING_MARGIN || verdict.evidence < LOCKING_EVIDENCE ||
        (is_taken && candidate.may_have_slipped)) {
        return false;
    }
    lane->lock = candidate;
    lane->is_locked = true;
    lane->is_searching = lane->lock.may_have_slipped;
    lane->was_preamble = false;
    lane->slot = PT_SYNC_SLOT;
    lane->missed_syncs = 0;
    lane->probation_words = is_convincing ? 0 : PROBATION_WORDS;
    report(lane, &verdict, PT_WORD_FIRST, word);
    return true;
}

static bool keeps_lock(pt_lane_t *lane, const pt_verdict_t *verdict) {
    bool is_trusted = pt_verdict_is_trusted(verdict);
    if (lane->slot == PT_SYNC_SLOT) {
        lane->missed_syncs = is_trusted ? 0 : lane->missed_syncs + 1;
    } else if (verdict->word == PT_SYNC_WORD && (lane->missed_syncs || lane->was_preamble)) {
        return false; // a new transmission that happens to lie on the old grid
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

static void track_word(pt_lane_t *lane, pt_word_t *word) {
    pt_verdict_t verdict = pt_lock_read_word(&lane->lock, &lane->view, lane->slot == PT_SYNC_SLOT);
    lane->is_locked = keeps_lock(lane, &verdict);
    if (!lane->is_locked) {
        verdict.margin = verdict.evidence = 0;
    }
    // The search rests while words are strong, and takes up from the end of the last such word.
    bool was_searching = lane->is_searching;
    lane->is_searching = verdict.evidence < STRONG_WORD_EVIDENCE || lane->missed_syncs ||
                         lane->lock.may_have_slipped;
    if (lane->is_searching && !was_searching) {
        lane->search.next_end = pt_bit_clock_edge(&lane->lock.clock, -REWIND_BITS);
    }
    report(lane, &verdict, 0, word);
}

bool pt_lane_next_word(pt_lane_t *lane, pt_time_t horizon, pt_word_t *word) {
    const pt_bit_clock_t *clock = &lane->lock.clock;
    uint32_t lag_bits =
        MARGIN_BITS + (pt_history_is_iq(lane->view.history) ? TONE_SEARCH_BITS : 0);
    pt_time_t limit = horizon - lag_bits * lane->search.bit_length;
    if (lane->is_locked && pt_time_since(limit, clock->word_start) > 0) {
        limit = clock->word_start; // the tracker sees each word first
    }
    pt_sync_match_t match;
    while (lane->is_searching && pt_sync_search_next(&lane->search, &lane->view, limit, &match)) {
        if (try_to_lock(lane, match, word)) {
            return true;
        }
    }
    pt_time_t word_end = pt_bit_clock_edge(clock, PT_BCH_WORD_BITS + MARGIN_BITS);
    if (lane->is_locked && pt_time_since(horizon, word_end) >= 0) {
        track_word(lane, word);
        return true;
    }
    return false;
}
