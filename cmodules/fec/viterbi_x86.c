#include "fec/viterbi_x86.h"

#if PT_X86
#include <string.h>

#define STEPS_IN_16_BITS 32 // a step moves a metric by at most 512

// Each butterfly's signed sum of a row. The multiplier wants one side unsigned, so the soft bits
// are raised by 128, and what that adds is taken off again.
PT_SSSE3 PT_INLINE __m128i branch_metrics(const pt_soft_t *soft) {
    const __m128i g1_g2 = _mm_setr_epi8(1, 1, -1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1, 1, -1, 1);
    const __m128i g3_g4 = _mm_setr_epi8(1, 1, -1, -1, -1, 1, 1, -1, 1, -1, -1, 1, -1, -1, 1, 1);
    const __m128i excess = _mm_setr_epi16(512, -256, 0, -256, 0, -256, 0, 256);
    uint32_t row;
    memcpy(&row, soft, sizeof row);
    __m128i raised = _mm_cvtsi32_si128((int32_t)(row ^ 0x80808080u));
    __m128i first = _mm_maddubs_epi16(_mm_shuffle_epi8(raised, _mm_set1_epi16(0x0100)), g1_g2);
    __m128i second = _mm_maddubs_epi16(_mm_shuffle_epi8(raised, _mm_set1_epi16(0x0302)), g3_g4);
    return _mm_sub_epi16(_mm_add_epi16(first, second), excess);
}

PT_SSSE3 void pt_viterbi_steps_ssse3(int16_t metrics[PT_VITERBI_STATES], const pt_soft_t *soft,
                                     int32_t count, uint16_t *decisions) {
    const __m128i low_bytes = _mm_set1_epi16(0x00FF);
    __m128i low = _mm_loadu_si128((__m128i *)metrics);
    __m128i high = _mm_loadu_si128((__m128i *)metrics + 1);
    for (; count > 0; count -= STEPS_IN_16_BITS) {
        for (int32_t i = pt_min(count, STEPS_IN_16_BITS); i; i--, soft += PT_VITERBI_OUTPUTS) {
            __m128i metric = branch_metrics(soft);
            __m128i even_by_low = _mm_add_epi16(low, metric);
            __m128i odd_by_low = _mm_sub_epi16(low, metric);
            __m128i even = _mm_max_epi16(even_by_low, _mm_sub_epi16(high, metric));
            __m128i odd = _mm_max_epi16(odd_by_low, _mm_add_epi16(high, metric));
            low = _mm_unpacklo_epi16(even, odd);
            high = _mm_unpackhi_epi16(even, odd);
            *decisions++ = (uint16_t)_mm_movemask_epi8(
                _mm_or_si128(_mm_and_si128(low_bytes, _mm_cmpgt_epi16(even, even_by_low)),
                             _mm_andnot_si128(low_bytes, _mm_cmpgt_epi16(odd, odd_by_low))));
        }
        __m128i state_zero = _mm_shuffle_epi8(low, _mm_set1_epi16(0x0100));
        low = _mm_sub_epi16(low, state_zero);
        high = _mm_sub_epi16(high, state_zero);
    }
    _mm_storeu_si128((__m128i *)metrics, low);
    _mm_storeu_si128((__m128i *)metrics + 1, high);
}
#endif
