// A TEDS carrier, from I/Q to one grid of symbols a burst.
//
// Unlocked, it gives whatever looks like a burst. Python decodes that, and if it is good, locks;
// from then on it gives every slot until Python unlocks it.
#pragma once

#include "teds/demapper.h"
#include "teds/estimator.h"
#include "teds/pilot_search.h"

typedef struct {
    bool is_locked, has_burst;
    uint32_t count, mask; // of the ring
    uint32_t padding;     // samples that the flush added
    pt_time_t start;      // of the burst last given: the middle of its first symbol
    int32_t frequency;    // a phase step a sample
    int32_t level_shift;  // bits by which that burst's samples were smaller than full scale
    int32_t payload_cells;
    pt_received_t received;
    pt_bank_t bank;
    pt_estimator_t estimator;
    pt_pilot_search_t search;
    pt_cell_t *cells;
    pt_iq_t *ring, *mixed, *grid, *gains;
    int8_t *signs;  // of the scrambler
    pt_soft_t *air; // soft bits in the order sent; shares `mixed`
} pt_modem_t;

// Lays the modem's buffers out in `arena`. With an empty arena, that only measures them.
void pt_modem_reserve(pt_modem_t *self, int32_t rows, pt_arena_t *arena);
void pt_modem_init(pt_modem_t *self);

// Takes samples until a burst is ready. Returns how many it took.
int32_t pt_modem_feed(pt_modem_t *self, const pt_iq_t *samples, int32_t count);
void pt_modem_flush(pt_modem_t *self);

// Moves on to the next burst, if one is ready. The rest of these work on that burst.
bool pt_modem_take(pt_modem_t *self);

// Takes the grid again, after the start or the frequency has changed.
void pt_modem_analyse(pt_modem_t *self);

// Returns the SNR in tenths of a decibel.
int32_t pt_modem_estimate(pt_modem_t *self, int32_t antennas);

// For a simulator: uses these gains, in units of the input's amplitude, and no estimate.
void pt_modem_impose(pt_modem_t *self, int32_t antennas, const pt_iq_t *gains);

// Corrects the start and the frequency by the gains' slopes, divided by 2^shift.
void pt_modem_steer(pt_modem_t *self, int32_t timing_shift, int32_t frequency_shift);

void pt_modem_unlock(pt_modem_t *self);

// The header's 20 bits.
int32_t pt_modem_header(pt_modem_t *self);

// Improves the gains by what is now believed of the payload, given as `pt_modem_payload` gives it.
void pt_modem_refine(pt_modem_t *self, int32_t axis_bits, const pt_soft_t *soft);

// The payload, descrambled and deinterleaved.
void pt_modem_payload(pt_modem_t *self, int32_t axis_bits, pt_soft_t *soft);
