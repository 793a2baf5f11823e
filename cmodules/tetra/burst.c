#include "tetra/burst.h"

#include <string.h>

#include "common/fixed.h"

#define HALF_SLOT_BITS (PT_TETRA_SLOT_BITS / 2)

typedef struct {
    int32_t agreement, size; // sums of soft bits: with the expected signs, and without any
} match_t;

static match_t add_match(match_t match, const pt_soft_t *soft, uint32_t bits, int count) {
    for (soft += count; count--; bits >>= 1) {
        int32_t value = *--soft;
        match.agreement += bits & 1 ? -value : value;
        match.size += pt_abs(value);
    }
    return match;
}

static bool is_close(match_t match) {
    return 5 * match.agreement > 3 * match.size;
}

pt_burst_kind_t pt_burst_classify(const pt_soft_t soft[PT_BURST_BITS]) {
    match_t ends = add_match((match_t){0, 0}, soft + 2, PT_TRAINING_Q_END, 10);
    ends = add_match(ends, soft + 500, PT_TRAINING_Q_START, 10);
    match_t one = add_match(ends, soft + 244, PT_TRAINING_N, 22);
    match_t two = add_match(ends, soft + 244, PT_TRAINING_P, 22);
    match_t y = add_match((match_t){0, 0}, soft + 214, (uint32_t)(PT_BURST_Y >> 19), 19);
    y = add_match(y, soft + 233, (uint32_t)PT_BURST_Y, 19);
    match_t tone = add_match((match_t){0, 0}, soft + 38, 0, 32); // of frequency correction
    if (4 * y.agreement > y.size &&
        is_close((match_t){y.agreement + tone.agreement, y.size + tone.size})) {
        return PT_BURST_SYNC;
    }
    if (one.agreement >= two.agreement) {
        return is_close(one) ? PT_BURST_ONE_BLOCK : PT_BURST_POOR;
    }
    return is_close(two) ? PT_BURST_TWO_BLOCKS : PT_BURST_POOR;
}

void pt_burst_payload(pt_burst_kind_t kind, const pt_soft_t soft[PT_BURST_BITS],
                      pt_soft_t payload[PT_BURST_PAYLOAD_BITS]) {
    pt_soft_t *access = payload + PT_TETRA_SLOT_BITS;
    if (kind == PT_BURST_SYNC) {
        memcpy(payload, soft + PT_BURST_BSCH_BIT, PT_TETRA_BSCH_BITS);
        memcpy(access, soft + 252, 30);
    } else {
        memcpy(payload, soft + 14, HALF_SLOT_BITS);
        memcpy(access, soft + 230, 14);
        memcpy(access + 14, soft + 266, 16);
    }
    memcpy(payload + HALF_SLOT_BITS, soft + 282, HALF_SLOT_BITS);
}
