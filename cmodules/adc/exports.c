// Checks the arguments that Python gives to the ADC's kernels.
#include "adc/adc_iq.h"
#include "binding/call.h"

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
