#include "pocsag/frame_check.h"

#define DOUBTFUL_MARGIN PT_ODDS(6) // enough to read a word, and too little to vouch for its page
#define CLEAR_MARGIN PT_ODDS(20)   // beyond what noise gives
#define CONFIRMING_MARGIN PT_ODDS(12)
#define NEAR_SHIFT_BITS 3
#define LUCKY_WORDS 5   // in a row can look flawless though a bit off, one time in 1000
#define FILLING_WORDS 3 // Fewer idle words may just end a page and its frame.
#define SILENT_WORDS 4  // from a missed sync word on, after which the transmission is over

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
    return pt_word_is_solid(word) && (word->slot == PT_SYNC_SLOT || pt_word_is_idle(word));
}

static void doubt(pt_frame_check_t *check, int32_t first, scope_t scope) {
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

static int32_t first_jolt(pt_frame_check_t *check, int32_t index) {
    return first_flagged(check, index, PT_WORD_JOLTED);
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

// Where whole words may first have gone. If nothing shows the place, it could be anywhere.
static int32_t first_cut(pt_frame_check_t *check) {
    const pt_queued_word_t *held = held_words(check);
    for (int32_t i = 0; i < count_held(check) && !is_sync_word(&held[i]); i++) {
        if (held[i].flags & (PT_WORD_JOLTED | PT_WORD_OFF_TIME)) {
            return held[i].slot == PT_SYNC_SLOT ? 0 : i;
        }
    }
    return 0;
}

// Of the signal. Noise gives a solid word now and then, but never outweighs its others.
static int32_t count_to_the_end(pt_frame_check_t *check) {
    int32_t least_margin = pt_min(check->clearest_margin / 4, CLEAR_MARGIN);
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

// No sync word will vouch for the held words. The next best sign is an end in the last slot.
static void settle(pt_frame_check_t *check, int32_t reason) {
    const pt_queued_word_t *held = held_words(check);
    int32_t count = count_held(check), end = count_to_the_end(check);
    int32_t stray_sync = -1, last_idle_words = 0;
    bool ends_well = false, has_stranger_for_sync = false, passes_sync_slot = false;
    for (int32_t i = 0; i < count; i++) {
        const pt_queued_word_t *word = &held[i];
        ends_well |= word->slot == PT_LAST_SLOT && pt_word_is_trusted(word) &&
                     (i == end - 1 || (i >= end && word->data == 0));
        if (word->slot == PT_SYNC_SLOT && i <= end) {
            has_stranger_for_sync |= !is_sync_word(word);
            passes_sync_slot |= i > 0 && i < end;
        } else if (i < end) {
            stray_sync = is_sync_word(word) && pt_word_is_solid(word) ? i : stray_sync;
            last_idle_words = pt_word_is_idle(word) ? last_idle_words + 1 : 0;
        }
    }
    int32_t since = after_last_fixed_word(check);
    int32_t scrap = pt_max(end - 1, 0);
    while (scrap < count && !held[scrap].corrected_bits) {
        scrap++;
    }
    doubt(check, scrap, ADDRESSES); // A cut's last scrap could pass for a tone.
    if (reason == PT_BREAK_CUT) {
        doubt(check, pt_max(since, first_jolt(check, since) - LUCKY_WORDS), ALL_WORDS);
        ends_well &= !check->is_guessing;
    }
    if (!ends_well) {
        // Whole words can go without a wrong bit, but seldom without a jump in the timing.
        doubt(check, first_flagged(check, 0, PT_WORD_OFF_TIME), ADDRESSES);
    }
    bool is_cut_short = reason == PT_BREAK_END_OF_INPUT && end == count && !check->is_guessing;
    if (stray_sync >= 0 && !ends_well) {
        number_slots(check, 0, stray_sync);
        doubt(check, 0, ALL_WORDS);
    } else if (has_stranger_for_sync) {
        doubt(check, check->is_guessing ? 0 : first_cut(check), ALL_WORDS);
    } else if (check->has_no_count) {
        // A transmitter that sends idle words after its last page is filling the batch.
        number_slots(check, 0, end);
        doubt(check, last_idle_words >= FILLING_WORDS && end < count && !reason ? end : 0,
              ADDRESSES);
    } else if (ends_well || is_cut_short) {
        doubt(check, first_jolt(check, since), ADDRESSES);
    } else if (check->is_guessing) {
        doubt(check, 0, ADDRESSES);
    } else {
        doubt(check, passes_sync_slot ? first_cut(check) : first_jolt(check, 0), ALL_WORDS);
    }
    release(check, 0);
}

// The next word is a sync word, so the slots can be counted back from it.
static void renumber(pt_frame_check_t *check) {
    int32_t first = 0;
    if (!check->is_guessing) {
        first = first_cut(check);
        doubt(check, first, ALL_WORDS);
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

static void end_before(pt_frame_check_t *check, const pt_queued_word_t *first_word,
                       int32_t length) {
    drop_those_read_again(check, first_word, length);
    int32_t count = count_held(check);
    bool is_cut = count && pt_word_is_solid(&held_words(check)[count - 1]);
    int32_t last_flags = is_cut ? held_words(check)[count - 1].flags : 0;
    if (last_flags & PT_WORD_MAY_BE_FLIPPED &&
        (last_flags ^ first_word->flags) & PT_WORD_INVERTED) {
        // Text can pass for an inverted sync word, and what follows it then reads as addresses.
        doubt(check, 0, ALL_WORDS);
    }
    if (is_cut && first_word->slot == PT_SYNC_SLOT &&
        bits_off_grid(check, first_word, length) == 0) {
        renumber(check);
        release(check, 0);
    }
    settle(check, is_cut ? PT_BREAK_CUT : 0);
    check->is_guessing = check->has_no_count = first_word->flags & PT_WORD_REGAINED;
    check->has_missed_sync = check->has_splice = false;
    check->clearest_margin = 0;
}

static void cut_before(pt_frame_check_t *check, const pt_queued_word_t *word, int32_t length) {
    const pt_queued_word_t *held = held_words(check);
    int32_t count = count_held(check), since = after_last_fixed_word(check);
    while (since && pt_word_is_jolted(&held[since - 1])) {
        since--;
    }
    int32_t jolt = first_jolt(check, since);
    check->is_splice_near = !count || bits_off_grid(check, word, length) <= NEAR_SHIFT_BITS;
    if (count) {
        // The cut lay in or before the first word that was jolted, which may be the one unsent.
        int32_t last = pt_min(jolt, count - 1);
        int32_t bits = PT_BCH_WORD_BITS * (1 + jolt - last) - NEAR_SHIFT_BITS - 1;
        check->splice_end = held[last].start + (uint32_t)(length * bits >> 13);
        check->has_splice = true;
    }
    check->gate.queue.count -= count - jolt;
    drop_those_read_again(check, word, length);
    if (check->is_splice_near) {
        doubt(check, pt_max(since, count_held(check) - LUCKY_WORDS), ALL_WORDS);
    }
    doubt(check, check->is_guessing ? 0 : first_flagged(check, 0, PT_WORD_OFF_TIME), ADDRESSES);
    release(check, 0);
    pt_gate_pause(&check->gate, PT_BREAK_CUT);
    check->is_guessing = true;
    check->has_missed_sync = false;
}

// A word that starts before the splice's end may hold bits from both sides of the cut.
static void doubt_if_spliced(pt_frame_check_t *check, pt_queued_word_t *word) {
    bool is_unsure_start =
        check->is_splice_near && word->flags & PT_WORD_REGAINED && pt_word_is_jolted(word);
    check->has_splice &=
        (is_unsure_start || (int32_t)(check->splice_end - word->start) > 0) && !is_fixed(word);
    if (check->has_splice) {
        bool is_unreadable = check->is_splice_near || word->corrected_bits;
        word->margin = is_unreadable ? 0 : pt_min(word->margin, DOUBTFUL_MARGIN);
    }
}

void pt_frame_check_add(pt_frame_check_t *check, pt_queued_word_t *word, int32_t length) {
    if (word->flags & PT_WORD_FIRST) {
        end_before(check, word, length);
    } else if (word->flags & PT_WORD_REGAINED) {
        cut_before(check, word, length);
    }
    if (word->flags & PT_WORD_RENUMBERED) {
        renumber(check);
    }
    bool ends_unsure = word->flags & PT_WORD_LAST && word->flags & PT_WORD_MAY_BE_FLIPPED;
    if (ends_unsure && (word->data == ~PT_SYNC_WORD >> PT_BCH_CHECK_BITS ||
                        word->data == ~PT_IDLE_WORD >> PT_BCH_CHECK_BITS)) {
        doubt(check, 0, ALL_WORDS); // They were read upside down.
    }
    doubt_if_spliced(check, word);
    check->gate.queue.words[check->gate.queue.count++] = *word;
    check->clearest_margin = pt_max(check->clearest_margin, word->margin);
    check->silent_words =
        pt_word_is_solid(word) ? 0 : pt_min(check->silent_words + 1, SILENT_WORDS);

    bool is_sync = word->slot == PT_SYNC_SLOT;
    if (is_sync) {
        // Noise after the end must not confirm a guess.
        check->has_missed_sync =
            !pt_word_is_trusted(word) || (check->is_guessing && word->margin < CONFIRMING_MARGIN);
    }
    bool is_over = check->has_missed_sync && check->silent_words == SILENT_WORDS;
    bool is_full =
        count_held(check) == PT_MAX_HELD_WORDS || check->gate.queue.count == PT_MAX_QUEUED_WORDS;
    bool is_in_doubt = check->is_guessing || check->has_missed_sync || is_sync_word(word) ||
                       word->flags & (PT_WORD_JOLTED | PT_WORD_OFF_TIME);
    if (is_sync && !check->has_missed_sync) {
        check->is_guessing = check->has_no_count = false;
        release(check, pt_word_is_jolted(word));
    } else if (word->flags & PT_WORD_LAST || is_over || is_full) {
        settle(check, 0);
    } else if (count_held(check) == 1 && !check->holds_all && !is_in_doubt) {
        release(check, 0);
    }
}

void pt_frame_check_pause(pt_frame_check_t *check) {
    if (check->is_guessing) {
        doubt(check, 0, ADDRESSES);
    }
    release(check, 0);
    pt_gate_pause(&check->gate, 0);
}

void pt_frame_check_end_input(pt_frame_check_t *check) {
    settle(check, PT_BREAK_END_OF_INPUT);
    pt_gate_close(&check->gate, PT_BREAK_END_OF_INPUT);
}
