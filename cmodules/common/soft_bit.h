// The soft-bit convention of every kernel.
#pragma once

#include "common/fixed.h"

// Positive means 0, negative means 1, and zero means erased. The size says how sure.
typedef int8_t pt_soft_t;

#define PT_SOFT_MAX 127

// Scales down with rounding, and saturates.
static inline pt_soft_t pt_soft_from(int32_t value, int shift) {
    return (pt_soft_t)pt_limit((value + (1 << (shift - 1))) >> shift, PT_SOFT_MAX);
}
