#include "flex/fields.h"

#include "bch/bch.h"

void pt_flex_cut(const uint32_t *words, int32_t word_count, int32_t skipped_bits,
                 int32_t field_bits, uint8_t *fields, int32_t count) {
    uint32_t pending = 0;
    for (int32_t pending_bits = 0; count > 0;
         count--, pending >>= field_bits, pending_bits -= field_bits) {
        while (pending_bits < field_bits) {
            uint32_t word = word_count-- > 0 ? *words++ & ((1u << PT_BCH_DATA_BITS) - 1) : 0;
            pending |= word >> skipped_bits << pending_bits;
            pending_bits += PT_BCH_DATA_BITS - skipped_bits;
            skipped_bits = 0;
        }
        *fields++ = (uint8_t)(pending & ((1u << field_bits) - 1));
    }
}

int32_t pt_flex_sum_of_parts(const uint32_t *words, int32_t count, int32_t checksum_bits) {
    uint32_t sum = 0;
    for (int32_t i = 0; i < count; i++, checksum_bits = 0) {
        uint32_t word = words[i] >> checksum_bits << checksum_bits;
        sum += (word & 255) + (word >> 8 & 255) + (word >> 16 & 31);
    }
    return (int32_t)(sum & 0xFFFF);
}
