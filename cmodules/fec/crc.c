#include "fec/crc.h"

#include "common/packed.h"

uint32_t pt_crc(uint32_t preset, uint32_t polynomial, int width, const uint8_t *bytes,
                int32_t bit_count) {
    uint32_t state = preset << (32 - width);
    polynomial <<= 32 - width;
    for (int32_t i = 0; i < bit_count; i++) {
        state = state << 1 ^ (polynomial & -(state >> 31 ^ pt_packed_bit(bytes, i)));
    }
    return state >> (32 - width);
}

uint32_t pt_crc16(uint32_t preset, const uint8_t *bytes, int32_t bit_count) {
    uint32_t state = preset;
    for (; bit_count >= 8; bit_count -= 8) {
        uint32_t top = (state >> 8 ^ *bytes++) & 255;
        top ^= top >> 4;
        state = state << 8 ^ top << 12 ^ top << 5 ^ top;
    }
    return pt_crc(state & 0xFFFF, 0x1021, 16, bytes, bit_count);
}
