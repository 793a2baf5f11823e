// The max-log half iteration, with a step's eight states in one vector.
#pragma once

#include "common/x86.h"
#include "turbo/turbo.h"

// As pt_turbo_half_iteration, for the first constituent decoder or the second.
int32_t pt_turbo_max_log_avx2(pt_turbo_t *self, bool is_second, int32_t scale, int32_t limit);
