#include "pocsag/detector.h"

#include "pocsag/tones.h"

#define NO_SIGNAL PT_ODDS(-12)
#define DOUBTFUL_MARGIN PT_ODDS(7)
#define LEAD_WEIGHT 2
#define STANDING_SHIFT 2

static void reject_a_neighbour(const pt_view_t *view, const pt_bit_clock_t *clock,
                               bool is_inverted, pt_verdict_t *verdict) {
    uint32_t ones = is_inverted ? ~verdict->word : verdict->word;
    if (view->is_deaf || (pt_history_is_iq(view->history) &&
                          !pt_tones_are_ours(view, clock->word_start, clock->bit_length, ones))) {
        verdict->margin = 0;
        verdict->evidence = NO_SIGNAL;
    }
}

pt_verdict_t pt_detector_acquire(const pt_detector_t *detector, pt_sync_match_t match,
                                 pt_lock_t *candidate) {
    pt_verdict_t verdict =
        pt_lock_acquire(candidate, &detector->view, match, detector->search.bit_length);
    verdict.evidence += candidate->preamble_evidence;
    reject_a_neighbour(&detector->view, &candidate->clock, match.is_inverted, &verdict);
    return verdict;
}

void pt_detector_leave_overshoot(const pt_detector_t *detector, pt_lock_t *candidate,
                                 pt_verdict_t *verdict) {
    if (!candidate->equaliser.uses_past || pt_history_is_iq(detector->view.history)) {
        return;
    }
    pt_sync_match_t earlier = {pt_bit_clock_edge(&candidate->clock, -1), !candidate->is_inverted,
                               false};
    pt_lock_t other;
    pt_verdict_t own = pt_detector_acquire(detector, earlier, &other);
    if (own.margin >= verdict->margin && pt_snr_sixteenths(other.equaliser.quality) >
                                             pt_snr_sixteenths(candidate->equaliser.quality)) {
        *candidate = other;
        *verdict = own;
    }
}

pt_detector_t *pt_detectors_leader(pt_detector_t *detectors, int32_t count) {
    return &detectors[PT_MAX_DETECTORS > 1 && count > 1 &&
                      detectors[1].standing > detectors[0].standing];
}

// Evidence soon saturates, so in a strong signal it is the margin that tells the two apart.
static int32_t merit_of(const pt_verdict_t *verdict) {
    // A tone that has faded out gives a stuck word, with a great margin.
    return pt_is_stuck(verdict->word) ? NO_SIGNAL : verdict->evidence + verdict->margin / 4;
}

// Both hear the same noise, so agreement adds little. Dissent counts against the chosen word,
// unless it comes from a detector that has been doing badly.
static int32_t choose(const pt_detector_t *detectors, pt_reading_t *readings) {
    int32_t lead = detectors[1].standing - detectors[0].standing, leader = lead >= 0;
    int32_t chosen =
        merit_of(&readings[1].verdict) + LEAD_WEIGHT * lead >= merit_of(&readings[0].verdict);
    pt_verdict_t *verdict = &readings[chosen].verdict;
    const pt_verdict_t *other = &readings[!chosen].verdict;
    if (other->word == verdict->word) {
        verdict->margin = pt_max(verdict->margin, pt_verdict_is_trusted(other) * other->margin);
        verdict->is_surprise = readings[leader].verdict.is_surprise;
        readings[chosen].clock = readings[leader].clock;
    } else if (pt_is_stuck(verdict->word)) {
        verdict->margin = 0;
    } else if (pt_verdict_is_trusted(other)) {
        verdict->margin -= pt_max(0, other->margin - 2 * (chosen ? lead : -lead));
        verdict->margin = pt_max(verdict->margin, 0);
    } else if (chosen == 0 && leader == 1 && verdict->word != PT_IDLE_WORD) {
        // Under a long echo the tones can be read a bit off, and still give a codeword.
        verdict->margin = pt_min(verdict->margin, DOUBTFUL_MARGIN);
    }
    return chosen;
}

int32_t pt_detectors_read(pt_detector_t *detectors, int32_t count, bool expects_sync,
                          pt_reading_t *readings) {
    for (int32_t i = 0; i < count; i++) {
        const pt_detector_t *detector = &detectors[i];
        pt_lock_read_word(&detector->lock, &detector->view, expects_sync, &readings[i]);
        reject_a_neighbour(&detector->view, &readings[i].clock, detector->lock.is_inverted,
                           &readings[i].verdict);
    }
    int32_t chosen = PT_MAX_DETECTORS > 1 && count > 1 ? choose(detectors, readings) : 0;
    for (int32_t i = 0; i < count; i++) {
        // Fixed words pay no price for the choice among all codewords, and would outweigh the
        // rest.
        bool is_fixed = expects_sync || readings[i].verdict.word == PT_IDLE_WORD;
        int32_t merit = merit_of(&readings[i].verdict) - is_fixed * PT_ODDS(PT_BCH_DATA_BITS - 2);
        merit = pt_max(merit, NO_SIGNAL);
        detectors[i].standing += (merit - detectors[i].standing) / (1 << STANDING_SHIFT);
    }
    return chosen;
}
