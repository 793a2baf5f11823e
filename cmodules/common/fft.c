#include "common/fft.h"

static void reverse_order(pt_complex_t *points, int count) {
    for (int i = 0, reversed = 0; i < count - 1; i++) {
        if (i < reversed) {
            pt_complex_t held = points[i];
            points[i] = points[reversed];
            points[reversed] = held;
        }
        int bit = count >> 1;
        for (; reversed & bit; bit >>= 1) {
            reversed ^= bit;
        }
        reversed |= bit;
    }
}

void pt_fft(pt_complex_t *points, int order) {
    int count = 1 << order;
    reverse_order(points, count);
    for (int stage = 0; stage < order; stage++) {
        int half = 1 << stage;
        for (int k = 0; k < half; k++) {
            uint32_t phase = (uint32_t)k << (31 - stage);
            for (int i = k; i < count; i += 2 * half) {
                pt_complex_t even = points[i];
                pt_complex_t odd = pt_turn_back(points[i + half], phase, PT_SINE_SHIFT);
                points[i] = (pt_complex_t){even.re + odd.re, even.im + odd.im};
                points[i + half] = (pt_complex_t){even.re - odd.re, even.im - odd.im};
            }
        }
    }
}
