// Checks the arguments that Python gives to the Viterbi decoder and the CRC.
#include "binding/call.h"
#include "common/packed.h"
#include "fec/crc.h"
#include "fec/input_codes.h"
#include "fec/viterbi.h"

// The number of information bits, or 0 after a refusal.
static int32_t viterbi_bits(pt_call_t *call, const pt_arg_t *soft, const pt_arg_t *bits) {
    int32_t count = soft->count / PT_VITERBI_OUTPUTS - PT_VITERBI_TAIL;
    if (soft->count % PT_VITERBI_OUTPUTS || count < PT_VITERBI_MIN_BITS ||
        count > PT_VITERBI_MAX_BITS) {
        return pt_refuse(call, "a Viterbi block is K + 4 rows of 4, for K from 2 to 8188");
    }
    return bits->count < pt_packed_bytes(count)
               ? pt_refuse(call, "buffer is too short for the bits")
               : count;
}

int32_t pt_entry_viterbi_decode(pt_call_t *call) {
    const pt_arg_t *soft = &call->args[0], *decisions = &call->args[2], *bits = &call->args[3];
    int32_t count = viterbi_bits(call, soft, bits), depth = call->args[1].value;
    if (!count) {
        return 0;
    }
    if (depth != PT_VITERBI_WHOLE_BLOCK && depth != 32 && depth != 64) {
        return pt_refuse(call, "the traceback depth is 32, 64, or 0 for the whole block");
    }
    if (decisions->count < pt_viterbi_memory(count, depth)) {
        return pt_refuse(call, "buffer is too short for the decisions");
    }
    pt_viterbi_decode(soft->data, count, depth, decisions->data, bits->data);
    return count;
}

static int32_t count_errors(pt_call_t *call, int outputs) {
    int32_t count = viterbi_bits(call, &call->args[0], &call->args[1]);
    return count ? pt_viterbi_count_errors(call->args[0].data, count, call->args[1].data, outputs)
                 : 0;
}

int32_t pt_entry_viterbi_count_errors(pt_call_t *call) {
    return count_errors(call, PT_VITERBI_OUTPUTS);
}

int32_t pt_entry_viterbi_count_first_errors(pt_call_t *call) {
    return count_errors(call, 1);
}

int32_t pt_entry_soft_from_input(pt_call_t *call) {
    const pt_arg_t *codes = &call->args[0], *soft = &call->args[3];
    int32_t input = call->args[1].value, input_bits = call->args[2].value;
    if (!pt_input_exists(input, input_bits) || soft->count != codes->count) {
        return pt_refuse(call, "no such input code, or not 1 to 6 bits of it");
    }
    for (int32_t i = 0; i < codes->count; i++) {
        ((pt_soft_t *)soft->data)[i] =
            pt_soft_from_input(((const uint8_t *)codes->data)[i], (pt_input_t)input, input_bits);
    }
    return 0;
}

int32_t pt_entry_crc16(pt_call_t *call) {
    return (int32_t)pt_crc16(0, call->args[0].data, 8 * call->args[0].count);
}
