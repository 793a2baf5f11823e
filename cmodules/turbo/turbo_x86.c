// A desktop has stack to spare, so each stage runs over the whole block: gather the branch
// metrics, slide the window, scatter the news. turbo_window.h describes the trellis.
#include "turbo/turbo_x86.h"

#if PT_X86
#include <string.h>

#define LANES 8
#define WIDE_LANES 16
#define PADDED_ROWS (PT_TURBO_MAX_BITS + PT_TURBO_TAIL + WIDE_LANES)

// The byte shuffle that picks these 16-bit lanes.
#define LANE(index) (0x0100 + 0x0202 * (index))
#define PICK(a, b, c, d, e, f, g, h)                                                              \
    _mm_setr_epi16(LANE(a), LANE(b), LANE(c), LANE(d), LANE(e), LANE(f), LANE(g), LANE(h))
enum { SUM, DIFFERENCE };

// The best way from each state to the end, if the step's input is 0 and if it is 1.
typedef struct {
    __m128i by_zero, by_one;
} onward_t;

PT_AVX2 PT_INLINE __m128i spread(const pt_branch_t *branch, __m128i order) {
    int32_t both;
    memcpy(&both, branch, sizeof both);
    return _mm_shuffle_epi8(_mm_cvtsi32_si128(both), order);
}

PT_AVX2 PT_INLINE __m128i step_forward(__m128i from, const pt_branch_t *branch) {
    __m128i metric =
        spread(branch, PICK(SUM, DIFFERENCE, DIFFERENCE, SUM, SUM, DIFFERENCE, DIFFERENCE, SUM));
    return _mm_max_epi16(
        _mm_add_epi16(_mm_shuffle_epi8(from, PICK(0, 3, 4, 7, 1, 2, 5, 6)), metric),
        _mm_sub_epi16(_mm_shuffle_epi8(from, PICK(1, 2, 5, 6, 0, 3, 4, 7)), metric));
}

PT_AVX2 PT_INLINE __m128i step_backward(__m128i from, const pt_branch_t *branch, onward_t *ways) {
    __m128i metric =
        spread(branch, PICK(SUM, SUM, DIFFERENCE, DIFFERENCE, DIFFERENCE, DIFFERENCE, SUM, SUM));
    ways->by_zero = _mm_add_epi16(_mm_shuffle_epi8(from, PICK(0, 4, 5, 1, 2, 6, 7, 3)), metric);
    ways->by_one = _mm_sub_epi16(_mm_shuffle_epi8(from, PICK(4, 0, 1, 5, 6, 2, 3, 7)), metric);
    return _mm_max_epi16(ways->by_zero, ways->by_one);
}

PT_AVX2 PT_INLINE __m128i starting_metrics(bool is_known_to_be_zero) {
    return _mm_slli_si128(_mm_set1_epi16(is_known_to_be_zero ? PT_TURBO_UNREACHED : 0), 2);
}

// Eight steps' doubled posteriors. Taking maxima while transposing leaves a lane for each step.
PT_AVX2 PT_INLINE __m128i weigh_paths(const __m128i *before, const onward_t *ways) {
    __m256i best[LANES];
    for (int i = 0; i < LANES; i++) {
        best[i] = _mm256_add_epi16(_mm256_broadcastsi128_si256(before[i]),
                                   _mm256_loadu_si256((const __m256i *)&ways[i]));
    }
    for (int i = 0; i < 4; i++) {
        best[i] = _mm256_max_epi16(_mm256_unpacklo_epi16(best[2 * i], best[2 * i + 1]),
                                   _mm256_unpackhi_epi16(best[2 * i], best[2 * i + 1]));
    }
    for (int i = 0; i < 2; i++) {
        best[i] = _mm256_max_epi16(_mm256_unpacklo_epi32(best[2 * i], best[2 * i + 1]),
                                   _mm256_unpackhi_epi32(best[2 * i], best[2 * i + 1]));
    }
    __m256i by_input = _mm256_max_epi16(_mm256_unpacklo_epi64(best[0], best[1]),
                                        _mm256_unpackhi_epi64(best[0], best[1]));
    return _mm_sub_epi16(_mm256_castsi256_si128(by_input), _mm256_extracti128_si256(by_input, 1));
}

// A step must wait for the one before, so three independent runs lie together and hide each
// other's waits: the training for the next window, and forward and backward through this one.
PT_AVX2 static void slide_window(const pt_branch_t *branches, int32_t bit_count, int32_t steps,
                                 int16_t *doubled) {
    __m128i before[PT_TURBO_MAX_WINDOW] = {{0}};
    onward_t ways[PT_TURBO_MAX_WINDOW] = {{{0}, {0}}}, unused;
    __m128i forward = starting_metrics(true), backward = forward;
    int32_t rows = bit_count + PT_TURBO_TAIL;
    for (int32_t first = 0, count = 0; first < bit_count;) {
        int32_t next_end = pt_min(first + count + steps, bit_count);
        int32_t training = pt_min(next_end + PT_TURBO_TRAINING, rows);
        __m128i trained = starting_metrics(training == rows);
        while (training > next_end) {
            trained = step_backward(trained, &branches[--training], &unused);
        }
        const pt_branch_t *window = branches + first;
        PT_UNROLL
        for (ptrdiff_t i = 0, j = count - 1; i < count; i++, j--) {
            before[i] = forward;
            forward = step_forward(forward, &window[i]);
            backward = step_backward(backward, &window[j], &ways[j]);
        }
        for (int32_t i = 0; i < count; i += LANES) {
            _mm_storeu_si128((__m128i *)&doubled[first + i], weigh_paths(&before[i], &ways[i]));
        }
        forward = _mm_sub_epi16(forward, _mm_broadcastw_epi16(forward));
        backward = trained;
        first += count;
        count = next_end - first;
    }
}

