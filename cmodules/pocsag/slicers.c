#include "pocsag/slicers.h"

#include "common/fixed.h"

pt_quality_t pt_slice_midway(const int32_t *levels, int32_t *cleaned) {
    int32_t centre = 0, amplitude = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
        centre += levels[i];
    }
    centre /= PT_BCH_WORD_BITS;
    for (int round = 0; round < 2; round++) {
        int32_t sums[2] = {0, 0}, counts[2] = {0, 0};
        for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
            sums[levels[i] > centre] += levels[i];
            counts[levels[i] > centre]++;
        }
        int32_t low = sums[0] / pt_max(counts[0], 1), high = sums[1] / pt_max(counts[1], 1);
        centre = (high + low) / 2;
        amplitude = counts[0] && counts[1] ? (high - low) / 2 : 0;
    }
    int32_t squares = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
        cleaned[i] = pt_limit(levels[i] - centre, PT_LEVEL_LIMIT);
        squares += (pt_abs(cleaned[i]) - amplitude) * (pt_abs(cleaned[i]) - amplitude);
    }
    // Sorting noise into high and low halves hides part of its variance.
    return (pt_quality_t){amplitude, squares / (PT_BCH_WORD_BITS / 2) + 1};
}

pt_quality_t pt_slice_holding(const int32_t *levels, uint32_t last_bit, int32_t *cleaned) {
    int32_t lowest = 0, highest = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
        lowest = pt_min(lowest, levels[i]);
        highest = pt_max(highest, levels[i]);
    }
    int32_t reach = (highest - lowest) / 7;
    int32_t squares = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++) {
        cleaned[i] = pt_limit(levels[i] + (last_bit ? -reach : reach), reach);
        squares += (reach - pt_abs(cleaned[i])) * (reach - pt_abs(cleaned[i]));
        last_bit = cleaned[i] < 0;
    }
    return (pt_quality_t){reach, squares / (PT_BCH_WORD_BITS / 4) + 1};
}
