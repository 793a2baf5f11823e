// Checks the arguments that Python gives to the TETRA kernels.
#include <string.h>

#include "binding/call.h"
#include "tetra/downlink.h"

typedef struct {
    pt_tetra_coder_t coder;
    pt_tetra_traffic_t traffic;
} cell_coder_t;

int32_t pt_entry_tetra_open(pt_call_t *call) {
    pt_downlink_t *self =
        call->allocate(call, sizeof *self + PT_TRIES_AGAIN * sizeof *self->retry);
    if (self) {
        pt_downlink_init(self, call->args[0].value != 0);
    }
    return 0;
}

int32_t pt_entry_tetra_restart(pt_call_t *call) {
    pt_downlink_t *self = call->state;
    bool takes_bits = self->takes_bits;
    memset(self, 0, sizeof *self);
    pt_downlink_init(self, takes_bits);
    return 0;
}

int32_t pt_entry_tetra_expect(pt_call_t *call) {
    int32_t cell = call->args[0].value;
    if (cell < 0 || cell >> 30) {
        return pt_refuse(call, "a cell is 30 bits");
    }
    pt_downlink_expect(call->state, (uint32_t)cell);
    return 0;
}

int32_t pt_entry_tetra_feed(pt_call_t *call) {
    pt_downlink_t *self = call->state;
    int32_t offset = call->args[1].value, shift = self->takes_bits ? 0 : 2;
    const void *samples =
        pt_samples_from(call, &call->args[0], offset, 1 << shift, self->is_flushed);
    if (!samples) {
        return 0;
    }
    return offset +
           (pt_downlink_feed(self, samples, (call->args[0].count - offset) >> shift) << shift);
}

int32_t pt_entry_tetra_flush(pt_call_t *call) {
    pt_downlink_t *self = call->state;
    if (!self->is_flushed) {
        pt_downlink_flush(self);
    }
    return 0;
}

int32_t pt_entry_tetra_take(pt_call_t *call) {
    const pt_arg_t *record = &call->args[0], *payload = &call->args[1];
    if (record->count != sizeof(pt_burst_record_t) / sizeof(int32_t) ||
        payload->count != PT_BURST_PAYLOAD_BITS) {
        return pt_refuse(call, "a burst is a record of 5 integers, and 462 soft bits");
    }
    return pt_downlink_take(call->state, record->data, payload->data);
}

int32_t pt_entry_tetra_allow(pt_call_t *call) {
    int32_t passes = call->args[0].value;
    if (passes < 0 || passes > PT_RETRY_MAX_PASSES) {
        return pt_refuse(call, "a slot earns from 0 to 16 passes");
    }
    ((pt_downlink_t *)call->state)->passes_a_slot = passes;
    return 0;
}

int32_t pt_entry_tetra_retry(pt_call_t *call) {
    int32_t number = call->args[0].value;
    bool is_second_half = call->args[1].value;
    if (number < 0 || number > PT_TETRA_FULL_SLOT ||
        (is_second_half && number != PT_TETRA_HALF_SLOT) ||
        call->args[2].count != PT_TETRA_BLOCK_BYTES) {
        return pt_refuse(call, "only a block with a CRC is tried again, and it gives 54 bytes");
    }
    pt_tetra_result_t result = pt_downlink_retry(call->state, (pt_tetra_channel_t)number,
                                                 is_second_half, call->args[2].data);
    return result.is_good ? result.corrected_bits : -1;
}

int32_t pt_entry_tetra_symbols(pt_call_t *call) {
    if (call->args[0].count != 2 * PT_DETECTOR_SYMBOLS) {
        return pt_refuse(call, "a burst's symbols are 512 bytes");
    }
    pt_detector_constellation(&((pt_downlink_t *)call->state)->detector, call->args[0].data);
    return 0;
}

// Without a coder, it allocates one.
static int32_t start_coder(pt_call_t *call, cell_coder_t *self) {
    int32_t cell = call->args[0].value, depth = call->args[1].value;
    if (cell < 0 || cell >> 30 || (depth != 1 && depth != 4 && depth != PT_TETRA_MAX_DEPTH)) {
        return pt_refuse(call, "a cell is 30 bits, and traffic is interleaved over 1, 4 or 8");
    }
    self = self ? self : call->allocate(call, sizeof *self);
    if (self) {
        pt_tetra_coder_set_cell(&self->coder, (uint32_t)cell);
        memset(&self->traffic, 0, sizeof self->traffic);
        self->traffic.depth = (uint32_t)depth;
    }
    return 0;
}

int32_t pt_entry_tetra_coder_open(pt_call_t *call) {
    return start_coder(call, NULL);
}

int32_t pt_entry_tetra_coder_restart(pt_call_t *call) {
    return start_coder(call, call->state);
}

int32_t pt_entry_tetra_decode(pt_call_t *call) {
    cell_coder_t *self = call->state;
    int32_t number = call->args[0].value;
    pt_tetra_channel_t channel = (pt_tetra_channel_t)number;
    const pt_arg_t *soft = &call->args[1], *bits = &call->args[2];
    if (number < 0 || number >= PT_TETRA_CHANNELS || soft->count != pt_tetra_coded_bits(channel) ||
        bits->count != PT_TETRA_BLOCK_BYTES) {
        return pt_refuse(call, "no such channel, or a buffer of the wrong length for it");
    }
    pt_tetra_result_t result =
        pt_tetra_decode(&self->coder, &self->traffic, channel, soft->data, bits->data);
    return result.is_good ? result.corrected_bits : ~result.corrected_bits;
}
