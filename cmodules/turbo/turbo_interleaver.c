// The quadratic-congruence interleaver. Its sequence is the data sheet's, but the choice of pairs
// and the pruning below are NOT CONFIRMED against EN 300 392-2. Encoder and decoder both use this.
#include "turbo/turbo_interleaver.h"

#include "common/fixed.h"

static void exchange(uint16_t *places, int32_t a, int32_t b) {
    uint16_t held = places[a];
    places[a] = places[b];
    places[b] = held;
}

void pt_turbo_interleaver(uint16_t *places, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        places[i] = (uint16_t)i;
    }
    int32_t size = 1 << pt_bit_length((uint32_t)count - 1);
    int32_t waiting = -1; // a place whose partner lies beyond the block
    for (int32_t i = 0, triangular = 0; i < size / 2; i++) {
        int32_t y = (triangular + size / 2) & (size - 1);
        int32_t x = triangular = (triangular + i + 1) & (size - 1);
        int32_t lower = pt_min(x, y);
        if (pt_max(x, y) < count) {
            exchange(places, x, y);
        } else if (lower < count && waiting < 0) {
            waiting = lower;
        } else if (lower < count) {
            exchange(places, lower, waiting);
            waiting = -1;
        }
    }
}
