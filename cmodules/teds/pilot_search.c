#include "teds/pilot_search.h"

#include "common/polar.h"

#define UNIT 64
#define COLUMN_GAP (PT_SEARCH_STEPS_A_SYMBOL * PT_TEDS_PILOT_SPACING)
#define MIN_SCORE (6 * UNIT * UNIT) // noise passes once in e^6 tries

void pt_pilot_search_reserve(pt_pilot_search_t *self, int32_t rows, pt_arena_t *arena) {
    self->columns =
        pt_arena_take(arena, PT_SEARCH_COLUMNS * (size_t)rows / 2 * sizeof *self->columns);
}

static bool is_pilot_row(const pt_bank_t *bank, const pt_cell_t *cells, int32_t row) {
    return cells[PT_TEDS_PILOT_SPACING * bank->rows + row] & PT_CELL_KNOWN;
}

static void add_column(pt_pilot_search_t *self, const pt_bank_t *bank, const pt_cell_t *cells,
                       const pt_iq_t *ring, uint32_t mask) {
    pt_complex_t bins[PT_BANK_MAX_SIZE];
    uint32_t first = self->next - (uint32_t)(PT_BANK_REACH * bank->symbol_samples);
    pt_bank_analyse(bank, ring, mask, first, 0, self->shift, bins);
    self->newest = self->newest + 1 == PT_SEARCH_COLUMNS ? 0 : self->newest + 1;
    pt_direction_t *direction = self->columns + self->newest * bank->rows / 2;
    int32_t largest = 0;
    for (int32_t row = 0; row < bank->rows; row++) {
        if (is_pilot_row(bank, cells, row)) {
            pt_complex_t z = bins[pt_bank_bin(bank, row) & ((1 << bank->order) - 1)];
            int32_t size = pt_magnitude(z.re, z.im), gain = (UNIT << 20) / (size + 1);
            *direction++ =
                (pt_direction_t){(int8_t)(z.re * gain >> 20), (int8_t)(z.im * gain >> 20)};
            largest = pt_max(largest, size);
        }
    }
    self->shift = pt_max(-10, pt_min(self->shift + (largest > 8000) - (largest < 500), 1));
}

// Returns how many pairs it summed.
static int32_t correlate(const pt_pilot_search_t *self, const pt_bank_t *bank,
                         const pt_cell_t *cells, pt_complex_t *sum) {
    int32_t rows = bank->rows, pairs = 0, column = self->newest;
    for (int32_t time = PT_TEDS_LAST_PILOT_TIME; time > 0; time -= PT_TEDS_PILOT_SPACING) {
        const pt_direction_t *now = self->columns + column * rows / 2;
        column += column < COLUMN_GAP ? PT_SEARCH_COLUMNS - COLUMN_GAP : -COLUMN_GAP;
        const pt_direction_t *before = self->columns + column * rows / 2;
        for (int32_t place = time * rows; place < (time + 1) * rows; place++) {
            pt_cell_t cell = cells[place], earlier = cells[place - PT_TEDS_PILOT_SPACING * rows];
            if (!(cell & PT_CELL_KNOWN)) {
                continue;
            }
            if (!((cell ^ earlier) & PT_CELL_SECOND_ANTENNA)) {
                pt_complex_t z = pt_times_conjugate((pt_complex_t){now->re, now->im},
                                                    (pt_complex_t){before->re, before->im});
                *sum =
                    pt_add(*sum, pt_quarter_turns_back(z, (cell >> PT_CELL_TURNS_SHIFT) -
                                                              (earlier >> PT_CELL_TURNS_SHIFT)));
                pairs++;
            }
            now++;
            before++;
        }
    }
    return pairs;
}

bool pt_pilot_search_next(pt_pilot_search_t *self, const pt_bank_t *bank, const pt_cell_t *cells,
                          const pt_iq_t *ring, uint32_t mask, uint32_t limit,
                          pt_sighting_t *found) {
    uint32_t step = (uint32_t)bank->symbol_samples / PT_SEARCH_STEPS_A_SYMBOL;
    while ((int32_t)(limit - self->next) > 0) {
        add_column(self, bank, cells, ring, mask);
        pt_complex_t sum = {0, 0}, last_sum = self->last_sum;
        int32_t pairs = correlate(self, bank, cells, &sum);
        int32_t score = pt_power(pt_scale(sum, 1, 6)) / pairs, last_score = self->last_score;
        bool is_past_peak = last_score > MIN_SCORE && score <= last_score;
        self->last_score = is_past_peak ? 0 : score;
        self->last_sum = sum;
        self->next += step;
        if (is_past_peak) {
            found->sample = self->next - step * (PT_SEARCH_COLUMNS + 1);
            found->frequency = pt_angle(last_sum) / (PT_TEDS_PILOT_SPACING * bank->symbol_samples);
            return true;
        }
    }
    return false;
}

// Each antenna's cells at each time add up by themselves.
static int32_t alignment(const pt_bank_t *bank, const pt_cell_t *cells, const pt_iq_t *grid,
                         uint32_t turn) {
    int32_t total = 0;
    for (int32_t time = 0; time <= PT_TEDS_LAST_PILOT_TIME; time = pt_teds_next_known_time(time)) {
        pt_complex_t sums[2] = {{0, 0}, {0, 0}};
        for (int32_t row = 0, place = time * bank->rows; row < bank->rows; row++, place++) {
            if (cells[place] & PT_CELL_KNOWN) {
                uint32_t phase =
                    (uint32_t)row * turn + ((uint32_t)cells[place] >> PT_CELL_TURNS_SHIFT << 30);
                pt_complex_t *sum = &sums[(cells[place] & PT_CELL_SECOND_ANTENNA) != 0];
                *sum = pt_add(*sum, pt_turn_back(pt_widen(grid[place]), phase, PT_SINE_SHIFT));
            }
        }
        total += pt_magnitude(sums[0].re, sums[0].im) + pt_magnitude(sums[1].re, sums[1].im);
    }
    return total;
}

int32_t pt_pilot_search_delay(const pt_bank_t *bank, const pt_cell_t *cells, const pt_iq_t *grid) {
    int32_t best = 0, best_turn = 0;
    int32_t step = (1 << 30) / bank->rows; // a quarter turn across the band
    for (int32_t i = -5 * bank->rows / 4; i <= 5 * bank->rows / 4; i++) {
        int32_t size = alignment(bank, cells, grid, (uint32_t)(i * step));
        if (size > best) {
            best = size;
            best_turn = i * step;
        }
    }
    return -(best_turn >> (32 - PT_TIME_SHIFT - bank->order));
}
