// pt_turbo_window_max_log for the Cortex-M0+.
#include "turbo/turbo_window.h"

#if PT_THUMB

// clang-format off
__asm__(
    ".macro keep_larger kept, rival\n cmp \\kept, \\rival\n bge 1f\n mov \\kept, \\rival\n1:\n.endm\n"

    // From metrics r0 and r1, with the branch metric in `size`: r2 and r0 are the results.
    ".macro join size, plus, minus\n"
    "  \\plus r2, r0, \\size\n \\minus r3, r1, \\size\n keep_larger r2, r3\n"
    "  \\minus r0, r0, \\size\n \\plus r1, r1, \\size\n keep_larger r0, r1\n"
    ".endm\n"

    // A step's sum is in r4 and its difference in r5. Odd butterflies take the negative.
    ".macro each_butterfly action, from, to\n"
    "  \\action 0, r4, adds, subs, \\from, \\to\n \\action 1, r5, subs, adds, \\from, \\to\n"
    "  \\action 2, r5, adds, subs, \\from, \\to\n \\action 3, r4, subs, adds, \\from, \\to\n"
    ".endm\n"

    ".macro unpack_branch\n asrs r5, r4, #16\n sxth r4, r4\n.endm\n"

    ".macro copy_metrics\n" // from r0 to r6
    "  .rept 2\n ldm r0!, {r1-r4}\n stm r6!, {r1-r4}\n .endr\n"
    ".endm\n");

// Fills in the metrics after `metrics`, one set a branch.
PT_THUMB_FUNCTION static void run_forward(PT_UNUSED int32_t *metrics, PT_UNUSED const pt_branch_t *branches,
                                          PT_UNUSED const pt_branch_t *end) {
    __asm__(
        ".macro forward j, size, plus, minus, from, to\n"
        "  ldm r6!, {r0, r1}\n join \\size, \\plus, \\minus\n"
        "  str r2, [r6, #24 - 4 * \\j]\n str r0, [r6, #40 - 4 * \\j]\n"
        ".endm\n"

        PT_THUMB_ENTER(4)
        "  movs r6, r0\n movs r7, r1\n mov r12, r2\n"
        "2: ldm r7!, {r4}\n unpack_branch\n each_butterfly forward, 0, 0\n cmp r7, r12\n bne 2b\n"
        PT_THUMB_LEAVE(4));
}

// Moves `metrics` back over the branches from `end` down to `first`.
PT_THUMB_FUNCTION static void train(PT_UNUSED int32_t *metrics, PT_UNUSED const pt_branch_t *first,
                                    PT_UNUSED const pt_branch_t *end) {
    __asm__(
        ".macro backward j, size, plus, minus, from, to\n"
        "  ldr r0, [sp, #\\from + 4 * \\j]\n ldr r1, [sp, #\\from + 16 + 4 * \\j]\n"
        "  join \\size, \\plus, \\minus\n"
        "  str r2, [sp, #\\to + 8 * \\j]\n str r0, [sp, #\\to + 8 * \\j + 4]\n"
        ".endm\n"
        ".macro train_step from, to\n"
        "  subs r7, #4\n ldr r4, [r7]\n unpack_branch\n each_butterfly backward, \\from, \\to\n"
        "  add r0, sp, #\\to\n cmp r7, r12\n"
        ".endm\n"

        PT_THUMB_ENTER(68)
        "  mov lr, r0\n mov r12, r1\n movs r7, r2\n mov r6, sp\n copy_metrics\n"
        "2: train_step 0, 32\n beq 3f\n train_step 32, 0\n beq 3f\n b 2b\n"
        "3: mov r6, lr\n copy_metrics\n"
        PT_THUMB_LEAVE(68));
}

// What `decide` works through, from the end backwards.
typedef struct {
    const int32_t *stored_end;
    const pt_branch_t *branches_end;
    int16_t *posteriors_end, *posteriors;
} stretch_t;

