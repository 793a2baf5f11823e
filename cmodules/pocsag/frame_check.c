#include "pocsag/frame_check.h"

#define DOUBTFUL_MARGIN PT_ODDS(6) // enough to read a word, but its page is then in doubt
#define CLEAR_MARGIN PT_ODDS(20)   // beyond what noise gives
#define CONFIRMING_MARGIN PT_ODDS(12)
#define NEAR_SHIFT_BITS 3
#define UNNOTICED_SLIP_WORDS 5 // Read a bit off, this many in a row pass 1 time in 1000.
#define FILLING_WORDS 3        // Fewer idle words may just end a page and its frame.
#define SILENT_WORDS 4         // from a missed sync word on, after which the transmission is over

typedef enum { ADDRESSES, ALL_WORDS } scope_t;

static pt_queued_word_t *held_words(pt_frame_check_t *check) {
    return check->gate.queue.words + check->gate.queue.framed;
}

static int32_t count_held(const pt_frame_check_t *check) {
    return check->gate.queue.count - check->gate.queue.framed;
}

static void release(pt_frame_check_t *check, int32_t kept) {
    while (count_held(check) > kept) {
        pt_gate_admit(&check->gate);
    }
}

// Idle and sync words cannot be misframed, as others can.
static bool is_fixed(const pt_queued_word_t *word) {
    return pt_word_shows_carrier(word) && (word->slot == PT_SYNC_SLOT || pt_word_is_idle(word));
}

static void mark_doubtful(pt_frame_check_t *check, int32_t first, scope_t scope) {
    for (int32_t i = first; i < count_held(check); i++) {
        pt_queued_word_t *word = &held_words(check)[i];
        if (!is_fixed(word) && (scope == ALL_WORDS || !pt_word_is_message(word))) {
            word->margin = pt_min(word->margin, DOUBTFUL_MARGIN);
        }
    }
}

static int32_t first_flagged(pt_frame_check_t *check, int32_t index, int32_t flags) {
    while (index < count_held(check) && !(held_words(check)[index].flags & flags)) {
        index++;
    }
    return index;
}

static int32_t first_suspect(pt_frame_check_t *check, int32_t index) {
    return first_flagged(check, index, PT_WORD_SUSPECT);
}

static bool is_sync_word(const pt_queued_word_t *word) {
    return word->data == PT_SYNC_WORD >> PT_BCH_CHECK_BITS;
}

// Gives the held words from `first` on the slots that follow from a sync word at `sync_index`.
static void number_slots(pt_frame_check_t *check, int32_t first, int32_t sync_index) {
    for (int32_t i = first; i < count_held(check); i++) {
        pt_queued_word_t *word = &held_words(check)[i];
        if (word->slot != PT_SYNC_SLOT || !is_sync_word(word) || !pt_word_is_trusted(word)) {
            word->slot =
                (uint32_t)(i - sync_index + PT_SYNC_SLOT + 3 * PT_BATCH_WORDS) % PT_BATCH_WORDS;
        }
    }
}

static int32_t after_last_fixed_word(pt_frame_check_t *check) {
    int32_t index = count_held(check);
    while (index && !is_fixed(&held_words(check)[index - 1])) {
        index--;
    }
    return index;
}

// The first held word before which whole words may have been lost. With no sign of where, it is 0.
static int32_t first_cut(pt_frame_check_t *check) {
    const pt_queued_word_t *held = held_words(check);
    for (int32_t i = 0; i < count_held(check) && !is_sync_word(&held[i]); i++) {
        if (held[i].flags & (PT_WORD_SUSPECT | PT_WORD_TIMING_JUMP)) {
            return held[i].slot == PT_SYNC_SLOT ? 0 : i;
        }
    }
    return 0;
}

// How many of the held words came before the signal ended. It takes the peak of a running sum,
// because the noise after the end gives a good word now and then.
static int32_t count_signal_words(pt_frame_check_t *check) {
    int32_t least_margin = pt_min(check->best_margin / 4, CLEAR_MARGIN);
    int32_t end = 0, total = 0, best = 0;
    for (int32_t i = 0; i < count_held(check); i++) {
        const pt_queued_word_t *word = &held_words(check)[i];
        bool is_signal = pt_word_is_trusted(word) && word->margin > least_margin;
        total += is_signal ? word->evidence - PT_ODDS(2) : PT_ODDS(-6);
        if (total > best) {
            end = i + 1;
            best = total;
        }
    }
    return end;
}

