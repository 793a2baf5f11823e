#include "tetra/burst_search.h"

#include "common/fixed.h"
#include "common/polar.h"

#define UNIT 128
#define Y_SYMBOLS (PT_BURST_Y_BITS / 2)
#define Y_END_SAMPLE (PT_BURST_Y_LAST_BIT - 1)
// The 32 symbols of plain tone, in samples before the end of y.
#define TONE_NEAREST 167
#define TONE_SAMPLES 62
#define LEAST_SIZE 4096 // one step of the input, filtered; a lone one would pass for a tone
#define MAX_WRONG_BITS 6
#define MIN_MATCH 180 // of 256; a ray with two thirds of the power gives 209
#define RAY_REACH 2   // samples
#define SYNC_THRESHOLD (Y_SYMBOLS * UNIT * 2 / 5)
// A normal burst's training sequence, and the q before it. Chance passes a few times a second.
#define MIDDLE_SYMBOLS (PT_TRAINING_BITS / 2)
#define NORMAL_THRESHOLD ((MIDDLE_SYMBOLS + PT_TRAINING_Q_BITS) * UNIT * 72 / 100)
#define Q_END_BITS_BACK (PT_TRAINING_LAST_BIT - 1 - PT_TRAINING_Q_BITS)
#define Q_START_BITS_BACK (PT_TRAINING_LAST_BIT + 1)
#define MAX_WRONG_NORMAL_BITS 4

// Only the direction is kept, which is all the gain control that the search needs.
static pt_complex_t step_at(pt_burst_search_t *search, const pt_ring_t *ring, uint32_t sample) {
    pt_complex_t z = pt_tetra_filter(pt_ring_at(ring, sample - PT_TETRA_TAPS_BEFORE), 0);
    int32_t size = pt_magnitude(z.re, z.im);
    int32_t gain = size < LEAST_SIZE ? 0 : (1 << 30) / ((size >> 8) + 1);
    z = (pt_complex_t){(z.re >> 9) * gain >> 22, (z.im >> 9) * gain >> 22};
    pt_iq_t before = search->directions[sample % 2];
    search->directions[sample % 2] = (pt_iq_t){(int16_t)z.re, (int16_t)z.im};
    z = pt_times_conjugate(z, (pt_complex_t){before.re, before.im});
    return (pt_complex_t){z.re / UNIT, z.im / UNIT};
}

// The quarter turns that the lowest two bits stand for, in Gray code.
PT_INLINE uint32_t quadrant_of(uint64_t bits) {
    return (uint32_t)((bits & 3) ^ (bits >> 1 & 1));
}

// The steps that end at `sample`, each turned back by what `bits` would have made it.
PT_INLINE pt_complex_t correlate(const pt_burst_search_t *search, uint32_t sample, uint64_t bits,
                                 uint32_t symbols, int32_t mirror) {
    pt_complex_t sum = {0, 0};
    for (uint32_t i = 0; i < symbols; i++, bits >>= 2) {
        pt_iq_t step = search->steps[(sample - 2 * i) % PT_SEARCH_STEPS];
        int quadrant = (int)quadrant_of(bits);
        sum = pt_add(sum,
                     pt_quarter_turns_back((pt_complex_t){step.re, mirror * step.im}, quadrant));
    }
    return sum;
}

static int32_t frequency_of(pt_complex_t steps) {
    return (int32_t)((uint32_t)pt_angle(steps) - PT_EIGHTH_TURN) / 2;
}

// Frequency error turns y and the tone alike, so they add up at any error, and show it.
static int32_t score_of(const pt_burst_search_t *search, uint32_t sample, pt_tuning_t *tuning) {
    int32_t mirror = tuning->is_mirrored ? -1 : 1;
    pt_complex_t sum = correlate(search, sample, PT_BURST_Y, Y_SYMBOLS, mirror);
    if (pt_magnitude(sum.re, sum.im) < Y_SYMBOLS * UNIT * 3 / 10) {
        return 0;
    }
    sum = pt_add(sum, (pt_complex_t){search->tone.re / 2, mirror * search->tone.im / 2});
    tuning->frequency = frequency_of(sum);
    return pt_magnitude(sum.re, sum.im) - pt_magnitude(search->tone.re, search->tone.im) / 2;
}

