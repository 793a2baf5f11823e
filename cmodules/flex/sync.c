#include "flex/sync.h"

#define MODES 4
#define MEAN_BITS 32 // A bit is sliced against the mean of these, around it.
#define MARKER 0x59395555u
#define MARKER_END 0xA6C6u
#define MARKER_BITS 48
#define ENDS (0xAAAA0000u | MARKER_END)
#define END_BITS 16
#define MIDDLE_BITS 64
#define MOST_WRONG_BITS 11 // Plain dotting differs from the marker in 16.
#define FEW_WRONG_BITS 3
#define EARLIEST_EIGHTH (-3)
#define LATEST_EIGHTH 5
#define LEVEL_BITS 8

static const uint16_t CODES[MODES] = {0x78F3, 0x84E7, 0x4F97, 0x215F};

static int32_t sign_of(int32_t mode, uint32_t ends, int32_t bit) {
    uint32_t code = CODES[mode];
    uint32_t word = bit < 32   ? (ends & 0xFFFF0000u) | code
                    : bit < 64 ? MARKER
                               : ~code << 16 | (ends & 0xFFFF);
    return word << (bit & 31) >> 31 ? 1 : -1;
}

int32_t pt_flex_sync_sign(const pt_flex_sync_t *sync, int32_t bit) {
    int32_t sign = sign_of(sync->mode, sync->ends, bit);
    return sync->is_inverted ? -sign : sign;
}

static bool is_in_code(int32_t bit) {
    return (bit >= 16 && bit < 32) || (bit >= 64 && bit < 80);
}

// multimon-ng looks only at the 64 bits in the middle, so encoders that were tested against it
// send anything before and after them. Where the middle is clear, such ends are taken as they
// came.
static void accept_other_ends(const int32_t *levels, pt_flex_sync_t *sync) {
    int32_t total = 0, wrong_in_middle = 0;
    for (int32_t bit = END_BITS; bit < END_BITS + MIDDLE_BITS; bit++) {
        total += levels[bit];
    }
    uint32_t ends = 0;
    for (int32_t bit = 0; bit < PT_FLEX_SYNC_BITS; bit++) {
        bool is_high = levels[bit] > total / MIDDLE_BITS;
        if (bit < END_BITS || bit >= END_BITS + MIDDLE_BITS) {
            ends = ends << 1 | (is_high != sync->is_inverted);
        } else {
            wrong_in_middle += is_high != (pt_flex_sync_sign(sync, bit) > 0);
        }
    }
    if (wrong_in_middle <= FEW_WRONG_BITS && pt_count_ones(ends ^ ENDS) > 2 * FEW_WRONG_BITS) {
        sync->ends = ends;
        sync->centre = total / MIDDLE_BITS;
    }
}

// Reads the bits from `sync->start`, and fills in the rest. The amplitude is 0 for a poor match.
static void match(const pt_flex_history_t *history, uint32_t bit_length, pt_flex_sync_t *sync) {
    int32_t levels[PT_FLEX_SYNC_BITS], total = 0, code_sums[MODES] = {0};
    for (int32_t bit = 0; bit < PT_FLEX_SYNC_BITS; bit++) {
        pt_time_t start = sync->start + (uint32_t)bit * bit_length;
        total += levels[bit] = pt_limit(pt_flex_sum(history, start, bit_length), 1 << 21);
        for (int32_t mode = 0; is_in_code(bit) && mode < MODES; mode++) {
            int32_t level = sync->is_inverted ? -levels[bit] : levels[bit];
            code_sums[mode] += sign_of(mode, ENDS, bit) * level;
        }
    }
    sync->mode = 0;
    for (int32_t mode = 1; mode < MODES; mode++) {
        sync->mode = code_sums[mode] > code_sums[sync->mode] ? mode : sync->mode;
    }
    sync->centre = total / PT_FLEX_SYNC_BITS;
    sync->ends = ENDS;
    accept_other_ends(levels, sync);
    int32_t sum = 0;
    for (int32_t bit = 0; bit < PT_FLEX_SYNC_BITS; bit++) {
        sum += pt_flex_sync_sign(sync, bit) * (levels[bit] - sync->centre);
    }

    pt_centre_and_scale(levels, PT_FLEX_SYNC_BITS, LEVEL_BITS);
    int32_t agreement = 0, energy = 0;
    for (int32_t bit = 0; bit < PT_FLEX_SYNC_BITS; bit++) {
        agreement += pt_flex_sync_sign(sync, bit) * levels[bit];
        energy += levels[bit] * levels[bit];
    }
    // The correlation must reach 0.58. The mode's code is a third of the bits, and must give a
    // fifth of the sum, which the code of an unknown mode does not.
    bool is_good = agreement * agreement > energy * (PT_FLEX_SYNC_BITS / 3) &&
                   5 * code_sums[sync->mode] > sum;
    sync->amplitude = is_good ? pt_max(sum / PT_FLEX_SYNC_BITS, 0) : 0;
}

bool pt_flex_search_look(pt_flex_search_t *self, const pt_flex_history_t *history,
                         pt_flex_sync_t *found) {
    uint32_t length = self->bit_length, phase = self->looks++ % PT_FLEX_LOOKS_A_BIT;
    pt_time_t now = self->due, bit_end = now - MEAN_BITS / 2 * length;
    self->due += length / PT_FLEX_LOOKS_A_BIT;
    int32_t mean = pt_flex_sum(history, now - MEAN_BITS * length, MEAN_BITS * length) / MEAN_BITS;
    self->older[phase] = self->older[phase] << 1 | self->newer[phase] >> 31;
    self->newer[phase] =
        self->newer[phase] << 1 | (pt_flex_sum(history, bit_end - length, length) > mean);
    self->overlapping_looks -= self->overlapping_looks > 0;
    int32_t wrong = pt_count_ones(self->older[phase] ^ MARKER);
    // A clear marker is enough, whatever follows it.
    wrong += wrong <= FEW_WRONG_BITS ? 0
             : 32 - wrong <= FEW_WRONG_BITS
                 ? END_BITS
                 : pt_count_ones((self->newer[phase] ^ MARKER_END) & 0xFFFF);
    if (wrong > MOST_WRONG_BITS && MARKER_BITS - wrong > MOST_WRONG_BITS) {
        return false;
    }
    found->amplitude = 0;
    for (int32_t eighth = EARLIEST_EIGHTH; eighth <= LATEST_EIGHTH; eighth++) {
        pt_flex_sync_t trial = {
            .start =
                bit_end - PT_FLEX_SYNC_BITS * length + (uint32_t)(eighth * (int32_t)length / 8),
            .is_inverted = wrong > MOST_WRONG_BITS,
        };
        match(history, length, &trial);
        if (trial.amplitude > found->amplitude) {
            *found = trial;
        }
    }
    // Half of a sync word and what lies beside it can pass for an inverted one.
    int32_t to_beat =
        self->overlapping_looks ? self->last_amplitude + self->last_amplitude / 16 : 0;
    if (found->amplitude <= to_beat) {
        return false;
    }
    self->overlapping_looks = PT_FLEX_SYNC_BITS * PT_FLEX_LOOKS_A_BIT;
    self->last_amplitude = found->amplitude;
    return true;
}