static bool is_fill(const pt_queued_word_t *word) {
    return pt_word_is_idle(word) || pt_word_is_stuck(word);
}

// One word of noise in 2048 is a codeword. In or just after the place of the missing sync word, it
// would pass for a sign of lost words. But a transmitter does not follow its fill with a single
// word and then stop, so there the word is taken for noise.
static void ignore_stray_codeword(pt_frame_check_t *check) {
    pt_queued_word_t *held = held_words(check);
    int32_t end = count_signal_words(check);
    int32_t sync = end > 2 && held[end - 1].slot == 0 ? end - 2 : end;
    if (sync == 0 || sync == count_held(check) || held[sync].slot != PT_SYNC_SLOT ||
        pt_word_is_trusted(&held[sync]) || !is_fill(&held[sync - 1])) {
        return;
    }
    if (sync == end && !is_fill(&held[sync])) {
        held[sync].data = PT_SYNC_WORD >> PT_BCH_CHECK_BITS;
    } else if (sync < end && is_sync_word(&held[sync]) && !is_fill(&held[sync + 1])) {
        held[sync + 1].flags = held[sync].flags;
        held[sync + 1].margin = held[sync + 1].evidence = 0;
    }
}

// Releases the held words when no sync word will come to confirm their slots. The next best sign
// that they were counted rightly is that the signal ends in a batch's last slot.
static void release_unconfirmed(pt_frame_check_t *check, int32_t reason) {
    const pt_queued_word_t *held = held_words(check);
    int32_t count = count_held(check), end = count_signal_words(check);
    int32_t misplaced_sync = -1, last_idle_words = 0;
    bool ends_with_batch = false, has_other_word_in_sync_slot = false, passes_sync_slot = false;
    for (int32_t i = 0; i < count; i++) {
        const pt_queued_word_t *word = &held[i];
        ends_with_batch |= word->slot == PT_LAST_SLOT && pt_word_is_trusted(word) &&
                           (i == end - 1 || (i >= end && word->data == 0));
        if (word->slot == PT_SYNC_SLOT && i <= end) {
            has_other_word_in_sync_slot |= !is_sync_word(word);
            passes_sync_slot |= i > 0 && i < end;
        } else if (i < end) {
            misplaced_sync =
                is_sync_word(word) && pt_word_shows_carrier(word) ? i : misplaced_sync;
            last_idle_words = pt_word_is_idle(word) ? last_idle_words + 1 : 0;
        }
    }
    int32_t after_fixed = after_last_fixed_word(check);
    int32_t tail = pt_max(end - 1, 0);
    while (tail < count && !held[tail].corrected_bits) {
        tail++;
    }
    mark_doubtful(check, tail, ADDRESSES); // A word cut short could pass for a tone-only page.
    if (reason == PT_BREAK_CUT) {
        mark_doubtful(
            check, pt_max(after_fixed, first_suspect(check, after_fixed) - UNNOTICED_SLIP_WORDS),
            ALL_WORDS);
        ends_with_batch &= !check->are_slots_guessed;
    }
    if (!ends_with_batch) {
        // Whole words can be lost without a wrong bit, but seldom without a jump in the timing.
        mark_doubtful(check, first_flagged(check, 0, PT_WORD_TIMING_JUMP), ADDRESSES);
    }
    if (check->may_be_inverted) {
        mark_doubtful(check, 0, ADDRESSES); // They would then be words of text.
    }
    bool is_cut_short =
        reason == PT_BREAK_END_OF_INPUT && end == count && !check->are_slots_guessed;
    if (misplaced_sync >= 0 && !ends_with_batch) {
        number_slots(check, 0, misplaced_sync);
        mark_doubtful(check, 0, ALL_WORDS);
    } else if (has_other_word_in_sync_slot) {
        mark_doubtful(check, check->are_slots_guessed ? 0 : first_cut(check), ALL_WORDS);
    } else if (check->are_slots_unknown) {
        // A transmitter that sends idle words after its last page is filling the batch.
        number_slots(check, 0, end);
        mark_doubtful(check, last_idle_words >= FILLING_WORDS && end < count && !reason ? end : 0,
                      ADDRESSES);
    } else if (ends_with_batch || is_cut_short) {
        mark_doubtful(check, first_suspect(check, after_fixed), ADDRESSES);
    } else if (check->are_slots_guessed) {
        mark_doubtful(check, 0, ADDRESSES);
    } else {
        mark_doubtful(check, passes_sync_slot ? first_cut(check) : first_suspect(check, 0),
                      ALL_WORDS);
    }
    release(check, 0);
}

