#include "pocsag/sync_search.h"

#include "common/fixed.h"
#include "common/vectors.h"
#include "pocsag/verdict.h"

#define SYNC_EDGES ((PT_SYNC_WORD ^ PT_SYNC_WORD >> 1) & 0x7FFFFFFFu)
#define LENIENT_BITS 48 // after a preamble: the sync word, and the longest time between calls
#define MEAN_SHIFT 7    // 32 bits

static inline uint32_t drop_one(uint32_t bits) {
    return bits & (bits - 1);
}

static inline bool is_near_sync(uint32_t falls, uint32_t lows) {
    return !drop_one((falls ^ PT_SYNC_WORD) & SYNC_EDGES) ||
           !drop_one(drop_one(drop_one(drop_one(lows ^ PT_SYNC_WORD))));
}

// Either test will do. The directions of the 16 edges do not care about DC or droop; the plain
// bits bear more errors. Returns 1 for the sync word, -1 for its inverse, and else 0.
PT_INLINE int32_t nearness(uint32_t falls, uint32_t lows) {
#if PT_HAS_VECTORS // and so an instruction that counts bits
    int32_t wrong_edges = pt_count_ones((falls ^ PT_SYNC_WORD) & SYNC_EDGES);
    int32_t wrong_bits = pt_count_ones(lows ^ PT_SYNC_WORD);
    if ((uint32_t)(wrong_edges - 2) < 13 && (uint32_t)(wrong_bits - 5) < 23) {
        return 0;
    }
#endif
    return is_near_sync(falls, lows) ? 1 : -is_near_sync(~falls, ~lows);
}

static int32_t nearness_by_nibbles(uint32_t lows) {
    return pt_has_few_wrong_nibbles(lows, PT_SYNC_WORD) -
           pt_has_few_wrong_nibbles(~lows, PT_SYNC_WORD);
}

// Whether the levels' or their differences' squared correlation with the sync word passes 1/2.
static bool correlates(const pt_view_t *view, pt_time_t start, uint32_t bit_length) {
    int32_t levels[PT_BCH_WORD_BITS];
    for (int i = 0; i < PT_BCH_WORD_BITS; i++, start += bit_length) {
        levels[i] = pt_view_integrate(view, start, bit_length);
    }
    pt_centre_and_scale(levels, PT_BCH_WORD_BITS, 9);
    int32_t match = 0, power = 0, step_match = 0, step_power = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
        int32_t sign = PT_SYNC_WORD << i >> 31 ? -1 : 1;
        int32_t level = levels[i];
        int32_t step = i ? level - levels[i - 1] : 0;
        match += sign * level;
        power += level * level;
        step_match += SYNC_EDGES << i >> 31 ? sign * step : 0;
        step_power += step * step;
    }
    return match * match > power * (PT_BCH_WORD_BITS / 2) ||
           step_match * step_match > step_power * 11;
}

// Moves on to the next bit that may end a sync word. Most of a quiet channel's time goes here.
PT_INLINE bool find_candidate(pt_sync_search_t *search, const pt_view_t *view, pt_source_t source,
                              pt_time_t limit, pt_sync_match_t *match) {
    uint32_t length = search->bit_length, step = search->step;
    pt_time_t end = search->next_end;
    int32_t mean_level = search->mean_level;
    bool is_found = false;
    match->is_by_nibbles = false;
    for (; !is_found && pt_time_since(limit, end) >= 0; end += length / PT_SEARCH_PHASES) {
        int32_t level = pt_view_integrate_as(source, view, end - length, length);
        mean_level += (level - mean_level) >> MEAN_SHIFT;

        pt_search_phase_t *phase = &search->phases[step++ % PT_SEARCH_PHASES];
        uint32_t falls = phase->falls << 1 | (level < phase->last_level);
        uint32_t earlier_lows = phase->lows, lows = earlier_lows << 1 | (level < mean_level);
        *phase = (pt_search_phase_t){level, falls, lows};

        int32_t sign = nearness(falls, lows);
        if (search->lenient_steps > 0) {
            search->lenient_steps--;
            // A bit late, so that the stricter tests have had all four timings first.
            match->is_by_nibbles = !sign && (sign = nearness_by_nibbles(earlier_lows));
        }
        if (sign) {
            match->start = end - (PT_BCH_WORD_BITS + match->is_by_nibbles) * length;
            match->is_inverted = sign < 0;
            is_found = true;
        }
    }
    search->next_end = end;
    search->step = step;
    search->mean_level = mean_level;
    return is_found;
}

PT_ALSO_FOR_AVX2
bool pt_sync_search_next(pt_sync_search_t *search, const pt_view_t *view, pt_time_t limit,
                         pt_sync_match_t *match) {
    pt_source_t source = view->history->source;
    // Opposite phases cannot both lie on the edges.
    for (int phase = 0; phase < PT_SEARCH_PHASES; phase += 2) {
        uint32_t lows = search->phases[phase].lows;
        if (!drop_one(drop_one(~(lows ^ lows >> 1) << 1))) {
            search->lenient_steps = LENIENT_BITS * PT_SEARCH_PHASES;
        }
    }
    while (source == PT_SOURCE_PIN ? find_candidate(search, view, PT_SOURCE_PIN, limit, match)
           : source == PT_SOURCE_IQ
               ? find_candidate(search, view, PT_SOURCE_IQ, limit, match)
               : find_candidate(search, view, PT_SOURCE_AUDIO, limit, match)) {
        if (match->is_by_nibbles || correlates(view, match->start, search->bit_length)) {
            return true;
        }
    }
    return false;
}
