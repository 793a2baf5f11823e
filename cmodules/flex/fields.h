// What messages are made of: words of 21 bits, which form one stream with the lowest bit first.
#pragma once

#include <stdint.h>

// Cuts the stream into `count` fields of 1 to 8 bits. Beyond its end, it reads zeros.
void pt_flex_cut(const uint32_t *words, int32_t word_count, int32_t skipped_bits,
                 int32_t field_bits, uint8_t *fields, int32_t count);

// What every checksum starts from. That lies in the first word's lowest bits, and counts as zero.
int32_t pt_flex_sum_of_parts(const uint32_t *words, int32_t count, int32_t checksum_bits);
