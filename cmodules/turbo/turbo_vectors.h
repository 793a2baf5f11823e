// A half iteration of the turbo decoder in vectors.
#pragma once

#include "common/vectors.h"
#include "turbo/turbo.h"

int32_t pt_turbo_half_iteration_vectors(pt_turbo_t *self, bool is_second, int32_t scale,
                                        int32_t limit);
