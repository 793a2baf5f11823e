#include "fec/viterbi_steps.h"

#if !PT_THUMB

// Every polynomial has both end taps, so a butterfly's four branches share one metric.
#define BUTTERFLY(j, branch)                                                                      \
    do {                                                                                          \
        int32_t low = from[j], high = from[j + 8], metric = branch;                               \
        int32_t lead = (low - metric) - (high + metric);                                          \
        to[2 * j + 1] = low - metric - (lead & lead >> 31);                                       \
        chosen = chosen << 1 | (uint32_t)lead >> 31;                                              \
        lead += 4 * metric;                                                                       \
        to[2 * j] = low + metric - (lead & lead >> 31);                                           \
        chosen = chosen << 1 | (uint32_t)lead >> 31;                                              \
    } while (0)

void pt_viterbi_steps(int16_t metrics[PT_VITERBI_STATES], const pt_soft_t *soft, int32_t count,
                      uint16_t *decisions) {
    int32_t buffers[2][PT_VITERBI_STATES];
    int32_t *from = buffers[0], *to = buffers[1];
    for (int state = 0; state < PT_VITERBI_STATES; state++) {
        from[state] = metrics[state];
    }
    for (; count; count--, soft += PT_VITERBI_OUTPUTS) {
        int32_t g1 = soft[0], g2 = soft[1], g3 = soft[2], g4 = soft[3];
        uint32_t chosen = 0;
        BUTTERFLY(7, -g1 + g2 + g3 + g4);
        BUTTERFLY(6, g1 + g2 - g3 - g4);
        BUTTERFLY(5, -g1 - g2 - g3 + g4);
        BUTTERFLY(4, g1 - g2 + g3 - g4);
        BUTTERFLY(3, -g1 - g2 + g3 - g4);
        BUTTERFLY(2, g1 - g2 - g3 + g4);
        BUTTERFLY(1, -g1 + g2 - g3 - g4);
        BUTTERFLY(0, g1 + g2 + g3 + g4);
        *decisions++ = (uint16_t)chosen;
        int32_t *spent = from;
        from = to;
        to = spent;
    }
    for (int state = 0; state < PT_VITERBI_STATES; state++) {
        metrics[state] = (int16_t)(from[state] - from[0]);
    }
}

#endif
