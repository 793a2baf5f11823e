// Checks the arguments that Python gives to the turbo decoder.
#include <string.h>

#include "binding/call.h"
#include "common/packed.h"
#include "fec/crc.h"
#include "turbo/turbo.h"
#include "turbo/turbo_interleaver.h"

#define TEXT_OF(number) #number
#define TEXT(number) TEXT_OF(number)
#define SIZE_RULE "a turbo block is 2 to " TEXT(PT_TURBO_MAX_BITS) " bits on this board"

static bool is_in(int32_t value, int32_t lowest, int32_t highest) {
    return value >= lowest && value <= highest;
}

int32_t pt_entry_turbo_interleaver(pt_call_t *call) {
    if (!is_in(call->args[0].count, PT_TURBO_MIN_BITS, PT_TURBO_MAX_BITS)) {
        return pt_refuse(call, SIZE_RULE);
    }
    pt_turbo_interleaver(call->args[0].data, call->args[0].count);
    return 0;
}

int32_t pt_entry_turbo_open(pt_call_t *call) {
    const pt_arg_t *args = call->args;
    pt_turbo_settings_t settings = {args[0].value, args[1].value, args[2].value,
                                    (pt_input_t)args[3].value, args[4].value};
    if (!is_in(settings.max_bits, PT_TURBO_MIN_BITS, PT_TURBO_MAX_BITS)) {
        return pt_refuse(call, SIZE_RULE);
    }
    if ((settings.window_steps != 32 && settings.window_steps != 64) ||
        !is_in(settings.c, 0, PT_TURBO_MAX_C)) {
        return pt_refuse(call, "the sliding block is 32 or 64, and C is 0 to 17");
    }
    if (!pt_input_exists(args[3].value, settings.input_bits)) {
        return pt_refuse(call, "no such input code, or not 1 to 6 bits of it");
    }
    pt_turbo_t *self = call->allocate(call, pt_turbo_size(settings.max_bits));
    if (self) {
        pt_turbo_init(self, settings);
    }
    return 0;
}

int32_t pt_entry_turbo_load(pt_call_t *call) {
    pt_turbo_t *self = call->state;
    int32_t bit_count = call->args[1].value, rate = call->args[2].value;
    if (!is_in(bit_count, PT_TURBO_MIN_BITS, self->settings.max_bits) ||
        !is_in(rate, 0, PT_TURBO_RATES - 1)) {
        return pt_refuse(call, "no such rate, or a block too large for this decoder");
    }
    if (call->args[0].count != pt_turbo_coded_bits(bit_count, (pt_turbo_rate_t)rate)) {
        return pt_refuse(call, "that is not the number of soft bits for this block and rate");
    }
    return pt_turbo_load(self, call->args[0].data, bit_count, (pt_turbo_rate_t)rate);
}

int32_t pt_entry_turbo_iterate(pt_call_t *call) {
    int32_t scale = call->args[0].value, limit = call->args[1].value;
    if (!is_in(scale, 1, 32) || !is_in(limit, 1, PT_SOFT_MAX)) {
        return pt_refuse(call, "SCLZ is 1 to 32, and LIMZ 1 to 127");
    }
    return pt_turbo_half_iteration(call->state, scale, limit);
}

static bool holds_the_bits(pt_call_t *call) {
    if (call->args[0].count < pt_packed_bytes(((pt_turbo_t *)call->state)->bit_count)) {
        pt_refuse(call, "buffer is too short for the bits");
    }
    return !call->refusal;
}

int32_t pt_entry_turbo_decide(pt_call_t *call) {
    pt_turbo_t *self = call->state;
    if (!holds_the_bits(call)) {
        return 0;
    }
    pt_turbo_decide(self, call->args[0].data);
    return pt_tetra_crc_is_good(call->args[0].data, self->bit_count);
}

int32_t pt_entry_turbo_repair(pt_call_t *call) {
    if (!is_in(call->args[1].value, 0, PT_TURBO_MAX_FLIPS)) {
        return pt_refuse(call, "0 to 12 bits can be tried");
    }
    return holds_the_bits(call)
               ? pt_turbo_repair(call->state, call->args[1].value, call->args[0].data)
               : 0;
}

int32_t pt_entry_turbo_feed_back(pt_call_t *call) {
    const pt_turbo_t *self = call->state;
    int32_t rate = call->args[1].value;
    if (!is_in(rate, 0, PT_TURBO_RATES - 1) ||
        call->args[0].count < pt_turbo_coded_bits(self->bit_count, (pt_turbo_rate_t)rate)) {
        return pt_refuse(call, "no such rate, or too few soft bits for the block");
    }
    pt_turbo_feed_back(self, (pt_turbo_rate_t)rate, call->args[0].data);
    return 0;
}

int32_t pt_entry_turbo_mark_errors(pt_call_t *call) {
    const pt_turbo_t *self = call->state;
    if (!holds_the_bits(call)) {
        return 0;
    }
    memset(call->args[0].data, 0, (size_t)pt_packed_bytes(self->bit_count));
    for (int32_t bit = 0; bit < self->bit_count; bit++) {
        if (pt_turbo_is_error(self, bit)) {
            pt_packed_flip(call->args[0].data, bit);
        }
    }
    return 0;
}

int32_t pt_entry_turbo_count_errors(pt_call_t *call) {
    return pt_turbo_count_errors(call->state);
}
