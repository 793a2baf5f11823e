// Checks the arguments that Python gives to the capture kernels.
#include "binding/call.h"

// An I2S input that listens to a data pin gives a word a tick, negative where the pin was high.
int32_t pt_entry_pack_signs(pt_call_t *call) {
    const pt_arg_t *words = &call->args[0], *packed = &call->args[1];
    if (words->count != 8 * packed->count) {
        return pt_refuse(call, "8 words make a byte");
    }
    const uint16_t *word = words->data;
    for (int32_t i = 0; i < packed->count; i++) {
        uint32_t ticks = 0;
        for (int bit = 0; bit < 8; bit++) {
            ticks = ticks << 1 | *word++ >> 15;
        }
        ((uint8_t *)packed->data)[i] = (uint8_t)ticks;
    }
    return 0;
}
