#include "teds/modem.h"

#include <string.h>

#include "common/polar.h"
#include "teds/refinement.h"
#include "tetra/scrambler.h"

#define BLOCK_SAMPLES 64 // the receiver runs after each, wherever the caller's buffers end
#define BURST_SYMBOLS (PT_TEDS_TIMES - 1 + 2 * PT_BANK_REACH) // with the filter's reach
#define SEARCH_LAG_SYMBOLS (PT_TEDS_TIMES - PT_TEDS_LAST_PILOT_TIME + PT_BANK_REACH)
#define FLUSH_SYMBOLS (PT_BANK_REACH + 2)
#define STEER_GAP 4 // symbols

static int32_t cell_count(const pt_modem_t *self) {
    return PT_TEDS_TIMES * self->bank.rows;
}

static int32_t max_coded_bits(const pt_modem_t *self) {
    return 2 * PT_TEDS_MAX_AXIS_BITS * cell_count(self);
}

void pt_modem_reserve(pt_modem_t *self, int32_t rows, pt_arena_t *arena) {
    self->bank = pt_bank_for(rows);
    self->mask = (64u << self->bank.order) - 1;
    size_t cells = (size_t)cell_count(self);
    self->bank.taps =
        pt_arena_take(arena, (size_t)pt_bank_tap_count(&self->bank) * sizeof(int16_t));
    self->cells = pt_arena_take(arena, cells);
    self->ring = pt_arena_take(arena, (self->mask + 1) * sizeof(pt_iq_t));
    self->mixed = pt_arena_take(arena, (size_t)(BURST_SYMBOLS * self->bank.symbol_samples) *
                                           sizeof(pt_iq_t));
    self->air = (pt_soft_t *)self->mixed;
    self->grid = pt_arena_take(arena, cells * sizeof(pt_iq_t));
    self->gains = pt_arena_take(arena, 2 * cells * sizeof(pt_iq_t));
    self->signs = pt_arena_take(arena, (size_t)max_coded_bits(self));
    pt_estimator_reserve(&self->estimator, rows, arena);
    pt_pilot_search_reserve(&self->search, rows, arena);
}

void pt_modem_init(pt_modem_t *self) {
    pt_teds_layout(self->bank.rows, self->cells);
    for (int32_t place = 0; place < cell_count(self); place++) {
        self->payload_cells += self->cells[place] == PT_CELL_PAYLOAD;
    }
    pt_estimator_init(&self->estimator, self->cells);
    pt_scrambler_signs(0, self->signs, max_coded_bits(self));
    self->received = (pt_received_t){cell_count(self), 1, self->cells, self->grid, self->gains};
}

static uint32_t half_bin(const pt_modem_t *self) {
    return 1u << (31 - self->bank.order);
}

// The wider bands' subcarriers are weaker, so they keep one more bit.
static int32_t grid_shift(const pt_modem_t *self) {
    return self->bank.rows > 16 ? 2 : 3;
}

static void mix(pt_modem_t *self, uint32_t origin) {
    int32_t count = BURST_SYMBOLS * self->bank.symbol_samples;
    uint32_t lead = (uint32_t)(PT_BANK_REACH * self->bank.symbol_samples), sizes = 1;
    for (uint32_t i = origin - lead; i != origin - lead + (uint32_t)count; i++) {
        sizes |= (uint32_t)(pt_abs(self->ring[i & self->mask].re) |
                            pt_abs(self->ring[i & self->mask].im));
    }
    int32_t length = pt_bit_length(sizes);
    self->level_shift = PT_SINE_SHIFT - length;
    uint32_t phase = origin * half_bin(self) - lead * (uint32_t)self->frequency;
    for (int32_t i = 0; i < count; i++, phase += (uint32_t)self->frequency) {
        pt_complex_t z =
            pt_turn_back(pt_widen(self->ring[(origin - lead + (uint32_t)i) & self->mask]),
                         phase + (1u << 23), length);
        self->mixed[i] = (pt_iq_t){(int16_t)z.re, (int16_t)z.im};
    }
}

