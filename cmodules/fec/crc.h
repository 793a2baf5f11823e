// Cyclic redundancy checks over packed bits, with no reflection.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Runs the register of x^16 + x^12 + x^5 + 1 on from `preset`.
uint32_t pt_crc16(uint32_t preset, const uint8_t *bytes, int32_t bit_count);

// TETRA's check starts from ones and is sent complemented. A good block leaves this.
#define PT_TETRA_CRC_RESIDUE 0x1D0Fu

static inline bool pt_tetra_crc_is_good(const uint8_t *bytes, int32_t bit_count) {
    return pt_crc16(0xFFFF, bytes, bit_count) == PT_TETRA_CRC_RESIDUE;
}

// Any CRC, a bit at a time. `polynomial` leaves out its top term, x^width.
uint32_t pt_crc(uint32_t preset, uint32_t polynomial, int width, const uint8_t *bytes,
                int32_t bit_count);
