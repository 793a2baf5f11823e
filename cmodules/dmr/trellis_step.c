#include "dmr/trellis_step.h"

#include "common/fixed.h"

#if PT_THUMB

#define ASSEMBLE_ROW(...) "into " #__VA_ARGS__ "\n"

// The eight survivors stay in registers, with r0 and r3 to compare in.
PT_THUMB_FUNCTION void pt_trellis_step(PT_UNUSED const int32_t *from,
                                       PT_UNUSED const int32_t *point_costs,
                                       PT_UNUSED int32_t *to) {
    // clang-format off
    __asm__(
        ".macro tag low, state, home\n bics \\low, r3\n adds \\low, #\\state\n"
        "  .ifnb \\home\n mov \\home, \\low\n .endif\n.endm\n"
        ".macro compete survivor, point\n"
        "  ldr r3, [r1, #4 * \\point]\n add r3, \\survivor\n cmp r0, r3\n ble 1f\n mov r0, r3\n1:\n"
        ".endm\n"
        ".macro into p0, p1, p2, p3, p4, p5, p6, p7\n"
        "  ldr r0, [r1, #4 * \\p0]\n add r0, r8\n"
        "  compete r9, \\p1\n compete r10, \\p2\n compete r11, \\p3\n"
        "  compete r4, \\p4\n compete r5, \\p5\n compete r6, \\p6\n compete r7, \\p7\n"
        "  stm r2!, {r0}\n"
        ".endm\n"

        PT_THUMB_ENTER(4)
        "  movs r3, #7\n"
        "  ldm r0!, {r4-r7}\n tag r4, 0, r8\n tag r5, 1, r9\n tag r6, 2, r10\n tag r7, 3, r11\n"
        "  ldm r0!, {r4-r7}\n tag r4, 4\n tag r5, 5\n tag r6, 6\n tag r7, 7\n"
        PT_TRELLIS_ROWS(ASSEMBLE_ROW)
        PT_THUMB_LEAVE(4));
    // clang-format on
}

#else

void pt_trellis_step(const int32_t *from, const int32_t *point_costs, int32_t *to) {
    int32_t tagged[PT_TRELLIS_STATES];
    for (int state = 0; state < PT_TRELLIS_STATES; state++) {
        tagged[state] = (from[state] & ~PT_TRELLIS_STATE_MASK) + state;
    }
    PT_UNROLL
    for (int next = 0; next < PT_TRELLIS_STATES; next++) {
        int32_t best = INT32_MAX;
        PT_UNROLL
        for (int state = 0; state < PT_TRELLIS_STATES; state++) {
            best = pt_min(best, tagged[state] + point_costs[PT_TRELLIS_POINT_INTO[next][state]]);
        }
        to[next] = best;
    }
}

#endif
