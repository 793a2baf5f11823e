// Places in a stream of samples.
#pragma once

#include <stdint.h>

#define PT_TIME_SHIFT 16

// In 1/65536 sample. It wraps, so only differences mean anything.
typedef uint32_t pt_time_t;

#define PT_SAMPLES(count) ((pt_time_t)(count) << PT_TIME_SHIFT)

static inline int32_t pt_time_since(pt_time_t later, pt_time_t earlier) {
    return (int32_t)(later - earlier);
}
