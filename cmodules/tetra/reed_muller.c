#include "tetra/reed_muller.h"

#include "common/fixed.h"

#define PARITY_BITS (PT_RM_CODED_BITS - PT_RM_DATA_BITS)
#define SHALLOW_FLIPS 3
#define MAX_TRIALS 1500 // only noise gets this far

static const uint16_t PARITY_ROWS[PT_RM_DATA_BITS] = {
    0x9B60, 0x2DE0, 0xFC20, 0xE03C, 0x983A, 0x5436, 0x2C2E,
    0xFFDF, 0x8339, 0x42B5, 0x21AD, 0x1273, 0x096B, 0x04E7,
};

// A search through the ways to flip data bits, weakest first. A branch ends once its flips alone
// cost more than the best word so far.
typedef struct {
    uint8_t order[PT_RM_DATA_BITS];
    int16_t sizes[PT_RM_DATA_BITS];
    int16_t nibble_costs[PARITY_BITS / 4][16];
    int32_t best_cost, trials;
    uint32_t best_flips; // all 30 bits
} search_t;

static void explore(search_t *search, int rank, int depth, int32_t cost, uint32_t flips) {
    int32_t total =
        cost + search->nibble_costs[0][flips & 15] + search->nibble_costs[1][flips >> 4 & 15] +
        search->nibble_costs[2][flips >> 8 & 15] + search->nibble_costs[3][flips >> 12 & 15];
    if (total < search->best_cost) {
        search->best_cost = total;
        search->best_flips = flips;
    }
    for (int next = 0; depth && next < rank && cost + search->sizes[next] < search->best_cost;
         next++) {
        if (search->trials++ > MAX_TRIALS) {
            return;
        }
        int place = search->order[next];
        uint32_t row = 1u << (PT_RM_CODED_BITS - 1 - place) | PARITY_ROWS[place];
        explore(search, next, depth - 1, cost + search->sizes[next], flips ^ row);
    }
}

static void prepare(search_t *search, const pt_soft_t *soft) {
    for (int place = 0; place < PT_RM_DATA_BITS; place++) {
        int rank = place;
        for (; rank > 0 && search->sizes[rank - 1] > pt_abs(soft[place]); rank--) {
            search->sizes[rank] = search->sizes[rank - 1];
            search->order[rank] = search->order[rank - 1];
        }
        search->sizes[rank] = (int16_t)pt_abs(soft[place]);
        search->order[rank] = (uint8_t)place;
    }
    for (int bit = 0; bit < PARITY_BITS; bit++) {
        int16_t *costs = search->nibble_costs[bit / 4];
        costs[0] = 0;
        for (int lower = 0; lower < 1 << bit % 4; lower++) {
            costs[lower | 1 << bit % 4] =
                (int16_t)(costs[lower] + pt_abs(soft[PT_RM_CODED_BITS - 1 - bit]));
        }
    }
    search->best_cost = INT32_MAX;
    search->trials = 0;
}

uint32_t pt_reed_muller_decode(const pt_soft_t soft[PT_RM_CODED_BITS], int32_t *corrected_bits) {
    uint32_t received = 0, syndrome = 0;
    for (int i = 0; i < PT_RM_CODED_BITS; i++) {
        received = received << 1 | (soft[i] < 0);
        syndrome ^= i < PT_RM_DATA_BITS && soft[i] < 0 ? PARITY_ROWS[i] : 0;
    }
    syndrome ^= received & 0xFFFF;
    search_t search;
    search.best_flips = 0;
    if (syndrome) {
        prepare(&search, soft);
        explore(&search, PT_RM_DATA_BITS, SHALLOW_FLIPS, 0, syndrome); // for a tight bound
        explore(&search, PT_RM_DATA_BITS, PT_RM_DATA_BITS, 0, syndrome);
    }
    *corrected_bits = pt_count_ones(search.best_flips);
    return (received ^ search.best_flips) >> PARITY_BITS;
}
