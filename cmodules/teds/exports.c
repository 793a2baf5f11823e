// Checks the arguments that Python gives to the TEDS modem.
#include <string.h>

#include "binding/call.h"
#include "teds/modem.h"

#define SUBCARRIER_HZ 2700

static bool is_a_width(pt_call_t *call, int32_t rows) {
    if (rows != 8 && rows != 16 && rows != 32 && rows != PT_TEDS_MAX_ROWS) {
        pt_refuse(call, "TEDS has 8, 16, 32 or 48 subcarriers");
    }
    return !call->refusal;
}

static bool is_in(pt_call_t *call, int32_t value, int32_t lowest, int32_t highest) {
    if (value < lowest || value > highest) {
        pt_refuse(call, "a number or a buffer's length is out of range");
    }
    return !call->refusal;
}

int32_t pt_entry_teds_layout(pt_call_t *call) {
    const pt_arg_t *cells = &call->args[0], *levels = &call->args[1],
                   *header_rows = &call->args[2];
    int32_t rows = cells->count / PT_TEDS_TIMES, header_bits = pt_teds_header_code.data_bits;
    if (is_a_width(call, rows) &&
        is_in(call, levels->count, sizeof pt_teds_levels, sizeof pt_teds_levels) &&
        is_in(call, header_rows->count, header_bits, header_bits)) {
        pt_teds_layout(rows, cells->data);
        memcpy(levels->data, pt_teds_levels, sizeof pt_teds_levels);
        memcpy(header_rows->data, pt_teds_header_code.rows,
               sizeof(uint16_t) * (size_t)header_bits);
    }
    return 0;
}

int32_t pt_entry_teds_interleaver_step(pt_call_t *call) {
    return is_in(call, call->args[0].value, 4, 1 << 16)
               ? pt_teds_interleaver_step(call->args[0].value)
               : 0;
}

int32_t pt_entry_teds_open(pt_call_t *call) {
    int32_t rows = call->args[0].value;
    if (!is_a_width(call, rows)) {
        return 0;
    }
    pt_modem_t measured;
    pt_arena_t arena = {NULL, sizeof measured};
    pt_modem_reserve(&measured, rows, &arena);
    pt_modem_t *self = call->allocate(call, arena.used);
    if (self) {
        pt_modem_reserve(self, rows, &(pt_arena_t){self, sizeof *self});
        pt_modem_init(self);
    }
    return 0;
}

int32_t pt_entry_teds_feed(pt_call_t *call) {
    pt_modem_t *self = call->state;
    int32_t offset = call->args[1].value;
    const pt_iq_t *samples =
        pt_samples_from(call, &call->args[0], offset, sizeof *samples, self->padding);
    if (!samples) {
        return 0;
    }
    return offset + 4 * pt_modem_feed(self, samples, (call->args[0].count - offset) / 4);
}

int32_t pt_entry_teds_flush(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (!self->padding) {
        pt_modem_flush(self);
    }
    return 0;
}

int32_t pt_entry_teds_take(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (!pt_modem_take(self)) {
        return 0;
    }
    return pt_max(1, pt_time_since(PT_SAMPLES(self->count - self->padding), self->start) >>
                         PT_TIME_SHIFT);
}

int32_t pt_entry_teds_estimate(pt_call_t *call) {
    return is_in(call, call->args[0].value, 1, 2)
               ? pt_modem_estimate(call->state, call->args[0].value)
               : 0;
}

int32_t pt_entry_teds_impose(pt_call_t *call) {
    pt_modem_t *self = call->state;
    int32_t antennas = call->args[0].count / (2 * self->received.cell_count);
    if (is_in(call, antennas, 1, 2)) {
        pt_modem_impose(self, antennas, call->args[0].data);
    }
    return 0;
}

int32_t pt_entry_teds_steer(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (is_in(call, call->args[0].value, 0, 16) && is_in(call, call->args[1].value, 0, 16)) {
        pt_modem_steer(self, call->args[0].value, call->args[1].value);
    }
    return (self->frequency >> 10) * SUBCARRIER_HZ / (1 << (22 - self->bank.order));
}

int32_t pt_entry_teds_retune(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (is_in(call, call->args[0].value, -SUBCARRIER_HZ / 2, SUBCARRIER_HZ / 2)) {
        self->frequency = call->args[0].value * ((1 << (32 - self->bank.order)) / SUBCARRIER_HZ);
        pt_modem_analyse(self);
    }
    return 0;
}

int32_t pt_entry_teds_lock(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (call->args[0].value) {
        self->is_locked = true;
    } else {
        pt_modem_unlock(self);
    }
    return 0;
}

int32_t pt_entry_teds_expect(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (is_in(call, call->args[0].value, 0, 8192)) {
        self->start =
            PT_SAMPLES(self->count + (uint32_t)(call->args[0].value -
                                                PT_TEDS_TIMES * self->bank.symbol_samples));
        self->frequency = 0;
        self->is_locked = true;
    }
    return 0;
}

int32_t pt_entry_teds_header(pt_call_t *call) {
    return pt_modem_header(call->state);
}

static bool holds_a_payload(pt_call_t *call) {
    int32_t axis_bits = call->args[0].value, cells = ((pt_modem_t *)call->state)->payload_cells;
    return is_in(call, axis_bits, 1, PT_TEDS_MAX_AXIS_BITS) &&
           is_in(call, call->args[1].count, 2 * axis_bits * cells, INT32_MAX);
}

int32_t pt_entry_teds_refine(pt_call_t *call) {
    if (holds_a_payload(call)) {
        pt_modem_refine(call->state, call->args[0].value, call->args[1].data);
    }
    return 0;
}

int32_t pt_entry_teds_payload(pt_call_t *call) {
    pt_modem_t *self = call->state;
    if (!holds_a_payload(call)) {
        return 0;
    }
    pt_modem_payload(self, call->args[0].value, call->args[1].data);
    return 2 * call->args[0].value * self->payload_cells;
}
