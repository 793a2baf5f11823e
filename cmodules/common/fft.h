// A radix-2 FFT on complex integers.
#pragma once

#include "common/complex.h"

// The forward transform of 2^order points, in place and unscaled. `order` is at most 8, and the
// points' summed magnitudes stay below 2^17.
void pt_fft(pt_complex_t *points, int order);
