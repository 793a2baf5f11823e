// POCSAG from samples to pages: the demodulator, and for each rate what its words pass through.
//
// Feed it until it stops taking samples, then take findings until there are none, and so on.
#pragma once

#include "pocsag/assembler.h"
#include "pocsag/demodulator.h"
#include "pocsag/frame_check.h"

// A pager is given words, and a feed then stops at the end of each block. 1 means nothing.
enum { PT_HOLDS_BATCHES = 2, PT_GIVES_WORDS = 4 };

typedef enum { PT_FOUND_NOTHING, PT_FOUND_PIECE, PT_FOUND_WORD } pt_found_t;

typedef struct {
    union {
        pt_piece_t piece;
        pt_word_t word; // It comes after the pieces that it has completed.
    } found;
    int32_t words_ok, words_failed; // since the last call, even if nothing was found
} pt_finding_t;

typedef struct {
    int32_t assembled; // of the words that have passed the gate
    pt_assembler_t assembler;
    pt_frame_check_t check;
} pt_page_lane_t;

typedef struct {
    pt_pocsag_t *demodulator;
    bool gathers_pages; // Until it does, words are taken from the demodulator itself.
    bool has_piece, has_word, has_ended;
    int32_t style;
    uint32_t now;     // in input samples; it wraps
    uint32_t skipped; // Their time passes once the pages that they ended have been taken.
    pt_piece_t piece;
    pt_word_t word;
    pt_page_lane_t lanes[];
} pt_receiver_t;

size_t pt_receiver_size(pt_source_t source, int32_t lanes);

// As pt_pocsag_init.
void pt_receiver_init(pt_receiver_t *self, void *rings, pt_source_t source, int32_t rate_hz,
                      int32_t lanes, int32_t polarities);

// Once only. A page is ended, and in doubt, at `max_words`.
void pt_receiver_gather_pages(pt_receiver_t *self, int32_t style, int32_t max_words);

// As their namesakes in demodulator.h.
int32_t pt_receiver_feed(pt_receiver_t *self, const uint8_t *samples, int32_t size_bytes);
void pt_receiver_skip(pt_receiver_t *self, int32_t count);

pt_found_t pt_receiver_take(pt_receiver_t *self, pt_finding_t *finding);

// Gives a piece of the page under way in a lane, without waiting for the piece to fill.
bool pt_receiver_take_unfinished(pt_receiver_t *self, int32_t lane, pt_piece_t *piece);
