// Finds sync bursts, and if asked normal ones, at any frequency error and with the spectrum either
// way up.
#pragma once

#include "tetra/detector.h"

#define PT_SEARCH_STEPS 512

typedef struct {
    uint32_t next; // the sample to try as the end of y
    uint64_t bits; // the newest, where the input is bits
    pt_iq_t directions[2];
    pt_iq_t steps[PT_SEARCH_STEPS]; // from a symbol before each sample
    pt_complex_t tone;              // their sum over where frequency correction would lie
    pt_complex_t recent;            // and over as many of the newest
    int32_t scores[2];              // of the last two samples, newest first
    pt_tuning_t candidate;          // the tuning that the last sample suggests
    bool is_candidate_normal, has_found_normal;
} pt_burst_search_t;

// Under an echo the search errs in frequency and timing, and finds much that is not there. This
// corrects what it has just found, and returns whether that is a sync burst's strongest ray.
bool pt_burst_search_confirm(const pt_burst_search_t *search, const pt_ring_t *ring,
                             pt_tuning_t *found);

// Each looks on until sample `limit`, or until it finds a likely burst.
bool pt_burst_search_iq(pt_burst_search_t *search, const pt_ring_t *ring, uint32_t limit,
                        bool takes_normal, pt_tuning_t *found);
bool pt_burst_search_bits(pt_burst_search_t *search, const pt_ring_t *ring, uint32_t limit,
                          bool takes_normal, pt_tuning_t *found);