// The next word is a sync word, so the slots can be counted back from it.
static void renumber(pt_frame_check_t *check) {
    int32_t first = 0;
    if (!check->are_slots_guessed) {
        first = first_cut(check);
        mark_doubtful(check, first, ALL_WORDS);
    }
    number_slots(check, first, count_held(check));
}

static int32_t samples_after_last_held(pt_frame_check_t *check, const pt_queued_word_t *word) {
    return (int32_t)(word->start - held_words(check)[count_held(check) - 1].start);
}

static void drop_those_read_again(pt_frame_check_t *check, const pt_queued_word_t *word,
                                  int32_t length) {
    while (count_held(check) && samples_after_last_held(check, word) < length >> 9) {
        check->gate.queue.count--;
    }
}

static int32_t bits_off_grid(pt_frame_check_t *check, const pt_queued_word_t *word,
                             int32_t length) {
    // Held words are never more than a few words from the next, so this cannot overflow.
    int32_t apart = pt_limit(samples_after_last_held(check, word), 1 << 16) * 256 % length;
    apart += apart < 0 ? length : 0;
    int32_t bits = (2 * PT_BCH_WORD_BITS * apart / length + 1) / 2;
    return pt_min(bits, PT_BCH_WORD_BITS - bits);
}

// A new lock begins with `first_word`, so the words held from the old one are dealt with first.
static void handle_new_lock(pt_frame_check_t *check, const pt_queued_word_t *first_word,
                            int32_t length) {
    drop_those_read_again(check, first_word, length);
    int32_t count = count_held(check);
    bool is_cut = count && pt_word_shows_carrier(&held_words(check)[count - 1]);
    int32_t last_flags = is_cut ? held_words(check)[count - 1].flags : 0;
    if (last_flags & PT_WORD_POLARITY_UNSURE &&
        (last_flags ^ first_word->flags) & PT_WORD_INVERTED) {
        // Text can pass for an inverted sync word, and what follows it then reads as addresses.
        mark_doubtful(check, 0, ALL_WORDS);
    }
    if (is_cut && first_word->slot == PT_SYNC_SLOT &&
        bits_off_grid(check, first_word, length) == 0) {
        renumber(check);
        release(check, 0);
    }
    release_unconfirmed(check, is_cut ? PT_BREAK_CUT : 0);
    check->are_slots_guessed = check->are_slots_unknown = first_word->flags & PT_WORD_RESYNCED;
    check->has_missed_sync = check->has_cut = false;
    check->may_be_inverted = first_word->corrected_bits > PT_SURE_SYNC_ERRORS;
    check->best_margin = 0;
}

// `word` is the first after a resync, so the words just before it may be misframed.
static void handle_resync(pt_frame_check_t *check, const pt_queued_word_t *word, int32_t length) {
    const pt_queued_word_t *held = held_words(check);
    int32_t count = count_held(check), after_fixed = after_last_fixed_word(check);
    while (after_fixed && pt_word_is_suspect(&held[after_fixed - 1])) {
        after_fixed--;
    }
    int32_t suspect = first_suspect(check, after_fixed);
    check->is_cut_small = !count || bits_off_grid(check, word, length) <= NEAR_SHIFT_BITS;
    if (count) {
        // The cut lay in or before the first suspect word. If none is held, that is the word after
        // the last, which the decoder dropped when it resynchronised.
        int32_t last = pt_min(suspect, count - 1);
        int32_t bits = PT_BCH_WORD_BITS * (1 + suspect - last) - NEAR_SHIFT_BITS - 1;
        check->cut_end = held[last].start + (uint32_t)(length * bits >> 13);
        check->has_cut = true;
    }
    check->gate.queue.count -= count - suspect;
    drop_those_read_again(check, word, length);
    if (check->is_cut_small) {
        mark_doubtful(check, pt_max(after_fixed, count_held(check) - UNNOTICED_SLIP_WORDS),
                      ALL_WORDS);
    }
    mark_doubtful(check,
                  check->are_slots_guessed ? 0 : first_flagged(check, 0, PT_WORD_TIMING_JUMP),
                  ADDRESSES);
    release(check, 0);
    pt_gate_pause(&check->gate, PT_BREAK_CUT);
    check->are_slots_guessed = true;
    check->has_missed_sync = false;
}

