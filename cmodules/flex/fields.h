// What messages are made of: words of 21 bits, which form one stream with the lowest bit first.
#pragma once

#include <stdint.h>

// Cuts the stream into `count` fields of 1 to 8 bits. Beyond its end, it reads zeros.
void pt_flex_cut(const uint32_t *words, int32_t word_count, int32_t skipped_bits,
                 int32_t field_bits, uint8_t *fields, int32_t count);

// The sum of each word's bits 0 to 7, 8 to 15 and 16 to 20, from which every checksum is made.
// The checksum itself, in the first word's lowest bits, is left out.
int32_t pt_flex_sum_of_parts(const uint32_t *words, int32_t count, int32_t checksum_bits);
