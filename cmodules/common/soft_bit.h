// The soft-bit convention of every kernel.
#pragma once

#include <stdint.h>

// Positive means 0, negative means 1, and zero means erased. The size says how sure.
typedef int8_t pt_soft_t;

#define PT_SOFT_MAX 127
