// Prints a checksum of all that the turbo, Viterbi and POCSAG decoders make of seeded input.
#include <stdio.h>
#include <stdlib.h>

#include "common/vectors.h"
#include "fec/viterbi.h"
#include "pocsag/demodulator.h"
#include "turbo/turbo.h"

static const int32_t SIZES[] = {2, 7, 27, 28, 29, 31, 32, 33, 64, 65, 93, 508, 597, 6144};
static uint32_t seed = 1, checksum;
static pt_soft_t soft[4 * 6148];
static uint8_t bits[769];
static uint16_t decisions[6148];

// Ties, ordinary noise, and the extremes that would overflow a metric.
static void fill(int kind) {
    for (size_t i = 0; i < sizeof soft; i++) {
        int32_t value = (int32_t)((seed = seed * 1664525 + 1013904223) >> 24) - 128;
        soft[i] = (pt_soft_t)(kind == 0   ? value % 2
                              : kind == 1 ? value / 4
                              : value < 0 ? -128
                                          : 127);
    }
}

static void add_bits(int32_t count) {
    for (int32_t i = 0; i < (count + 7) / 8; i++) {
        checksum = checksum * 31 + bits[i];
    }
}

static void run_turbo(int32_t size, int32_t window, int32_t c) {
    pt_turbo_t *turbo = calloc(1, pt_turbo_size(size));
    pt_turbo_init(turbo, (pt_turbo_settings_t){size, window, c, PT_INPUT_SIGNED, 6});
    pt_turbo_load(turbo, (const uint8_t *)soft, size, PT_RATE_1_3);
    for (int half = 0; half < 6; half++) {
        checksum = checksum * 31 + (uint32_t)pt_turbo_half_iteration(turbo, 23 + half, 96);
        pt_turbo_decide(turbo, bits);
        add_bits(size);
    }
    free(turbo);
}

// Batches of random codewords at 1200 bit/s, in noise. Returns how many words came out.
static int32_t run_pocsag(int32_t noise_level) {
    pt_pocsag_t *pocsag = calloc(1, pt_pocsag_size(PT_SOURCE_AUDIO, 7));
    void *rings = calloc(1, pt_pocsag_rings_size(PT_SOURCE_AUDIO, 19200, 7));
    pt_pocsag_init(pocsag, rings, PT_SOURCE_AUDIO, 19200, 7, 3);
    int32_t count = 0;
    for (int32_t place = 0; place < 200; place++) {
        uint32_t sent = place % 17 ? pt_bch_encode(seed >> 11) : PT_SYNC_WORD;
        int16_t audio[32 * 16];
        for (int32_t i = 0; i < 32 * 16; i++) {
            seed = seed * 1664525 + 1013904223;
            int32_t level = place % 68 > 50 ? 0 : sent << i / 16 >> 31 ? -2000 : 2000;
            audio[i] = (int16_t)(level + ((int32_t)(seed >> 16) - 32768) * noise_level / 32768);
        }
        for (int32_t at = 0; at < (int32_t)sizeof audio;) {
            at += pt_pocsag_feed(pocsag, (uint8_t *)audio + at, (int32_t)sizeof audio - at);
            for (pt_word_t word; pt_pocsag_take(pocsag, &word); count++) {
                checksum = checksum * 31 + (uint32_t)(word.data + word.margin + word.evidence);
                checksum = checksum * 31 + (uint32_t)word.age;
            }
        }
    }
    free(rings);
    free(pocsag);
    return count;
}

int main(void) {
    printf("vectors %d\n", PT_HAS_VECTORS);
    for (size_t i = 0; i < sizeof SIZES / sizeof *SIZES; i++) {
        for (int kind = 0; kind < 3; kind++) {
            fill(kind);
            pt_viterbi_decode(soft, SIZES[i], PT_VITERBI_WHOLE_BLOCK, decisions, bits);
            add_bits(SIZES[i]);
            printf("%d %d viterbi %08x\n", SIZES[i], kind, checksum);
            for (int32_t c = 0; c <= 17; c += c ? 5 : 2) {
                run_turbo(SIZES[i], c % 2 ? 32 : 64, c);
                printf("%d %d turbo %d %08x\n", SIZES[i], kind, c, checksum);
            }
        }
    }
    for (int32_t noise_level = 0; noise_level <= 6000; noise_level += 2000) {
        int32_t count = run_pocsag(noise_level);
        printf("%d pocsag %d %08x\n", noise_level, count, checksum);
        if (count < 100) {
            return 1;
        }
    }
    return 0;
}
