// DMR's CRCs and its Reed-Solomon code. Each is masked by the type of burst that it is in.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    PT_DMR_PRIVACY_HEADER,
    PT_DMR_VOICE_HEADER,
    PT_DMR_TERMINATOR,
    PT_DMR_CSBK,
    PT_DMR_MULTI_BLOCK_HEADER,
    PT_DMR_MULTI_BLOCK,
    PT_DMR_DATA_HEADER,
    PT_DMR_RATE_1_2,
    PT_DMR_RATE_3_4,
    PT_DMR_IDLE,
    PT_DMR_RATE_1,
    PT_DMR_SINGLE_BLOCK,
    PT_DMR_TYPES
} pt_dmr_type_t;

// For the 12 bytes of a header, terminator, CSBK or idle burst. May correct one byte.
bool pt_dmr_control_is_good(pt_dmr_type_t type, uint8_t *payload);

// The CRC-9 of a confirmed data block.
bool pt_dmr_block_is_good(pt_dmr_type_t type, const uint8_t *block, int32_t size_bytes);

// The CRC-32 that ends a packet.
bool pt_dmr_packet_is_good(const uint8_t *packet, int32_t size_bytes);