// A word that starts before `cut_end` may hold bits from both sides of the cut.
static void mark_if_across_cut(pt_frame_check_t *check, pt_queued_word_t *word) {
    bool is_unsure_start =
        check->is_cut_small && word->flags & PT_WORD_RESYNCED && pt_word_is_suspect(word);
    check->has_cut &=
        (is_unsure_start || (int32_t)(check->cut_end - word->start) > 0) && !is_fixed(word);
    if (check->has_cut) {
        bool is_unreadable = check->is_cut_small || word->corrected_bits;
        word->margin = is_unreadable ? 0 : pt_min(word->margin, DOUBTFUL_MARGIN);
    }
}

void pt_frame_check_add(pt_frame_check_t *check, pt_queued_word_t *word, int32_t length) {
    if (word->flags & PT_WORD_FIRST) {
        handle_new_lock(check, word, length);
    } else if (word->flags & PT_WORD_RESYNCED) {
        handle_resync(check, word, length);
    }
    if (word->flags & PT_WORD_RENUMBERED) {
        renumber(check);
    }
    bool ends_unsure = word->flags & PT_WORD_LAST && word->flags & PT_WORD_POLARITY_UNSURE;
    if (ends_unsure && (word->data == ~PT_SYNC_WORD >> PT_BCH_CHECK_BITS ||
                        word->data == ~PT_IDLE_WORD >> PT_BCH_CHECK_BITS)) {
        mark_doubtful(check, 0, ALL_WORDS); // They were read in the wrong polarity.
    }
    check->may_be_inverted &= word->flags & PT_WORD_FIRST || !is_fixed(word);
    mark_if_across_cut(check, word);
    check->gate.queue.words[check->gate.queue.count++] = *word;
    check->best_margin = pt_max(check->best_margin, word->margin);
    check->silent_words =
        pt_word_shows_carrier(word) ? 0 : pt_min(check->silent_words + 1, SILENT_WORDS);

    bool is_sync = word->slot == PT_SYNC_SLOT;
    if (is_sync) {
        // Noise after the end must not confirm a guess.
        check->has_missed_sync = !pt_word_is_trusted(word) ||
                                 (check->are_slots_guessed && word->margin < CONFIRMING_MARGIN);
    }
    bool is_over = check->has_missed_sync && check->silent_words == SILENT_WORDS;
    bool is_full =
        count_held(check) == PT_MAX_HELD_WORDS || check->gate.queue.count == PT_MAX_QUEUED_WORDS;
    bool is_in_doubt = check->are_slots_guessed || check->has_missed_sync || is_sync_word(word) ||
                       word->flags & (PT_WORD_SUSPECT | PT_WORD_TIMING_JUMP);
    if (is_over && !check->are_slots_guessed) {
        ignore_stray_codeword(check);
    }
    if (is_sync && !check->has_missed_sync) {
        check->are_slots_guessed = check->are_slots_unknown = false;
        release(check, pt_word_is_suspect(word));
    } else if (word->flags & PT_WORD_LAST || is_over || is_full) {
        release_unconfirmed(check, 0);
    } else if (count_held(check) == 1 && !check->holds_all && !is_in_doubt) {
        release(check, 0);
    }
}

void pt_frame_check_pause(pt_frame_check_t *check) {
    if (check->are_slots_guessed) {
        mark_doubtful(check, 0, ADDRESSES);
    }
    release(check, 0);
    pt_gate_pause(&check->gate, 0);
}

void pt_frame_check_end_input(pt_frame_check_t *check) {
    release_unconfirmed(check, PT_BREAK_END_OF_INPUT);
    pt_gate_close(&check->gate, PT_BREAK_END_OF_INPUT);
}
