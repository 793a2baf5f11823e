#include "binding/call.h"

// Keeps every count, and eight times it, inside a small integer.
#define MAX_BUFFER_BYTES (1u << 26)

size_t pt_argument_count(const pt_export_t *row) {
    size_t count = row->opener != NULL;
    for (const char *letter = row->signature; *letter; letter++) {
        count++;
    }
    return count;
}

const char *pt_accept_buffer(pt_arg_t *arg, char letter, void *data, size_t size_bytes) {
    char lower = (char)(letter | 0x20);
    unsigned item_shift = lower == 'w' ? 2 : lower == 'h' ? 1 : 0;
    size_t item_mask = (1u << item_shift) - 1;
    if (size_bytes > MAX_BUFFER_BYTES) {
        return "buffer is longer than 64 MiB";
    }
    if (size_bytes & item_mask) {
        return "buffer does not hold a whole number of items";
    }
    if (size_bytes && ((uintptr_t)data & item_mask)) {
        return "buffer is not aligned for its items";
    }
    arg->data = data;
    arg->count = (int32_t)(size_bytes >> item_shift);
    return NULL;
}

const void *pt_samples_from(pt_call_t *call, const pt_arg_t *buffer, int32_t offset,
                            int32_t sample_bytes, bool is_flushed) {
    if (offset < 0 || offset >= buffer->count) {
        call->refusal = "offset is outside the buffer";
    } else if ((buffer->count | offset) & (sample_bytes - 1)) {
        call->refusal = "buffer does not hold a whole number of samples";
    } else if (sample_bytes > 1 && ((uintptr_t)buffer->data & 1)) {
        call->refusal = "buffer is not aligned for its items";
    } else if (is_flushed) {
        call->refusal = "the input has been flushed";
    }
    return call->refusal ? NULL : (const uint8_t *)buffer->data + offset;
}