// The backward pass, which shares its sums with the posteriors.
//
// r0 and r1 a butterfly's metrics after the step, r2 and r3 the same with a branch added, r4 the
// branch metric, r5 a metric before the step, r6 a whole path, r7 the stored metrics; r8 and r9
// the best paths for 0 and 1, r10 the branches, r11 the two branch metrics, r12 and lr the
// posteriors and their start.
PT_THUMB_FUNCTION static void decide(PT_UNUSED const int32_t *metrics, PT_UNUSED const stretch_t *stretch) {
    __asm__(
        // Both branches out of `state`: r2 competes for `best`, and r3 for the other.
        ".macro leave_state state, to, best, other_best, is_first=0\n"
        "  ldr r5, [r7, #4 * (\\state)]\n"
        "  adds r6, r5, r2\n adds r5, r3\n"
        "  .if \\is_first\n mov \\best, r6\n mov \\other_best, r5\n"
        "  .else\n keep_larger \\best, r6\n keep_larger \\other_best, r5\n .endif\n"
        "  keep_larger r2, r3\n str r2, [sp, #\\to + 4 * (\\state)]\n"
        ".endm\n"
        ".macro weigh j, plus, minus, from, to, straight, crossed, is_first=0\n"
        "  ldr r0, [sp, #\\from + 4 * \\j]\n ldr r1, [sp, #\\from + 16 + 4 * \\j]\n"
        "  \\plus r2, r0, r4\n \\minus r3, r1, r4\n"
        "  leave_state 2*\\j, \\to, \\straight, \\crossed, \\is_first\n"
        "  \\minus r2, r0, r4\n \\plus r3, r1, r4\n"
        "  leave_state 2*\\j+1, \\to, \\crossed, \\straight\n"
        ".endm\n"
        ".macro decide_step from, to\n"
        "  mov r0, r10\n subs r0, #4\n mov r10, r0\n ldr r0, [r0]\n mov r11, r0\n subs r7, #32\n"
        "  sxth r4, r0\n"
        "  weigh 0, adds, subs, \\from, \\to, r8, r9, 1\n weigh 3, subs, adds, \\from, \\to, r9, r8\n"
        "  mov r4, r11\n asrs r4, #16\n"
        "  weigh 2, adds, subs, \\from, \\to, r8, r9\n weigh 1, subs, adds, \\from, \\to, r9, r8\n"
        "  mov r0, r8\n mov r1, r9\n subs r0, r1\n"
        "  mov r1, r12\n subs r1, #2\n mov r12, r1\n strh r0, [r1]\n cmp r1, lr\n"
        ".endm\n"

        PT_THUMB_ENTER(68)
        "  ldm r1!, {r2-r5}\n movs r7, r2\n mov r10, r3\n mov r12, r4\n mov lr, r5\n"
        "  mov r6, sp\n copy_metrics\n"
        "2: decide_step 0, 32\n bne 3f\n b 4f\n"
        "3: decide_step 32, 0\n beq 4f\n b 2b\n"
        "4:\n"
        PT_THUMB_LEAVE(68));
}
// clang-format on

void pt_turbo_window_max_log(pt_turbo_window_t *window) {
    int32_t (*stored)[PT_TURBO_STATES] = window->stored.wide, backward[PT_TURBO_STATES];
    int32_t count = window->count;
    const pt_branch_t *end = window->branches + count;
    for (int state = 0; state < PT_TURBO_STATES; state++) {
        stored[0][state] = window->forward[state];
        backward[state] = window->backward[state];
    }
    run_forward(stored[0], window->branches, end);
    for (int state = 0; state < PT_TURBO_STATES; state++) {
        window->forward[state] = (int16_t)(stored[count][state] - stored[count][0]);
    }
    train(backward, end, end + window->training); // the tail makes this at least three steps
    decide(backward,
           &(stretch_t){stored[count], end, window->posteriors + count, window->posteriors});
}

#endif
