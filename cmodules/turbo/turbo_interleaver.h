// The turbo code's interleaver.
#pragma once

#include <stdint.h>

// Writes the TEDS turbo interleaver for `count` bits. It is its own inverse.
void pt_turbo_interleaver(uint16_t *places, int32_t count);
