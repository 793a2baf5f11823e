// One burst, from the matched filter's output to its levels.
#pragma once

#include "common/sample_time.h"
#include "dmr/burst.h"
#include "dmr/front_end.h"

#define PT_DMR_RING_SAMPLES 1024

// How well the symbols from `sample` on fit a sync word, as squared correlation in 256ths.
// `signs` has a bit a symbol, set where it is negative.
int32_t pt_slicer_match(const int32_t *ring, uint32_t sample, uint32_t signs);

// Fits timing, gain and DC to the sync word that starts near `sync_time`, and then to all of the
// burst. The levels come out with the polarity that makes the sync word match `signs`.
// Returns the sync word's DC.
int32_t pt_slicer_read(const int32_t *ring, pt_time_t sync_time, uint32_t signs,
                       pt_level_t levels[PT_DMR_SYMBOLS]);
