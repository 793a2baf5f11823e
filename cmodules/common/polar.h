// Angles, roots and decibels.
#pragma once

#include "common/complex.h"

#define PT_FULL_SCALE_DB_TENTHS 903 // the power of an int16 at its rail

// As a signed fraction of a turn in 32 bits, within 0.25 degrees.
int32_t pt_angle(pt_complex_t z);

// Rounded down.
int32_t pt_square_root(uint32_t value);

// 10 log10(power), in tenths, within 0.1 dB. Zero gives 0.
int32_t pt_decibel_tenths(uint32_t power);
