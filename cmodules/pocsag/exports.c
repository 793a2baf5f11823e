// Checks the arguments that Python gives to the POCSAG kernels.
#include "binding/call.h"
#include "pocsag/demodulator.h"

int32_t pt_entry_pocsag_open(pt_call_t *call) {
    pt_source_t source = (pt_source_t)call->args[0].value;
    int32_t rate_hz = call->args[1].value;
    int32_t lanes = call->args[2].value, polarities = call->args[3].value;
    if ((int32_t)source != call->args[0].value || !pt_pocsag_accepts(source, rate_hz)) {
        return pt_refuse(call, "POCSAG cannot be received from that source at that rate");
    }
    if (lanes < 1 || lanes >> PT_POCSAG_LANES || polarities < 1 || polarities > 3) {
        return pt_refuse(call, "choose at least one bit rate and one polarity");
    }
    pt_pocsag_t *self = call->allocate(call, pt_pocsag_size(source, rate_hz, lanes));
    if (self) {
        pt_pocsag_init(self, source, rate_hz, lanes, polarities);
    }
    return 0;
}

int32_t pt_entry_pocsag_feed(pt_call_t *call) {
    pt_pocsag_t *self = call->state;
    int32_t size_bytes = call->args[0].count, offset = call->args[1].value;
    pt_source_t source = self->history.source;
    int32_t sample_bytes = source == PT_SOURCE_PIN ? 1 : source == PT_SOURCE_IQ ? 4 : 2;
    const uint8_t *samples =
        pt_samples_from(call, &call->args[0], offset, sample_bytes, self->padding);
    if (!samples) {
        return 0;
    }
    return offset + pt_pocsag_feed(self, samples, size_bytes - offset);
}

int32_t pt_entry_pocsag_skip(pt_call_t *call) {
    pt_pocsag_t *self = call->state;
    int32_t count = call->args[0].value;
    if (count < 0 || count >= 1 << 30 || (self->history.source == PT_SOURCE_PIN && count % 8)) {
        return pt_refuse(call, "cannot skip that many samples");
    }
    pt_pocsag_skip(self, count);
    return 0;
}

int32_t pt_entry_pocsag_look(pt_call_t *call) {
    return (int32_t)pt_pocsag_look(call->state);
}

int32_t pt_entry_pocsag_is_quiet(pt_call_t *call) {
    return pt_pocsag_is_quiet(call->state);
}

int32_t pt_entry_pocsag_offset(pt_call_t *call) {
    return pt_pocsag_offset(call->state);
}

int32_t pt_entry_pocsag_flush(pt_call_t *call) {
    pt_pocsag_t *self = call->state;
    if (!self->padding) {
        pt_pocsag_flush(self);
    }
    return 0;
}

int32_t pt_entry_pocsag_take(pt_call_t *call) {
    if (call->args[0].count != sizeof(pt_word_t) / sizeof(int32_t)) {
        return pt_refuse(call, "a word's record is 9 integers");
    }
    return pt_pocsag_take(call->state, call->args[0].data);
}
