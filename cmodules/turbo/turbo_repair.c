// The error floor of this code is frames with a few wrong bits, which are also the least sure.
#include "common/packed.h"
#include "fec/crc.h"
#include "turbo/turbo.h"

// With more weak bits than this, the frame is far from right, and a repair would be a false one.
#define WEAK_SIZE 16
#define MAX_WEAK_BITS 24

typedef struct {
    int32_t size, place;
    uint32_t syndrome; // what flipping it does to the CRC
} suspect_t;

// Returns how many bits are weak.
static int32_t find_suspects(const pt_turbo_t *self, suspect_t *suspects, int32_t count) {
    int32_t found = 0, weak_bits = 0;
    uint32_t syndrome = 0x1021;
    for (int32_t place = self->bit_count - 1; place >= 0; place--) {
        suspect_t bit = {pt_abs(self->posteriors[place]), place, syndrome};
        syndrome = syndrome << 1 ^ (syndrome & 0x8000 ? 0x11021 : 0);
        weak_bits += bit.size < WEAK_SIZE;
        if (found == count && bit.size >= suspects[count - 1].size) {
            continue;
        }
        int32_t rank = found < count ? found++ : count - 1;
        for (; rank > 0 && suspects[rank - 1].size > bit.size; rank--) {
            suspects[rank] = suspects[rank - 1];
        }
        suspects[rank] = bit;
    }
    return weak_bits;
}

int32_t pt_turbo_repair(const pt_turbo_t *self, int32_t candidates, uint8_t *bits) {
    suspect_t suspects[PT_TURBO_MAX_FLIPS];
    candidates = pt_min(candidates, self->bit_count);
    if (!candidates || find_suspects(self, suspects, candidates) > MAX_WEAK_BITS) {
        return 0;
    }
    uint32_t syndrome = pt_crc16(0xFFFF, bits, self->bit_count) ^ PT_TETRA_CRC_RESIDUE;
    uint32_t flips = 0, best_flips = 0;
    int32_t cost = 0, best_cost = INT32_MAX;
    for (uint32_t step = 1; step < 1u << candidates; step++) { // Gray order: one flip a step
        int32_t rank = pt_bit_length(step & -step) - 1;
        flips ^= 1u << rank;
        syndrome ^= suspects[rank].syndrome;
        cost += flips >> rank & 1 ? suspects[rank].size : -suspects[rank].size;
        if (!syndrome && cost < best_cost) {
            best_cost = cost;
            best_flips = flips;
        }
    }
    for (int32_t rank = 0; rank < candidates; rank++) {
        if (best_flips >> rank & 1) {
            pt_packed_flip(bits, suspects[rank].place);
        }
    }
    return pt_count_ones(best_flips);
}