// Rows are handled as whole words, which the compiler vectorises far better than their bytes.
#define SHIFT_OF(field) (8 * (int)offsetof(pt_turbo_row_t, field))

PT_INLINE uint32_t word_of(const pt_turbo_row_t *row) {
    uint32_t word;
    memcpy(&word, row, sizeof word);
    return word;
}

PT_INLINE int32_t field_of(const pt_turbo_row_t *row, int shift) {
    return (int32_t)(word_of(row) << (24 - shift)) >> 24;
}

PT_AVX2 PT_INLINE void gather(const pt_turbo_t *self, int16_t *known, pt_branch_t *branches,
                              int decoder) {
    const pt_turbo_row_t *rows = self->rows;
    int32_t bit_count = (uint16_t)self->bit_count; // or GCC 14 warns of a negative one
    int32_t row_count = bit_count + PT_TURBO_TAIL;
    int16_t in_order[PADDED_ROWS];
    for (int32_t i = 0; i < row_count; i++) {
        (decoder ? in_order : known)[i] = (int16_t)(field_of(&rows[i], SHIFT_OF(systematic)) +
                                                    field_of(&rows[i], SHIFT_OF(extrinsic)));
    }
    if (decoder) {
        PT_UNROLL
        for (int32_t i = 0; i < bit_count; i++) {
            known[i] = in_order[self->interleaver[i]];
        }
        memset(known + bit_count, 0, PT_TURBO_TAIL * sizeof *known); // this tail is not sent
    }
    for (int32_t i = 0; i < row_count; i++) {
        int32_t parity = field_of(&rows[i], SHIFT_OF(parities) + 8 * decoder);
        branches[i] = (pt_branch_t){(int16_t)(known[i] + parity), (int16_t)(known[i] - parity)};
    }
}

// Replaces each doubled posterior by two soft bits: the extrinsic one high, and the posterior low.
PT_AVX2 PT_INLINE void find_news(int16_t *values, const int16_t *known, int32_t count,
                                 int32_t scale, int32_t limit) {
    for (int32_t i = 0; i < count; i += WIDE_LANES) {
        __m256i doubled = _mm256_loadu_si256((const __m256i *)&values[i]);
        __m256i old = _mm256_loadu_si256((const __m256i *)&known[i]);
        __m256i news = _mm256_sub_epi16(doubled, _mm256_add_epi16(old, old));
        __m256i size =
            _mm256_mulhrs_epi16(_mm256_abs_epi16(news), _mm256_set1_epi16((int16_t)(scale << 9)));
        size = _mm256_min_epi16(size, _mm256_set1_epi16((int16_t)limit));
        __m256i posterior =
            _mm256_min_epi16(_mm256_srai_epi16(doubled, 1), _mm256_set1_epi16(PT_SOFT_MAX));
        posterior = _mm256_max_epi16(posterior, _mm256_set1_epi16(-PT_SOFT_MAX));
        _mm256_storeu_si256((__m256i *)&values[i],
                            _mm256_or_si256(_mm256_slli_epi16(_mm256_sign_epi16(size, news), 8),
                                            _mm256_and_si256(posterior, _mm256_set1_epi16(0xFF))));
    }
}

PT_AVX2 PT_INLINE int32_t scatter(pt_turbo_t *self, const int16_t *found, bool is_second) {
    pt_turbo_row_t *restrict rows = self->rows;
    pt_soft_t *restrict posteriors = self->posteriors;
    int32_t bit_count = self->bit_count;
    int16_t in_order[PADDED_ROWS], smallest = PT_SOFT_MAX;
    if (is_second) {
        PT_UNROLL
        for (int32_t i = 0; i < bit_count; i++) {
            in_order[self->interleaver[i]] = found[i];
        }
        found = in_order;
    }
    for (int32_t i = 0; i < bit_count; i++) {
        int16_t extrinsic = found[i] >> 8, size = extrinsic < 0 ? -extrinsic : extrinsic;
        smallest = size < smallest ? size : smallest;
        uint32_t row = word_of(&rows[i]) & ~(0xFFu << SHIFT_OF(extrinsic));
        row |= (uint32_t)(uint8_t)extrinsic << SHIFT_OF(extrinsic);
        memcpy(&rows[i], &row, sizeof row);
        posteriors[i] = (pt_soft_t)found[i];
    }
    return smallest;
}

PT_AVX2 int32_t pt_turbo_max_log_avx2(pt_turbo_t *self, bool is_second, int32_t scale,
                                      int32_t limit) {
    int16_t known[PADDED_ROWS], doubled[PADDED_ROWS]; // the padding's results are never used
    pt_branch_t branches[PADDED_ROWS];
    is_second ? gather(self, known, branches, 1) : gather(self, known, branches, 0);
    slide_window(branches, self->bit_count, self->settings.window_steps, doubled);
    find_news(doubled, known, self->bit_count, scale, limit);
    return scatter(self, doubled, is_second);
}
#endif