void pt_modem_analyse(pt_modem_t *self) {
    pt_bank_t *bank = &self->bank;
    uint32_t fraction = self->start % PT_SAMPLES(1);
    mix(self, self->start >> PT_TIME_SHIFT);
    pt_bank_set_delay(bank, fraction);
    pt_iq_t *cell = self->grid;
    for (int32_t time = 0; time < PT_TEDS_TIMES; time++) {
        pt_complex_t bins[PT_BANK_MAX_SIZE];
        uint32_t origin = (uint32_t)(PT_BANK_REACH * bank->symbol_samples);
        pt_bank_analyse(bank, self->mixed, ~0u, (uint32_t)(time * bank->symbol_samples), origin, 0,
                        bins);
        for (int32_t row = 0; row < bank->rows; row++) {
            uint32_t bin = (uint32_t)pt_bank_bin(bank, row);
            uint32_t phase = -bin * (fraction << (32 - PT_TIME_SHIFT - bank->order));
            pt_complex_t z = pt_turn_back(bins[bin & ((1u << bank->order) - 1)],
                                          phase + (1u << 23), PT_SINE_SHIFT);
            *cell++ = pt_iq_from(z, grid_shift(self), PT_GRID_LIMIT);
        }
    }
}

static pt_time_t burst_length(const pt_modem_t *self) {
    return PT_SAMPLES(PT_TEDS_TIMES * self->bank.symbol_samples);
}

static bool find_burst(pt_modem_t *self) {
    pt_bank_t *bank = &self->bank;
    if (self->is_locked) {
        pt_time_t reach = PT_SAMPLES((PT_TEDS_TIMES + PT_BANK_REACH) * bank->symbol_samples);
        if (pt_time_since(PT_SAMPLES(self->count), self->start + burst_length(self) + reach) < 0) {
            return false;
        }
        self->start += burst_length(self);
    } else {
        uint32_t found_sample;
        uint32_t limit = self->count - (uint32_t)(SEARCH_LAG_SYMBOLS * bank->symbol_samples);
        pt_bank_set_delay(bank, 0);
        if (!pt_pilot_search_next(&self->search, bank, self->cells, self->ring, self->mask, limit,
                                  &found_sample)) {
            return false;
        }
        self->start = PT_SAMPLES(found_sample);
        self->frequency = 0;
        pt_estimator_forget(&self->estimator);
        pt_modem_analyse(self);
        pt_alignment_t alignment = pt_pilot_search_align(bank, self->cells, self->grid);
        self->start += (uint32_t)alignment.delay;
        self->frequency = alignment.frequency;
    }
    pt_modem_analyse(self);
    return true;
}

int32_t pt_modem_feed(pt_modem_t *self, const pt_iq_t *samples, int32_t count) {
    int32_t taken = 0;
    while (taken < count && !self->has_burst) {
        int32_t end =
            pt_min(count, taken + BLOCK_SAMPLES - (int32_t)(self->count % BLOCK_SAMPLES));
        for (; taken < end; taken++, self->count++) { // up by half a bin, and halved
            pt_complex_t z = pt_turn_back(pt_widen(samples[taken]), -self->count * half_bin(self),
                                          PT_SINE_SHIFT + 1);
            self->ring[self->count & self->mask] = (pt_iq_t){(int16_t)z.re, (int16_t)z.im};
        }
        self->has_burst = self->count % BLOCK_SAMPLES == 0 && find_burst(self);
    }
    return taken;
}

void pt_modem_flush(pt_modem_t *self) {
    self->padding = (uint32_t)(FLUSH_SYMBOLS * self->bank.symbol_samples);
    for (uint32_t i = 0; i < self->padding; i++) {
        self->ring[self->count++ & self->mask] = (pt_iq_t){0, 0};
    }
}

bool pt_modem_take(pt_modem_t *self) {
    bool had_burst = self->has_burst;
    self->has_burst = false;
    return had_burst || ((self->padding || self->count % BLOCK_SAMPLES == 0) && find_burst(self));
}

