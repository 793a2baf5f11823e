#include "fec/block_code.h"

#define NIBBLES (PT_BLOCK_MAX_PARITY_BITS / 4)
#define SHALLOW_FLIPS 3

// A search through the ways to flip data bits, weakest first. A branch ends once its flips alone
// cost more than the best word so far.
typedef struct {
    uint32_t effects[PT_BLOCK_MAX_DATA_BITS]; // of each flip, on the whole word
    int16_t sizes[PT_BLOCK_MAX_DATA_BITS];
    int16_t nibble_costs[NIBBLES][16]; // of flipping parity bits
    int32_t best_cost;
    uint32_t best_flips;
} search_t;

static void explore(search_t *search, int rank, int depth, int32_t cost, uint32_t flips) {
    int32_t total = cost;
    PT_UNROLL
    for (int nibble = 0; nibble < NIBBLES; nibble++) {
        total += search->nibble_costs[nibble][flips >> 4 * nibble & 15];
    }
    if (total < search->best_cost) {
        search->best_cost = total;
        search->best_flips = flips;
    }
    for (int next = 0; depth && next < rank && cost + search->sizes[next] < search->best_cost;
         next++) {
        explore(search, next, depth - 1, cost + search->sizes[next],
                flips ^ search->effects[next]);
    }
}

static void prepare(search_t *search, const pt_block_code_t *code, const pt_soft_t *soft) {
    int last = code->data_bits + code->parity_bits - 1;
    for (int place = 0; place < code->data_bits; place++) {
        int rank = place;
        for (; rank > 0 && search->sizes[rank - 1] > pt_abs(soft[place]); rank--) {
            search->sizes[rank] = search->sizes[rank - 1];
            search->effects[rank] = search->effects[rank - 1];
        }
        search->sizes[rank] = (int16_t)pt_abs(soft[place]);
        search->effects[rank] = 1u << (last - place) | code->rows[place];
    }
    for (int bit = 0; bit < PT_BLOCK_MAX_PARITY_BITS; bit++) {
        int16_t *costs = search->nibble_costs[bit / 4];
        int32_t size = bit < code->parity_bits ? pt_abs(soft[last - bit]) : 0;
        costs[0] = 0;
        for (int lower = 0; lower < 1 << bit % 4; lower++) {
            costs[lower | 1 << bit % 4] = (int16_t)(costs[lower] + size);
        }
    }
    search->best_cost = INT32_MAX;
}

uint32_t pt_block_decode(const pt_block_code_t *code, const pt_soft_t *soft,
                         int32_t *corrected_bits) {
    uint32_t received = 0, syndrome = 0;
    for (int i = 0; i < code->data_bits + code->parity_bits; i++) {
        received = received << 1 | (soft[i] < 0);
        syndrome ^= i < code->data_bits && soft[i] < 0 ? code->rows[i] : 0;
    }
    syndrome ^= received & ((1u << code->parity_bits) - 1);
    search_t search;
    search.best_flips = 0;
    if (syndrome) {
        prepare(&search, code, soft);
        explore(&search, code->data_bits, SHALLOW_FLIPS, 0, syndrome); // for a tight bound
        explore(&search, code->data_bits, code->data_bits, 0, syndrome);
    }
    *corrected_bits = pt_count_ones(search.best_flips);
    return (received ^ search.best_flips) >> code->parity_bits;
}
