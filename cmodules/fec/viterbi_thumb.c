// pt_viterbi_steps for the Cortex-M0+.
#include "fec/viterbi_steps.h"

#if PT_THUMB

#define BIAS (1u << 30) // with unsigned metrics, a comparison's carry is the decision

// `metrics` run from state 15 down to 0, so that storing upwards shifts the decisions into place.
//
// Stack: two sets of metrics, then the caller's pointer.
// r0-r3 the two paths into each of two states, r4 the branch metric, r5 decisions, r6 where to
// store, r7 the soft bits; r8-r11 their sums and differences; r12 and lr where the decisions go
// and end.
PT_THUMB_FUNCTION static void run(PT_UNUSED uint32_t *metrics, PT_UNUSED const pt_soft_t *soft,
                                  PT_UNUSED uint16_t *decisions, PT_UNUSED uint16_t *end) {
    // clang-format off
    __asm__(
        ".macro copy_metrics\n" // from r0 to r6
        "  .rept 4\n ldm r0!, {r1-r4}\n stm r6!, {r1-r4}\n .endr\n"
        ".endm\n"

        ".macro choose kept, rival\n"
        "  cmp \\kept, \\rival\n bcs 1f\n mov \\kept, \\rival\n"
        "1: adcs r5, r5\n"
        ".endm\n"

        // The branch metric is a + b or a - b. With plus and minus exchanged, it is the negative.
        ".macro butterfly from, j, a, sign, b, plus=adds, minus=subs\n"
        "  mov r4, \\a\n"
        "  .ifc \\sign, +\n add r4, \\b\n .else\n mov r0, \\b\n subs r4, r0\n .endif\n"
        "  ldr r1, [sp, #\\from + 4 * (15 - \\j)]\n"
        "  ldr r3, [sp, #\\from + 4 * (7 - \\j)]\n"
        "  \\minus r0, r1, r4\n \\plus r2, r3, r4\n choose r0, r2\n"
        "  \\plus r1, r1, r4\n \\minus r3, r3, r4\n choose r1, r3\n"
        "  stm r6!, {r0, r1}\n"
        ".endm\n"

        ".macro sum_and_difference index, sum, difference\n"
        "  ldrb r0, [r7, #\\index]\n ldrb r1, [r7, #\\index + 1]\n sxtb r0, r0\n sxtb r1, r1\n"
        "  adds r2, r0, r1\n subs r0, r1\n mov \\sum, r2\n mov \\difference, r0\n"
        ".endm\n"

        // Ends by comparing with the end.
        ".macro step from, to\n"
        "  sum_and_difference 0, r8, r9\n sum_and_difference 2, r10, r11\n adds r7, #4\n"
        "  add r6, sp, #\\to\n"
        "  butterfly \\from, 7, r10, -, r9\n"
        "  butterfly \\from, 6, r8, -, r10\n"
        "  butterfly \\from, 5, r8, +, r11, subs, adds\n"
        "  butterfly \\from, 4, r9, +, r11\n"
        "  butterfly \\from, 3, r11, -, r8\n"
        "  butterfly \\from, 2, r9, -, r11\n"
        "  butterfly \\from, 1, r9, +, r10, subs, adds\n"
        "  butterfly \\from, 0, r8, +, r10\n"
        "  mvns r5, r5\n mov r0, r12\n strh r5, [r0]\n adds r0, #2\n mov r12, r0\n cmp r0, lr\n"
        ".endm\n"

        PT_THUMB_ENTER(132)
        "  str r0, [sp, #128]\n movs r7, r1\n mov r12, r2\n mov lr, r3\n"
        "  mov r6, sp\n copy_metrics\n"
        "2: step 0, 64\n bne 3f\n b 4f\n"
        "3: step 64, 0\n beq 4f\n b 2b\n"
        "4: subs r6, #64\n movs r0, r6\n ldr r6, [sp, #128]\n copy_metrics\n"
        PT_THUMB_LEAVE(132));
    // clang-format on
}

void pt_viterbi_steps(int16_t metrics[PT_VITERBI_STATES], const pt_soft_t *soft, int32_t count,
                      uint16_t *decisions) {
    uint32_t wide[PT_VITERBI_STATES];
    for (int state = 0; state < PT_VITERBI_STATES; state++) {
        wide[PT_VITERBI_STATES - 1 - state] = BIAS + (uint32_t)metrics[state];
    }
    if (count) {
        run(wide, soft, decisions, decisions + count);
    }
    for (int state = 0; state < PT_VITERBI_STATES; state++) {
        metrics[state] =
            (int16_t)(wide[PT_VITERBI_STATES - 1 - state] - wide[PT_VITERBI_STATES - 1]);
    }
}

#endif