// Scaled so that both kinds of burst have the same threshold.
static int32_t normal_score(const pt_burst_search_t *search, uint32_t sample,
                            pt_tuning_t *tuning) {
    int32_t best = 0;
    for (int32_t mirror = -1; mirror <= 1; mirror += 2) {
        pt_complex_t q = pt_add(correlate(search, sample - Q_END_BITS_BACK, PT_TRAINING_Q_END,
                                          PT_TRAINING_Q_BITS / 2, mirror),
                                correlate(search, sample - Q_START_BITS_BACK, PT_TRAINING_Q_START,
                                          PT_TRAINING_Q_BITS / 2, mirror));
        for (int kind = 0; kind < 2 && pt_magnitude(q.re, q.im) > PT_TRAINING_Q_BITS * UNIT / 2;
             kind++) {
            uint32_t middle = kind ? PT_TRAINING_P : PT_TRAINING_N;
            pt_complex_t sum =
                pt_add(q, correlate(search, sample, middle, MIDDLE_SYMBOLS, mirror));
            int32_t score = pt_magnitude(sum.re, sum.im);
            if (score > pt_max(best, NORMAL_THRESHOLD / 2)) {
                best = score;
                *tuning = (pt_tuning_t){0, frequency_of(sum), mirror < 0};
            }
        }
    }
    return best * SYNC_THRESHOLD / NORMAL_THRESHOLD;
}

static int32_t best_score(const pt_burst_search_t *search, uint32_t sample, pt_tuning_t *tuning) {
    if (pt_magnitude(search->tone.re, search->tone.im) < TONE_SAMPLES * UNIT / 3) {
        return 0;
    }
    // A tone that goes on through y is a carrier or DC. Scoring all of that would outrun a Pico.
    pt_complex_t change = {search->tone.re - search->recent.re,
                           search->tone.im - search->recent.im};
    if (pt_magnitude(change.re, change.im) < TONE_SAMPLES * UNIT * 3 / 10) {
        return 0;
    }
    pt_tuning_t mirrored = {.is_mirrored = true};
    int32_t upright_score = score_of(search, sample, tuning);
    int32_t mirrored_score = score_of(search, sample, &mirrored);
    if (mirrored_score > upright_score) {
        *tuning = mirrored;
    }
    return pt_max(upright_score, mirrored_score);
}

bool pt_burst_search_iq(pt_burst_search_t *search, const pt_ring_t *ring, uint32_t limit,
                        bool takes_normal, pt_tuning_t *found) {
    while ((int32_t)(limit - search->next) > 0) {
        uint32_t sample = search->next++;
        pt_complex_t step = step_at(search, ring, sample);
        search->steps[sample % PT_SEARCH_STEPS] = (pt_iq_t){(int16_t)step.re, (int16_t)step.im};
        pt_iq_t entering = search->steps[(sample - TONE_NEAREST) % PT_SEARCH_STEPS];
        pt_iq_t leaving = search->steps[(sample - TONE_NEAREST - TONE_SAMPLES) % PT_SEARCH_STEPS];
        search->tone.re += entering.re - leaving.re;
        search->tone.im += entering.im - leaving.im;
        leaving = search->steps[(sample - TONE_SAMPLES) % PT_SEARCH_STEPS];
        search->recent.re += step.re - leaving.re;
        search->recent.im += step.im - leaving.im;

        *found = search->candidate;
        search->has_found_normal = search->is_candidate_normal;
        search->candidate = (pt_tuning_t){0, 0, false};
        int32_t after = best_score(search, sample, &search->candidate);
        search->is_candidate_normal = takes_normal && !after;
        if (search->is_candidate_normal) {
            after = normal_score(search, sample, &search->candidate);
        }
        int32_t peak = search->scores[0], before = search->scores[1];
        search->scores[1] = peak;
        search->scores[0] = after;
        if (peak > SYNC_THRESHOLD && peak >= before && peak > after) {
            int32_t fraction = (after - before) * (int32_t)PT_SAMPLES(1) / (4 * peak);
            uint32_t end_sample =
                search->has_found_normal ? PT_TRAINING_LAST_BIT - 1 : Y_END_SAMPLE;
            found->start = PT_SAMPLES(sample - 1 - end_sample) + (uint32_t)fraction;
            return true;
        }
    }
    return false;
}

