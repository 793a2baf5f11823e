#include "pocsag/limiter.h"

#include "common/fixed.h"
#include "common/vectors.h"

#define MEMORY_SHIFT 6     // blocks; long against a run of equal bits, short against a preamble
#define STRETCH_SAMPLES 16 // longer than a click
#define RESTING_BLOCKS 16

PT_ALSO_FOR_AVX2
void pt_limiter_apply(pt_limiter_t *limiter, int32_t samples[PT_LIMITER_SAMPLES]) {
    int32_t centre = limiter->centre / PT_LIMITER_SAMPLES;
    int32_t sum = 0, spread = 0, roughness = 0, widest_swing = 0;
    for (int first = 0; first < PT_LIMITER_SAMPLES; first += STRETCH_SAMPLES) {
        int32_t stretch = 0;
        for (int i = first; i < first + STRETCH_SAMPLES; i++) {
            stretch += samples[i];
            spread += pt_abs(samples[i] - centre);
        }
        sum += stretch;
        widest_swing = pt_max(widest_swing, pt_abs(stretch - STRETCH_SAMPLES * centre));
    }
    for (int i = 1; i < PT_LIMITER_SAMPLES; i++) {
        roughness += pt_abs(samples[i] - samples[i - 1]);
    }
    limiter->centre += (sum - limiter->centre) >> MEMORY_SHIFT;
    limiter->spread += (spread - limiter->spread) >> MEMORY_SHIFT;
    int32_t usual = pt_max(limiter->spread, spread - spread / 4) / PT_LIMITER_SAMPLES;
    int32_t reach = usual + usual / 8 + 1;
    limiter->resting_blocks -= limiter->resting_blocks > 0;
    if (widest_swing > STRETCH_SAMPLES * (reach + reach / 4)) {
        limiter->resting_blocks = RESTING_BLOCKS;
    }
    if (limiter->resting_blocks || roughness < pt_max(spread, limiter->spread) * 3 / 4) {
        return;
    }
    for (int i = 0; i < PT_LIMITER_SAMPLES; i++) {
        samples[i] = pt_max(centre - reach, pt_min(samples[i], centre + reach));
    }
}
