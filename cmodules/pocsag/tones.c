#include "pocsag/tones.h"

#include "bch/bch.h"
#include "common/fft.h"
#include "common/fixed.h"

#define MIN_SPACING_HZ 4000
#define MAX_SPACING_HZ 10200
#define MEMORY_BITS 32
#define STEADY_SHIFT 2
#define FARTHEST_CENTRE_HZ 7500
#define CHANNEL_EDGE_HZ 5800
#define FEWEST_BITS 8 // of either kind, to judge a word by
#define GREATEST_IMBALANCE 4
#define WRAP(bin) ((bin) & (PT_SPECTRUM_BINS - 1))

void pt_spectrum_measure(pt_spectrum_t *spectrum, const pt_history_t *history) {
    pt_complex_t *points = spectrum->points;
    uint32_t sizes = 0;
    for (uint32_t i = 0; i < PT_SPECTRUM_BINS; i++) {
        uint32_t sample = history->count - PT_SPECTRUM_BINS + i;
        pt_iq_t iq = history->ring.iq[pt_history_index(history, sample)];
        points[i] = (pt_complex_t){iq.re, iq.im};
        sizes |= (uint32_t)(pt_abs(iq.re) | pt_abs(iq.im));
    }
    int32_t length = pt_bit_length(sizes);
    for (int i = 0; i < PT_SPECTRUM_BINS; i++) {
        points[i] = (pt_complex_t){points[i].re * 256 >> length, points[i].im * 256 >> length};
    }
    pt_fft(points, PT_SPECTRUM_ORDER);

    int32_t total = 0;
    for (int i = 0; i < PT_SPECTRUM_BINS; i++) {
        int32_t re = points[i].re / 2, im = points[i].im / 2;
        total += spectrum->power[i] = re * re + im * im;
    }
    int32_t shift = pt_max(0, pt_bit_length((uint32_t)total) - 20);
    for (int i = 0; i < PT_SPECTRUM_BINS; i++) {
        spectrum->power[i] >>= shift;
    }
}

void pt_tones_init(pt_tones_t *tones, pt_view_t *view, int32_t rate_hz, int32_t baud) {
    view->farthest_centre = (FARTHEST_CENTRE_HZ << 16) / rate_hz;
    view->channel_edge = (CHANNEL_EDGE_HZ << 16) / rate_hz;
    int32_t bin_hz = rate_hz / PT_SPECTRUM_BINS;
    tones->memory_shift = pt_bit_length((uint32_t)(MEMORY_BITS * bin_hz / baud));
    tones->tone_width_bins = (baud + bin_hz / 4) / bin_hz;
    tones->nearest_bins = MIN_SPACING_HZ / bin_hz;
    tones->farthest_bins = pt_min(MAX_SPACING_HZ / bin_hz, PT_SPECTRUM_BINS / 2 - 1);
}

// Sums `width` bins, from each bin on in `direction`.
static void sum_neighbours(const int32_t *in, int32_t *out, int width, int direction) {
    int32_t sum = 0;
    for (int i = 0; i < width; i++) {
        sum += in[WRAP(i * direction)];
    }
    for (int i = 0; i < PT_SPECTRUM_BINS; i++) {
        out[WRAP(i * direction)] = sum;
        sum += in[WRAP((i + width) * direction)] - in[WRAP(i * direction)];
    }
}

static int strongest_bin(const int32_t *power, int first, int last) {
    int best = first;
    for (int bin = first; bin <= last; bin++) {
        if (power[WRAP(bin)] > power[WRAP(best)]) {
            best = bin;
        }
    }
    return best;
}

// The top of the parabola through a bin and its neighbours, as a phase step.
static uint32_t tone_at(const int32_t *power, int bin) {
    int32_t below = power[WRAP(bin - 1)], above = power[WRAP(bin + 1)];
    int32_t curvature = (2 * power[WRAP(bin)] - below - above) / 32;
    int32_t sixty_fourths = curvature > 0 ? pt_limit((above - below) / curvature, 32) : 0;
    return (uint32_t)(bin * 64 + sixty_fourths) << (32 - PT_SPECTRUM_ORDER - 6);
}

void pt_tones_follow(pt_tones_t *tones, const pt_spectrum_t *spectrum, bool is_steady,
                     pt_view_t *view) {
    int32_t shift = tones->memory_shift + (is_steady ? STEADY_SHIFT : 0);
    for (int i = 0; i < PT_SPECTRUM_BINS; i++) {
        tones->average[i] += (spectrum->power[i] - tones->average[i]) >> shift;
    }
    // Two boxes make a triangle, near enough the response of a bit-long filter.
    int32_t boxed[PT_SPECTRUM_BINS], power[PT_SPECTRUM_BINS];
    sum_neighbours(tones->average, boxed, tones->tone_width_bins, 1);
    sum_neighbours(boxed, power, tones->tone_width_bins, -1);

    int first = strongest_bin(power, 0, PT_SPECTRUM_BINS - 1);
    int below = strongest_bin(power, first - tones->farthest_bins, first - tones->nearest_bins);
    int above = strongest_bin(power, first + tones->nearest_bins, first + tones->farthest_bins);
    int second = power[WRAP(above)] > power[WRAP(below)] ? above : below;
    if (is_steady && power[WRAP(second)] < power[first] / 4) {
        return; // a long run of one tone says nothing of the other
    }
    view->upper_tone = tone_at(power, pt_max(first, second));
    view->lower_tone = tone_at(power, pt_min(first, second));
}

// How much stronger a tone is during its own bits than during the others.
static int32_t contrast(const pt_history_t *history, uint32_t tone, pt_time_t start,
                        uint32_t bit_length, uint32_t own_bits) {
    int32_t own_count = pt_count_ones(own_bits), difference = 0;
    for (int i = 0; i < PT_BCH_WORD_BITS; i++, start += bit_length, own_bits <<= 1) {
        int32_t strength = pt_history_tone_strength(history, tone, start, bit_length);
        difference +=
            own_bits >> 31 ? strength / own_count : -strength / (PT_BCH_WORD_BITS - own_count);
    }
    return difference;
}

bool pt_tones_are_ours(const pt_view_t *view, pt_time_t start, uint32_t bit_length,
                       uint32_t ones) {
    int32_t lower = (int32_t)view->lower_tone >> 16;
    int32_t upper = lower + (int32_t)((view->upper_tone - view->lower_tone) >> 16);
    if (pt_abs(pt_tones_centre(view)) > view->farthest_centre) {
        return false;
    }
    int32_t count = pt_count_ones(ones);
    if (pt_max(upper, -lower) < view->channel_edge || count < FEWEST_BITS ||
        count > PT_BCH_WORD_BITS - FEWEST_BITS) {
        return true;
    }
    int32_t below = contrast(view->history, view->lower_tone, start, bit_length, ones);
    int32_t above = contrast(view->history, view->upper_tone, start, bit_length, ~ones);
    return pt_min(below, above) > pt_max(below, above) / GREATEST_IMBALANCE;
}
