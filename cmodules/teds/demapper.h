// From a burst's grid and its channel to soft bits.
#pragma once

#include "common/complex.h"
#include "teds/layout.h"

typedef struct {
    int32_t cell_count, antennas;
    const pt_cell_t *cells;
    const pt_iq_t *grid, *gains; // a grid of gains for each antenna
} pt_received_t;

// The smallest level that each antenna sends, in 4096ths.
int32_t pt_teds_unit(int32_t axis_bits, int32_t antennas);

// What one step of a soft bit is worth in this noise, in 256ths of a nat.
int32_t pt_teds_soft_worth(const pt_received_t *received, int32_t axis_bits, uint32_t noise);

// Max-log soft bits of the cells of one kind, in the order sent. They are weighted by the
// channel's strength, and scaled for the turbo decoder's six bits.
void pt_teds_demap(const pt_received_t *received, pt_cell_t kind, int32_t axis_bits,
                   pt_soft_t *soft);
