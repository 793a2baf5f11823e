// Checks the arguments that Python gives to the FLEX kernels.
#include <string.h>

#include "binding/call.h"
#include "flex/demodulator.h"
#include "flex/fields.h"

#define FRAME_WORDS (PT_FLEX_PHASES * PT_FLEX_PHASE_WORDS)

int32_t pt_entry_flex_cut(pt_call_t *call) {
    const pt_arg_t *words = &call->args[0], *fields = &call->args[3];
    int32_t skipped_bits = call->args[1].value, field_bits = call->args[2].value;
    if (skipped_bits < 0 || skipped_bits >= PT_BCH_DATA_BITS || field_bits < 1 || field_bits > 8) {
        return pt_refuse(call, "skip 0 to 20 bits, and take fields of 1 to 8");
    }
    pt_flex_cut(words->data, words->count, skipped_bits, field_bits, fields->data, fields->count);
    return 0;
}

int32_t pt_entry_flex_sum_of_parts(pt_call_t *call) {
    int32_t checksum_bits = call->args[1].value;
    if (checksum_bits < 0 || checksum_bits > PT_BCH_DATA_BITS) {
        return pt_refuse(call, "a checksum has 0 to 21 bits");
    }
    return pt_flex_sum_of_parts(call->args[0].data, call->args[0].count, checksum_bits);
}

int32_t pt_entry_flex_open(pt_call_t *call) {
    int32_t rate_hz = call->args[1].value;
    if (!pt_flex_accepts(call->args[0].value, rate_hz)) {
        return pt_refuse(call, "FLEX cannot be received from that source at that rate");
    }
    pt_flex_source_t source = (pt_flex_source_t)call->args[0].value;
    pt_flex_t *self = call->allocate(call, pt_flex_size(source, rate_hz));
    if (self) {
        pt_flex_init(self, source, rate_hz);
    }
    return 0;
}

int32_t pt_entry_flex_feed(pt_call_t *call) {
    pt_flex_t *self = call->state;
    int32_t size_bytes = call->args[0].count, offset = call->args[1].value;
    const uint8_t *samples =
        pt_samples_from(call, &call->args[0], offset, pt_flex_sample_bytes(self), false);
    return samples ? offset + pt_flex_feed(self, samples, size_bytes - offset) : 0;
}

int32_t pt_entry_flex_ready_block(pt_call_t *call) {
    const pt_flex_t *self = call->state;
    return self->has_block ? self->heading.block : -1;
}

int32_t pt_entry_flex_take(pt_call_t *call) {
    pt_flex_t *self = call->state;
    const pt_arg_t *heading = &call->args[0], *words = &call->args[1];
    const pt_arg_t *margins = &call->args[2], *corrections = &call->args[3];
    if (heading->count != sizeof self->heading / sizeof(int32_t) || words->count != FRAME_WORDS ||
        margins->count != FRAME_WORDS || corrections->count != FRAME_WORDS) {
        return pt_refuse(call, "a heading is 9 integers, and a frame 352 words");
    }
    if (!self->has_block) {
        return 0;
    }
    self->has_block = false;
    uint32_t age = (self->history.count - self->frame_start) *
                   (self->history.source == PT_FLEX_PIN ? PT_FLEX_TICKS_A_SAMPLE : 1);
    self->heading.age_samples = (int32_t)age;
    memcpy(heading->data, &self->heading, sizeof self->heading);
    for (int phase = 0; phase < PT_FLEX_PHASES; phase++) {
        int at = phase * PT_FLEX_PHASE_WORDS + self->heading.block * PT_FLEX_BLOCK_WORDS;
        for (int i = 0; i < PT_FLEX_BLOCK_WORDS; i++, at++) {
            ((int32_t *)words->data)[at] = self->words[phase][i].data;
            ((uint8_t *)margins->data)[at] = self->words[phase][i].margin;
            ((uint8_t *)corrections->data)[at] =
                (uint8_t)pt_count_ones(self->words[phase][i].wrong_bits);
        }
    }
    return 1;
}

int32_t pt_entry_flex_splices(pt_call_t *call) {
    return ((pt_flex_t *)call->state)->splices;
}

int32_t pt_entry_flex_end_frame(pt_call_t *call) {
    ((pt_flex_t *)call->state)->is_in_frame = false;
    return 0;
}

int32_t pt_entry_flex_is_in_frame(pt_call_t *call) {
    return ((pt_flex_t *)call->state)->is_in_frame;
}

int32_t pt_entry_flex_flush(pt_call_t *call) {
    pt_flex_break(call->state);
    return 0;
}
