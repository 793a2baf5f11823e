// Assembly for the Cortex-M0+, where the trellis decoders need it. With eight registers and no
// conditional move, a compiler spends half of such a loop on spills and far branches.
#pragma once

#if defined(__GNUC__) && defined(__thumb__) && !defined(__thumb2__)
#define PT_THUMB 1
#else
#define PT_THUMB 0
#endif

// A function whose body is one __asm__, and which finds its arguments in r0 to r3.
#define PT_THUMB_FUNCTION __attribute__((naked, noinline))
#define PT_UNUSED __attribute__((unused))

// Frees every register, and makes room on the stack.
#define PT_THUMB_ENTER(frame_bytes)                                                               \
    ".syntax unified\n push {r4-r7, lr}\n mov r4, r8\n mov r5, r9\n mov r6, r10\n mov r7, r11\n"  \
    "push {r4-r7}\n sub sp, #" #frame_bytes "\n"
#define PT_THUMB_LEAVE(frame_bytes)                                                               \
    "add sp, #" #frame_bytes "\n pop {r4-r7}\n"                                                   \
    "mov r8, r4\n mov r9, r5\n mov r10, r6\n mov r11, r7\n pop {r4-r7, pc}\n"
