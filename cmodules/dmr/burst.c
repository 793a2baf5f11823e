#include "dmr/burst.h"

#include <string.h>

#include "dmr/bptc.h"
#include "fec/block_code.h"

#define HALF_SYMBOLS (PT_TRELLIS_LEVELS / 2)
#define TYPE_SYMBOLS 5 // on each side of the sync word
#define RATE_1_BYTES 24

static const pt_block_code_t GOLAY = {
    8, 12, {0x3DA, 0xD99, 0x6CD, 0x367, 0xDC6, 0xA97, 0x93E, 0x8EB}};
static const pt_block_code_t TACT_HAMMING = {4, 3, {5, 7, 6, 3}};

void pt_dmr_soften(const pt_level_t *levels, int count, pt_soft_t *soft) {
    for (int i = 0; i < count; i++) {
        *soft++ = (pt_soft_t)pt_limit(levels[i], PT_DMR_SUREST_BIT);
        *soft++ = (pt_soft_t)pt_limit(20 - pt_abs(levels[i]), PT_DMR_SUREST_BIT);
    }
}

int32_t pt_dmr_slot_in_cach(const pt_level_t levels[PT_DMR_CACH_SYMBOLS]) {
    static const uint8_t TACT_PLACES[7] = {0, 4, 8, 12, 14, 18, 22};
    pt_soft_t cach[2 * PT_DMR_CACH_SYMBOLS], tact[7];
    pt_dmr_soften(levels, PT_DMR_CACH_SYMBOLS, cach);
    for (int i = 0; i < 7; i++) {
        tact[i] = cach[TACT_PLACES[i]];
    }
    int32_t errors;
    uint32_t data = pt_block_decode(&TACT_HAMMING, tact, &errors);
    return errors ? 0 : 1 + (int32_t)(data >> 2 & 1);
}

int32_t pt_dmr_decode_confirmed(pt_trellis_t *trellis, const pt_level_t levels[PT_TRELLIS_LEVELS],
                                uint8_t payload[PT_DMR_PAYLOAD_BYTES]) {
    pt_trellis_decode(trellis, levels, payload);
    if (pt_dmr_block_is_good(PT_DMR_RATE_3_4, payload, PT_TRELLIS_BYTES)) {
        return 1;
    }
    // Further down the list a wrong reading may pass CRC-9 by chance, so up to two are kept for
    // the packet's CRC-32 to choose from.
    int32_t readings = 0;
    uint8_t block[PT_TRELLIS_BYTES];
    while (readings < 2 && pt_trellis_next(trellis, block)) {
        if (pt_dmr_block_is_good(PT_DMR_RATE_3_4, block, PT_TRELLIS_BYTES)) {
            memcpy(payload + PT_TRELLIS_BYTES * readings++, block, PT_TRELLIS_BYTES);
        }
    }
    return readings;
}

// Every type but rate 3/4. Returns true for a control block that is a BPTC codeword, and yet
// fails its own check.
static bool decode_binary(const pt_level_t *info, pt_dmr_verdict_t *verdict, uint8_t *payload) {
    pt_dmr_type_t type = (pt_dmr_type_t)verdict->type;
    pt_soft_t soft[PT_BPTC_CODED_BITS];
    pt_dmr_soften(info, PT_TRELLIS_LEVELS, soft);
    bool is_settled = true;
    if (type == PT_DMR_RATE_1) {
        verdict->size_bytes = RATE_1_BYTES;
        for (int bit = 0; bit < 8 * RATE_1_BYTES; bit++) { // four bits in the middle are filler
            payload[bit >> 3] =
                (uint8_t)(payload[bit >> 3] << 1 | (soft[bit < 96 ? bit : bit + 4] < 0));
        }
    } else {
        verdict->size_bytes = PT_BPTC_BYTES;
        is_settled = pt_bptc_decode(soft, payload);
    }
    if (type == PT_DMR_RATE_1 || type == PT_DMR_RATE_1_2) {
        verdict->readings =
            !verdict->is_checked || pt_dmr_block_is_good(type, payload, verdict->size_bytes);
    } else {
        verdict->is_checked = type != PT_DMR_MULTI_BLOCK;
        verdict->readings =
            is_settled && (!verdict->is_checked || pt_dmr_control_is_good(type, payload));
        return is_settled && !verdict->readings;
    }
    return false;
}

pt_dmr_verdict_t pt_dmr_decode(pt_trellis_t *trellis, const pt_level_t levels[PT_DMR_SYMBOLS],
                               bool is_confirmed, uint8_t payload[PT_DMR_PAYLOAD_BYTES],
                               bool *is_altered) {
    const pt_level_t *after_sync = levels + PT_DMR_SYNC_FIRST + PT_DMR_SYNC_SYMBOLS;
    pt_dmr_verdict_t verdict = {.slot = pt_dmr_slot_in_cach(levels), .is_checked = is_confirmed};
    pt_soft_t slot_type[4 * TYPE_SYMBOLS];
    pt_dmr_soften(levels + PT_DMR_SYNC_FIRST - TYPE_SYMBOLS, TYPE_SYMBOLS, slot_type);
    pt_dmr_soften(after_sync, TYPE_SYMBOLS, slot_type + 2 * TYPE_SYMBOLS);
    uint32_t data = pt_block_decode(&GOLAY, slot_type, &verdict.type_errors);
    verdict.colour = (int32_t)(data >> 4);
    verdict.type = (int32_t)(data & 15);

    pt_level_t info[PT_TRELLIS_LEVELS];
    memcpy(info, levels + PT_DMR_CACH_SYMBOLS, HALF_SYMBOLS);
    memcpy(info + HALF_SYMBOLS, after_sync + TYPE_SYMBOLS, HALF_SYMBOLS);
    if (verdict.type == PT_DMR_RATE_3_4) {
        verdict.size_bytes = PT_TRELLIS_BYTES;
        verdict.readings = 1;
        if (is_confirmed) {
            verdict.readings = pt_dmr_decode_confirmed(trellis, info, payload);
        } else {
            pt_trellis_decode(trellis, info, payload);
        }
    } else if (verdict.type < PT_DMR_TYPES) {
        *is_altered = decode_binary(info, &verdict, payload);
    }
    return verdict;
}
