// The shortened Reed-Muller (30,14) code of the access assignment channel.
#pragma once

#include "common/soft_bit.h"

#define PT_RM_CODED_BITS 30
#define PT_RM_DATA_BITS 14

// Returns the most likely 14 data bits, and says how many soft bits they overrule.
uint32_t pt_reed_muller_decode(const pt_soft_t soft[PT_RM_CODED_BITS], int32_t *corrected_bits);
