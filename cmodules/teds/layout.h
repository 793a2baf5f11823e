// The normal downlink burst: what each cell of time and subcarrier holds.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "fec/block_code.h"

#define PT_TEDS_TIMES 34
#define PT_TEDS_MAX_ROWS 48
#define PT_TEDS_PILOT_SPACING 5 // symbols
#define PT_TEDS_LAST_PILOT_TIME 30
#define PT_TEDS_HEADER_WORDS 4
#define PT_TEDS_HEADER_BITS 64
#define PT_TEDS_MAX_AXIS_BITS 3

// A cell is its kind. A known one also has a value in quarter turns, and with two antennas it is
// sent by one of them alone.
enum {
    PT_CELL_PAYLOAD = 0,
    PT_CELL_HEADER = 1,
    PT_CELL_KNOWN = 2,
    PT_CELL_KIND = 3,
    PT_CELL_SECOND_ANTENNA = 4,
    PT_CELL_TURNS_SHIFT = 3
};
typedef uint8_t pt_cell_t;

// `rows` is 8, 16, 32 or 48, from the lowest frequency. Cells go up the rows, then on in time.
void pt_teds_layout(int32_t rows, pt_cell_t *cells);

// The level that each label gives on one axis, for 1, 2 and 3 bits. I takes a symbol's first bits.
extern const int8_t pt_teds_levels[PT_TEDS_MAX_AXIS_BITS][1 << PT_TEDS_MAX_AXIS_BITS];

// The header is four words of this code, sent a bit of each in turn.
extern const pt_block_code_t pt_teds_header_code;

// The step of the block interleaver.
int32_t pt_teds_interleaver_step(int32_t coded_bits);

// The sync symbols are at times 0 and 1, and the pilots follow.
static inline int32_t pt_teds_next_known_time(int32_t time) {
    return time == 0 ? 1 : time == 1 ? PT_TEDS_PILOT_SPACING : time + PT_TEDS_PILOT_SPACING;
}
