// Decoded bits are packed, with the first bit sent in the top of the first byte.
#pragma once

#include <stdint.h>

static inline int32_t pt_packed_bytes(int32_t bit_count) {
    return (bit_count + 7) >> 3;
}

static inline uint32_t pt_packed_bit(const uint8_t *bytes, int32_t index) {
    return (uint32_t)bytes[index >> 3] >> (7 - (index & 7)) & 1;
}

static inline void pt_packed_flip(uint8_t *bytes, int32_t index) {
    bytes[index >> 3] ^= (uint8_t)(0x80 >> (index & 7));
}
