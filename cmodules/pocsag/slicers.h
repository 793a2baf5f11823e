// Ways to read a word from its own levels alone, for when the equaliser has been caught out.
#pragma once

#include "pocsag/equaliser.h"

// Midway between the high and the low levels, as after a jump in DC or gain.
pt_quality_t pt_slice_midway(const int32_t *levels, int32_t *cleaned);

// With hysteresis, for audio in which a long run sags to the middle. `last_bit` is 0 or 1.
pt_quality_t pt_slice_holding(const int32_t *levels, uint32_t last_bit, int32_t *cleaned);
