// Tracing back a bit at a time would take as long as the steps do. So each state carries a byte
// that says where its path was four and eight rows ago, and the traceback takes eight bits a step.
#include "fec/viterbi_vectors.h"

#include "common/lanes.h"
#include "common/packed.h"

#if PT_HAS_VECTORS
#define GROUP_ROWS 8

typedef struct {
    pt_lanes_t low, high; // the metrics of states 0 to 7, and 8 to 15
    pt_lanes_t origins;   // a byte a state
} paths_t;

// Each butterfly's signed sum of a row.
PT_LANE_CODE pt_lanes_t branch_metrics(const pt_soft_t *soft) {
    pt_lanes_t row = pt_load_word(soft);
#ifdef __x86_64__
    // The multiplier wants one side unsigned, so the soft bits are raised by 128, and what that
    // adds is taken off again.
    const __m128i g1_g2 = _mm_setr_epi8(1, 1, -1, 1, 1, -1, -1, -1, 1, -1, -1, -1, 1, 1, -1, 1);
    const __m128i g3_g4 = _mm_setr_epi8(1, 1, -1, -1, -1, 1, 1, -1, 1, -1, -1, 1, -1, -1, 1, 1);
    row ^= pt_every_lane(0x8080);
    return (pt_lanes_t)_mm_maddubs_epi16((__m128i)pt_pick(row, pt_every_lane(PT_LANE(0))), g1_g2) +
           (pt_lanes_t)_mm_maddubs_epi16((__m128i)pt_pick(row, pt_every_lane(PT_LANE(1))), g3_g4) -
           (pt_lanes_t){512, -256, 0, -256, 0, -256, 0, 256};
#else
    pt_lanes_t wide = (pt_lanes_t)vmovl_s8(vget_low_s8((int8x16_t)row));
    return wide[0] * (pt_lanes_t){1, -1, 1, -1, 1, -1, 1, -1} +
           wide[1] * (pt_lanes_t){1, 1, -1, -1, -1, -1, 1, 1} +
           wide[2] * (pt_lanes_t){1, -1, -1, 1, 1, -1, -1, 1} +
           wide[3] * (pt_lanes_t){1, -1, 1, -1, -1, 1, -1, 1};
#endif
}

// States j and j + 8 lead to 2j and 2j + 1.
PT_LANE_CODE void step(paths_t *paths, const pt_soft_t *soft) {
    const pt_lanes_t lower_states = {0x0000, 0x0101, 0x0202, 0x0303,
                                     0x0404, 0x0505, 0x0606, 0x0707};
    pt_lanes_t metric = branch_metrics(soft);
    pt_lanes_t even_by_low = paths->low + metric, even_by_high = paths->high - metric;
    pt_lanes_t odd_by_low = paths->low - metric, odd_by_high = paths->high + metric;
    pt_lanes_t even = pt_larger(even_by_low, even_by_high),
               odd = pt_larger(odd_by_low, odd_by_high);
    paths->low = pt_zip_lower(16, even, odd);
    paths->high = pt_zip_upper(16, even, odd);
    pt_lanes_t by_high =
        ((even_by_high > even_by_low) & 0x0008) | ((odd_by_high > odd_by_low) & 0x0800);
    paths->origins = pt_pick(paths->origins, lower_states | by_high);
}

// Leaves in each state's origin the state that its path had before the group (low four bits) and
// in the middle of it (high four).
PT_LANE_CODE void run_group(paths_t *paths, const pt_soft_t *soft, int32_t rows) {
    const pt_lanes_t states = {0x0100, 0x0302, 0x0504, 0x0706, 0x0908, 0x0B0A, 0x0D0C, 0x0F0E};
    pt_lanes_t first = pt_pick(paths->low, pt_every_lane(PT_LANE(0)));
    *paths = (paths_t){paths->low - first, paths->high - first, states};
    for (int32_t row = 0; row < rows; row++) {
        step(paths, soft + PT_VITERBI_OUTPUTS * row);
        if (row == GROUP_ROWS / 2 - 1) {
            paths->origins |= states * 16;
        }
    }
}

PT_VECTOR_CODE void pt_viterbi_decode_vectors(const pt_soft_t *soft, int32_t bit_count,
                                              uint8_t *memory, uint8_t *bits) {
    int32_t rows = bit_count + PT_VITERBI_TAIL, groups = rows / GROUP_ROWS;
    paths_t paths = {
        pt_every_lane(PT_VITERBI_UNREACHED), pt_every_lane(PT_VITERBI_UNREACHED), {0}};
    paths.low[0] = 0;
    for (int32_t group = 0; group < groups; group++, soft += GROUP_ROWS * PT_VITERBI_OUTPUTS) {
        run_group(&paths, soft, GROUP_ROWS);
        memcpy(memory + PT_VITERBI_STATES * group, &paths.origins, PT_VITERBI_STATES);
    }
    run_group(&paths, soft, rows % GROUP_ROWS);
    uint32_t origin = (uint32_t)paths.origins[0] & 255;
    if (groups < pt_packed_bytes(bit_count)) {
        bits[groups] = origin & 0xF0;
    }
    while (groups--) {
        uint32_t state = origin & 15;
        origin = memory[PT_VITERBI_STATES * groups + (int32_t)state];
        bits[groups] = (uint8_t)((origin & 0xF0) | state);
    }
}
#endif
