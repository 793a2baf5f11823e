// Checks the arguments that Python gives to the capture kernels.
#include "binding/call.h"
#include "capture/adc_iq.h"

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

int32_t pt_entry_adc_iq_open(pt_call_t *call) {
    call->allocate(call, sizeof(pt_adc_iq_t));
    return 0;
}

int32_t pt_entry_adc_iq_convert(pt_call_t *call) {
    const pt_arg_t *ring = &call->args[0], *samples = &call->args[2];
    int32_t first = call->args[1].value;
    if (first < 0 || first >= ring->count || samples->count > ring->count) {
        return pt_refuse(call, "the conversions are not in the ring");
    }
    if ((ring->count | first | samples->count) & 1) {
        return pt_refuse(call, "conversions come in pairs");
    }
    const uint16_t *conversions = ring->data;
    pt_iq_t *target = samples->data;
    int32_t count = samples->count / 2, before_wrap = pt_min(count, (ring->count - first) / 2);
    pt_adc_iq_convert(call->state, conversions + first, before_wrap, target);
    pt_adc_iq_convert(call->state, conversions, count - before_wrap, target + before_wrap);
    return 0;
}
