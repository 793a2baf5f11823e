// Times libosmocore on TETRA's mother code. Usage: PROGRAM RUNS BLOCKS K < soft bits, a byte each
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <osmocom/core/conv.h>

enum { OUTPUTS = 4, TAIL = 4, STATES = 16 };

// Bit n taps the input of n steps ago.
static const int TAPS[OUTPUTS] = {0x13, 0x1D, 0x17, 0x1B};

static uint8_t next_output[STATES][2], next_state[STATES][2];

static void tabulate_trellis(void) {
    for (int inputs = 0; inputs < 2 * STATES; inputs++) {
        int output = 0;
        for (int i = 0; i < OUTPUTS; i++) {
            output = output << 1 | __builtin_parity(inputs & TAPS[i]);
        }
        next_output[inputs >> 1][inputs & 1] = output;
        next_state[inputs >> 1][inputs & 1] = inputs % STATES;
    }
}

int main(int argc, char **argv) {
    if (argc != 4) {
        return 2;
    }
    size_t runs = atoi(argv[1]), blocks = atoi(argv[2]), k = atoi(argv[3]);
    size_t coded = OUTPUTS * (k + TAIL);
    sbit_t *soft = malloc(blocks * coded);
    ubit_t *bits = malloc(blocks * k);
    if (!soft || !bits || fread(soft, coded, blocks, stdin) != blocks) {
        return 2;
    }
    tabulate_trellis();
    // For this shape of code, osmo_conv_decode takes its SIMD path.
    const struct osmo_conv_code code = {.N = OUTPUTS,
                                        .K = TAIL + 1,
                                        .len = k,
                                        .term = CONV_TERM_FLUSH,
                                        .next_output = next_output,
                                        .next_state = next_state};
    clock_t best = 0;
    for (size_t run = 0; run < runs; run++) {
        clock_t start = clock();
        for (size_t block = 0; block < blocks; block++) {
            osmo_conv_decode(&code, soft + block * coded, bits + block * k);
        }
        clock_t spent = clock() - start;
        best = !run || spent < best ? spent : best;
    }
    printf("%f\n", (double)best / CLOCKS_PER_SEC);
    for (size_t i = 0; i < blocks * k; i++) {
        putchar('0' + bits[i]);
    }
}
