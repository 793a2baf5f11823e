// Fields of packed bits, for the protocols' parsers.
#include "binding/call.h"
#include "common/fixed.h"
#include "common/packed.h"

#define MAX_FIELD_BITS 24

static bool holds(pt_call_t *call, int32_t start, int32_t count) {
    if (start < 0 || count < 0 || count > 8 * call->args[0].count - start) {
        pt_refuse(call, "too few bits");
    }
    return !call->refusal;
}

static uint32_t field_at(const uint8_t *bytes, int32_t start, int32_t count) {
    int32_t end = start + count;
    uint32_t value = 0;
    for (int32_t index = start >> 3; index < pt_packed_bytes(end); index++) {
        value = value << 8 | bytes[index];
    }
    return value >> (-end & 7) & ((1u << count) - 1);
}

int32_t pt_entry_bits_read(pt_call_t *call) {
    int32_t start = call->args[1].value, count = call->args[2].value;
    if (count > MAX_FIELD_BITS) {
        return pt_refuse(call, "a field is 24 bits at most");
    }
    return holds(call, start, count) ? (int32_t)field_at(call->args[0].data, start, count) : 0;
}

int32_t pt_entry_bits_copy(pt_call_t *call) {
    int32_t start = call->args[1].value, count = call->args[2].value;
    if (!holds(call, start, count)) {
        return 0;
    }
    if (call->args[3].count != pt_packed_bytes(count)) {
        return pt_refuse(call, "buffer is not the size of the bits");
    }
    for (uint8_t *byte = call->args[3].data; count > 0; start += 8, count -= 8) {
        int32_t width = pt_min(count, 8);
        *byte++ = (uint8_t)(field_at(call->args[0].data, start, width) << (8 - width));
    }
    return 0;
}