// How well y fits the symbols that end at `sample`, with the carrier's phase, in 256ths.
static int32_t match_y(const pt_ring_t *ring, uint32_t sample, const pt_tuning_t *tuning) {
    pt_complex_t sum = {0, 0};
    int32_t sizes = 0, mirror = tuning->is_mirrored ? -1 : 1;
    uint32_t phase = 0;
    uint64_t bits = PT_BURST_Y;
    for (uint32_t i = 0; i <= Y_SYMBOLS; i++, bits >>= 2) {
        pt_complex_t z =
            pt_tetra_filter(pt_ring_at(ring, sample - 2 * i - PT_TETRA_TAPS_BEFORE), 0);
        z = pt_turn_back((pt_complex_t){z.re >> 12, mirror * (z.im >> 12)}, phase, PT_SINE_SHIFT);
        sum = pt_add(sum, z);
        sizes += pt_magnitude(z.re, z.im);
        phase -= (2 * quadrant_of(bits) + 1) * PT_EIGHTH_TURN + 2 * (uint32_t)tuning->frequency;
    }
    return 256 * pt_magnitude(sum.re, sum.im) / (sizes + 1);
}

bool pt_burst_search_confirm(const pt_burst_search_t *search, const pt_ring_t *ring,
                             pt_tuning_t *found) {
    // An echo leaves the tone as pure as it was.
    pt_complex_t tone = {search->tone.re, found->is_mirrored ? -search->tone.im : search->tone.im};
    if (pt_magnitude(tone.re, tone.im) < TONE_SAMPLES * UNIT * 2 / 3) {
        return false;
    }
    found->frequency = frequency_of(tone);
    uint32_t first = search->next - 2 - RAY_REACH - 1;
    int32_t matches[2 * RAY_REACH + 3], best = 1;
    for (int32_t i = 0; i < 2 * RAY_REACH + 3; i++) {
        matches[i] = match_y(ring, first + (uint32_t)i, found);
        best = i && i <= 2 * RAY_REACH + 1 && matches[i] > matches[best] ? i : best;
    }
    int32_t before = matches[best - 1], after = matches[best + 1];
    int32_t curvature = pt_max(1, 2 * matches[best] - before - after);
    int32_t fraction = pt_limit((after - before) * (1 << 15) / curvature, 1 << 15);
    found->start = PT_SAMPLES(first + (uint32_t)best - Y_END_SAMPLE) + (uint32_t)fraction;
    return matches[best] > MIN_MATCH;
}

static int32_t wrong_bits(const pt_ring_t *ring, uint32_t last, uint32_t bits, int count) {
    int32_t wrong = 0;
    for (; count--; bits >>= 1) {
        wrong += pt_ring_at(ring, last--)->re != (int32_t)(bits & 1);
    }
    return wrong;
}

static bool ends_normal_training(const pt_burst_search_t *search, const pt_ring_t *ring,
                                 uint32_t place) {
    uint32_t middle = (uint32_t)search->bits & ((1u << PT_TRAINING_BITS) - 1);
    int32_t wrong =
        pt_min(pt_count_ones(middle ^ PT_TRAINING_N), pt_count_ones(middle ^ PT_TRAINING_P));
    return wrong <= MAX_WRONG_NORMAL_BITS &&
           wrong +
                   wrong_bits(ring, place - Q_END_BITS_BACK, PT_TRAINING_Q_END,
                              PT_TRAINING_Q_BITS) +
                   wrong_bits(ring, place - Q_START_BITS_BACK, PT_TRAINING_Q_START,
                              PT_TRAINING_Q_BITS) <=
               MAX_WRONG_NORMAL_BITS;
}

bool pt_burst_search_bits(pt_burst_search_t *search, const pt_ring_t *ring, uint32_t limit,
                          bool takes_normal, pt_tuning_t *found) {
    while ((int32_t)(limit - search->next) > 0) {
        uint32_t place = search->next++;
        search->bits = search->bits << 1 | (uint32_t)pt_ring_at(ring, place)->re;
        uint64_t wrong = search->bits ^ PT_BURST_Y;
        uint32_t oldest = (uint32_t)(wrong >> 32) & ((1u << (PT_BURST_Y_BITS - 32)) - 1);
        bool is_sync = pt_count_ones((uint32_t)wrong) + pt_count_ones(oldest) <= MAX_WRONG_BITS;
        if (is_sync || (takes_normal && ends_normal_training(search, ring, place))) {
            search->has_found_normal = !is_sync;
            uint32_t last_bit = is_sync ? PT_BURST_Y_LAST_BIT : PT_TRAINING_LAST_BIT;
            *found = (pt_tuning_t){PT_SAMPLES(place - last_bit), 0, false};
            return true;
        }
    }
    return false;
}
