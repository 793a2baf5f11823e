#include "pocsag/demodulator.h"

#include "common/fixed.h"

// The lanes run after each block of this many samples, wherever the caller's buffers end.
#define BLOCK_SAMPLES 64
#define MAX_HISTORY_RATE_HZ 25000 // at which it still holds a sync word and the preamble's end
#define PIN_TICKS_A_SAMPLE 4
#define PIN_STEP 4096
#define FLUSH_BITS 3

static const int16_t BAUDS[PT_POCSAG_LANES] = {512, 1200, 2400};

bool pt_pocsag_accepts(pt_source_t source, int32_t rate_hz) {
    switch (source) {
    case PT_SOURCE_AUDIO:
        return rate_hz >= 8000 && rate_hz <= 4 * MAX_HISTORY_RATE_HZ;
    case PT_SOURCE_IQ:
        return rate_hz >= 19200 && rate_hz <= MAX_HISTORY_RATE_HZ;
    case PT_SOURCE_PIN:
        return rate_hz >= 38400 && rate_hz <= PIN_TICKS_A_SAMPLE * MAX_HISTORY_RATE_HZ;
    }
    return false;
}

void pt_pocsag_init(pt_pocsag_t *self, pt_source_t source, int32_t rate_hz, int32_t lanes,
                    int32_t polarities) {
    self->source = source;
    self->history.is_iq = source == PT_SOURCE_IQ;
    self->decimation =
        source == PT_SOURCE_PIN ? PIN_TICKS_A_SAMPLE : (rate_hz - 1) / MAX_HISTORY_RATE_HZ + 1;
    for (int i = 0; i < PT_POCSAG_LANES; i++) {
        if (lanes >> i & 1) {
            pt_lane_t *lane = &self->lanes[self->lane_count++];
            int64_t bit_length =
                ((int64_t)rate_hz << PT_TIME_SHIFT) / (BAUDS[i] * self->decimation);
            pt_lane_init(lane, &self->history, BAUDS[i], (uint32_t)bit_length, polarities);
            pt_tones_init(&lane->tones, rate_hz, BAUDS[i]);
        }
    }
}

static inline void add_sum(pt_history_t *history, uint32_t sum) {
    history->sums[pt_history_index(++history->count)] = sum;
}

static int32_t add_audio(pt_pocsag_t *self, const int16_t *audio, int32_t available,
                         int32_t room) {
    int32_t count = pt_min(available, room * self->decimation - self->summed);
    uint32_t sum = self->sum, stored = self->history.count;
    int32_t summed = self->summed, decimation = self->decimation;
    for (int32_t i = 0; i < count; i++) {
        sum += (uint32_t)audio[i];
        if (++summed == decimation) {
            summed = 0;
            self->history.sums[pt_history_index(++stored)] = sum;
        }
    }
    self->sum = sum;
    self->summed = summed;
    self->history.count = stored;
    return count;
}

static int32_t add_iq(pt_history_t *history, const pt_iq_t *iq, int32_t available, int32_t room) {
    int32_t count = pt_min(available, room);
    for (int32_t i = 0; i < count; i++) {
        history->iq[pt_history_index(history->count++)] = iq[i];
    }
    return count;
}

static int32_t add_pin(pt_pocsag_t *self, const uint8_t *ticks, int32_t available, int32_t room) {
    static const int8_t BALANCE[16] = {-2, -1, -1, 0, -1, 0, 0, 1, -1, 0, 0, 1, 0, 1, 1, 2};
    int32_t count = pt_min(available, room / 2);
    for (int32_t i = 0; i < count; i++) {
        add_sum(&self->history, self->sum += (uint32_t)(PIN_STEP * BALANCE[ticks[i] >> 4]));
        add_sum(&self->history, self->sum += (uint32_t)(PIN_STEP * BALANCE[ticks[i] & 15]));
    }
    return count;
}

// Returns how many bytes went towards `room` more samples in the history.
static int32_t add_samples(pt_pocsag_t *self, const void *samples, int32_t bytes, int32_t room) {
    switch (self->source) {
    case PT_SOURCE_AUDIO:
        return 2 * add_audio(self, samples, bytes / 2, room);
    case PT_SOURCE_IQ:
        return 4 * add_iq(&self->history, samples, bytes / 4, room);
    default:
        return add_pin(self, samples, bytes, room);
    }
}

static void follow_tones(pt_pocsag_t *self) {
    pt_spectrum_measure(&self->spectrum, &self->history);
    for (int32_t i = 0; i < self->lane_count; i++) {
        pt_lane_t *lane = &self->lanes[i];
        bool is_steady = lane->is_locked && !lane->missed_syncs && !lane->probation_words;
        pt_tones_follow(&lane->tones, &self->spectrum, is_steady, &lane->view);
    }
}

static bool find_word(pt_pocsag_t *self) {
    pt_time_t end = pt_history_now(&self->history) - ((uint32_t)self->padding << PT_TIME_SHIFT);
    for (int32_t i = 0; i < self->lane_count; i++) {
        pt_lane_t *lane = &self->lanes[i];
        pt_time_t horizon = end + (self->padding ? FLUSH_BITS * lane->search.bit_length : 0);
        if (pt_lane_next_word(lane, horizon, &self->word)) {
            int32_t age = self->word.age - (self->padding << PT_TIME_SHIFT);
            self->word.age = ((age >> 8) * self->decimation >> (PT_TIME_SHIFT - 8)) + self->summed;
            return true;
        }
    }
    return false;
}

int32_t pt_pocsag_feed(pt_pocsag_t *self, const void *samples, int32_t size_bytes) {
    int32_t taken = 0;
    while (taken < size_bytes && !self->has_word) {
        uint32_t block_end = (self->history.count | (BLOCK_SAMPLES - 1)) + 1;
        int32_t room = (int32_t)(block_end - self->history.count);
        taken += add_samples(self, (const uint8_t *)samples + taken, size_bytes - taken, room);
        if (self->history.count == block_end) {
            if (self->history.is_iq && block_end % PT_SPECTRUM_BINS == 0) {
                follow_tones(self);
            }
            self->has_word = find_word(self);
        }
    }
    return taken;
}

void pt_pocsag_flush(pt_pocsag_t *self) {
    // Pads with the recent mean, which reads as erased bits.
    pt_history_t *history = &self->history;
    uint32_t sum = history->sums[pt_history_index(history->count)];
    int32_t mean = (int32_t)(sum - history->sums[pt_history_index(history->count - 1024)]) / 1024;
    self->padding = FLUSH_BITS * (int32_t)(self->lanes[0].search.bit_length >> PT_TIME_SHIFT) + 8;
    for (int32_t i = 0; i < self->padding; i++) {
        if (history->is_iq) {
            history->iq[pt_history_index(history->count++)] = (pt_iq_t){0, 0};
        } else {
            add_sum(history, sum += (uint32_t)mean);
        }
    }
    self->has_word = self->has_word || find_word(self);
}

bool pt_pocsag_take(pt_pocsag_t *self, pt_word_t *word) {
    if (!self->has_word) {
        return false;
    }
    *word = self->word;
    self->has_word = find_word(self);
    return true;
}