int32_t pt_modem_estimate(pt_modem_t *self, int32_t antennas) {
    self->received.antennas = antennas;
    return pt_estimate(&self->estimator, self->grid, antennas, self->gains);
}

void pt_modem_impose(pt_modem_t *self, int32_t antennas, const pt_iq_t *gains) {
    self->received.antennas = antennas;
    for (int32_t place = 0; place < antennas * cell_count(self); place++) {
        // The input is halved, and the bank's gain is 9 / 2.
        pt_complex_t z =
            pt_scale(pt_widen(gains[place]), 9 << pt_min(self->level_shift + 1, 12), 0);
        self->gains[place] = pt_iq_from(z, 3 + grid_shift(self), PT_GRID_LIMIT);
    }
}

void pt_modem_steer(pt_modem_t *self, int32_t timing_shift, int32_t frequency_shift) {
    int32_t rows = self->bank.rows;
    pt_complex_t across = {0, 0}, along = {0, 0};
    for (int32_t antenna = 0; antenna < self->received.antennas; antenna++) {
        for (int32_t time = 0; time < PT_TEDS_LAST_PILOT_TIME; time += STEER_GAP) {
            const pt_iq_t *gain = self->gains + antenna * cell_count(self) + time * rows;
            for (int32_t row = 1; row < rows - 1; row += 2) {
                pt_complex_t here = pt_widen(gain[row]);
                across = pt_add(across,
                                pt_scale(pt_times_conjugate(pt_widen(gain[row + 1]), here), 1, 4));
                along = pt_add(along, pt_scale(pt_times_conjugate(
                                                   pt_widen(gain[row + STEER_GAP * rows]), here),
                                               1, 4));
            }
        }
    }
    int32_t delay = -(pt_angle(across) >> (32 - PT_TIME_SHIFT - self->bank.order));
    self->start += (uint32_t)(delay >> timing_shift);
    int32_t error = pt_angle(along) / (STEER_GAP * self->bank.symbol_samples);
    self->frequency =
        pt_limit(self->frequency + (error >> frequency_shift), (int32_t)half_bin(self));
}

void pt_modem_unlock(pt_modem_t *self) {
    if (self->is_locked) {
        self->is_locked = false;
        self->search.next = self->count - (uint32_t)(PT_TEDS_TIMES * self->bank.symbol_samples);
    }
}

int32_t pt_modem_header(pt_modem_t *self) {
    pt_soft_t air[PT_TEDS_HEADER_BITS], word[PT_TEDS_HEADER_BITS / PT_TEDS_HEADER_WORDS];
    pt_teds_demap(&self->received, PT_CELL_HEADER, 1, air);
    uint32_t header = 0;
    for (int number = 0; number < PT_TEDS_HEADER_WORDS; number++) {
        for (int i = 0; i < (int)sizeof word; i++) {
            int place = i * PT_TEDS_HEADER_WORDS + number;
            word[i] = (pt_soft_t)(air[place] * self->signs[place]);
        }
        int32_t errors;
        header = header << pt_teds_header_code.data_bits |
                 pt_block_decode(&pt_teds_header_code, word, &errors);
    }
    return (int32_t)header;
}

void pt_modem_refine(pt_modem_t *self, int32_t axis_bits, const pt_soft_t *soft) {
    int32_t count = 2 * axis_bits * self->payload_cells, step = pt_teds_interleaver_step(count);
    for (int32_t i = 0, place = step; i < count; i++, place = (place + step) % count) {
        self->air[place] = (pt_soft_t)(pt_limit(soft[i], PT_SOFT_MAX) * self->signs[place]);
    }
    pt_teds_refine(&self->estimator, &self->received, axis_bits, self->air, self->gains);
}

void pt_modem_payload(pt_modem_t *self, int32_t axis_bits, pt_soft_t *soft) {
    pt_teds_demap(&self->received, PT_CELL_PAYLOAD, axis_bits, self->air);
    int32_t count = 2 * axis_bits * self->payload_cells;
    pt_descramble(self->air, self->signs, count, pt_teds_interleaver_step(count), soft);
}
