"""The demodulator on the signals that real receivers give."""

import numpy as np
import pytest
import scipy.signal

from pagetra.channel.link import as_samples
from pagetra.channel.radio import add_noise, detune, discriminate, white_noise
from pagetra.modes.flex.frames import SPEEDS, Phase, fsk
from pagetra.modes.flex.simulation import PageExperiment
from pagetra.modes.flex.words import alpha
from pagetra.modes.paging_simulation import FILTERED_PEER, PEER, random_text
from pagetra.modes.pocsag import transmitter as pocsag
from pagetra_firmware.protocols import open_receiver
from support.flex_signals import FIRST_BLOCK, RATE_HZ, audio, briefly, events_in, frame
from support.lengths import brief_and_full, soak

PIN_HZ = 76800


def traffic(speed, frames=2, shortest=40):
    """The levels, and the pages in them."""
    rng, levels, sent = np.random.default_rng(1), [], []
    for number in range(frames):
        phases = []
        for _ in range(SPEEDS[speed].phase_count):
            texts = [random_text(rng)[: rng.integers(shortest, 41)] for _ in range(5)]
            own = [(len(sent) + 1 + at, text, False) for at, text in enumerate(texts)]
            phases.append([entry for capcode, text, _ in own for entry in alpha(capcode, text)])
            sent += own
        levels.append(frame(number, *phases, speed=speed))
    return np.concatenate(levels), sent


def noisy(signal, speed, ebn0_db=14):
    return add_noise(signal, ebn0_db, RATE_HZ / SPEEDS[speed].bit_rate, np.random.default_rng(2))


@pytest.mark.parametrize(("ppm", "sign"), [(-500, 1), (500, -1)])
@pytest.mark.parametrize("speed", SPEEDS)
def test_either_polarity_with_the_clock_off(speed, ppm, sign):
    levels, sent = traffic(speed)
    signal = noisy(detune(fsk(sign * levels, RATE_HZ * (1 + ppm / 1e6)), 900, RATE_HZ), speed)
    for events in (events_in(signal, "iq"), events_in(discriminate(signal, 15000, RATE_HZ))):
        assert briefly(events, "inverted") == [(*page, sign < 0) for page in sent]
    ticks = audio(sign * levels, rate_hz=PIN_HZ * (1 + ppm / 1e6))
    first_bits = (
        sent if speed.endswith("2") else [one for one in sent if (one[0] - 1) // 5 % 2 == 0]
    )
    assert briefly(events_in(ticks, "pin", PIN_HZ)) == first_bits


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("speed", SPEEDS)
def test_a_sync_word_of_which_only_the_middle_64_bits_are_right(speed, sign):
    rng, dotting = np.random.default_rng(1), np.resize([-3, 3], 32)
    ends = [(dotting, dotting[:16]), (-dotting, dotting[:16]), (dotting, None)]
    ends += [(rng.choice([-3, 3], 32), rng.choice([-3, 3], 16)) for _ in range(2)]
    frames = [frame(at, list(alpha(1 + at, "lax")), speed=speed) for at in range(len(ends))]
    for levels, (bit_sync, last_bits) in zip(frames, ends, strict=True):
        levels[:64] = bit_sync.repeat(2)
        if last_bits is not None:
            levels[192:224] = last_bits.repeat(2)
    levels = sign * np.concatenate([one[:1000] for one in frames])
    signal = noisy(fsk(levels, RATE_HZ), speed)
    for events in (
        events_in(signal, "iq"),
        events_in(discriminate(signal, 15000, RATE_HZ)),
        events_in(audio(levels, rate_hz=PIN_HZ), "pin", PIN_HZ),
    ):
        assert briefly(events) == [(1 + at, "lax", False) for at in range(len(ends))]


def test_mode_and_polarity_may_change_with_each_frame():
    frames = [
        (-1) ** at * frame(at, list(alpha(1, speed)), speed=speed)
        for at, speed in enumerate(SPEEDS)
    ]
    assert briefly(events_in(audio(*frames))) == [(1, speed, False) for speed in SPEEDS]


@pytest.mark.parametrize(
    ("kind", "order", "corner_hz"),
    [
        ("high", 1, 5),
        ("high", 1, 30),
        ("high", 1, 300),
        ("high", 2, 100),
        ("low", 1, 600),
        ("low", 4, 2400),
    ],
)
@pytest.mark.parametrize("speed", SPEEDS)
def test_filtered_audio(speed, kind, order, corner_hz):
    levels, sent = traffic(speed)
    sound = discriminate(
        noisy(detune(fsk(levels, RATE_HZ * 1.0003), 500, RATE_HZ), speed, 20), 15000, RATE_HZ
    )
    filtered = scipy.signal.lfilter(
        *scipy.signal.butter(order, corner_hz, kind, fs=RATE_HZ), sound
    )
    assert briefly(events_in(filtered)) == sent


@pytest.mark.parametrize("corner_hz", [2, 20, 100])
@pytest.mark.parametrize("speed", SPEEDS)
def test_idle_words_that_hold_one_tone_through_ac_coupling(speed, corner_hz):
    words = Phase(list(alpha(1, "hello"))).words()
    phases = [words + [0] * (88 - len(words))] * SPEEDS[speed].phase_count
    sound = audio(*(frame(at, *phases, speed=speed) for at in range(3)), rate_hz=RATE_HZ * 1.0005)
    coupled = scipy.signal.lfilter(*scipy.signal.butter(1, corner_hz, "high", fs=RATE_HZ), sound)
    assert briefly(events_in(coupled)) == [(1, "hello", False)] * 3 * len(phases)


@pytest.mark.parametrize("offset_hz", [-4000, 2500])
@pytest.mark.parametrize("deviation", [0.9, 1.1])
def test_iq_that_is_off_tune_and_off_its_deviation(offset_hz, deviation):
    levels, sent = traffic("6400/4")
    signal = noisy(detune(fsk(levels * deviation, RATE_HZ), offset_hz, RATE_HZ), "6400/4", 10)
    receiver = open_receiver("flex", "iq", RATE_HZ, {})
    assert briefly([*receiver.feed(as_samples(signal)), *receiver.flush()]) == sent
    assert receiver.take_offset_hz() == pytest.approx(offset_hz, abs=200)


@pytest.mark.parametrize("speed", SPEEDS)
def test_a_slipped_symbol_gives_no_wrong_page_unmarked(speed):
    levels, sent = traffic(speed, shortest=20)
    size = 3200 // SPEEDS[speed].symbol_rate
    for place in range(FIRST_BLOCK, 5800, 128):
        heard = briefly(events_in(audio(np.delete(levels, range(place, place + size)))))
        undamaged = [page for page in heard if not page[2]]
        assert set(undamaged) <= set(sent)
        assert undamaged[-len(sent) // 2 :] == sent[len(sent) // 2 :]


@pytest.mark.parametrize("block", range(1, 7))
def test_phases_of_the_same_layout_do_not_swap_their_messages_unmarked(block):
    levels, sent = traffic("3200/2", 1)
    heard = briefly(events_in(audio(np.delete(levels, FIRST_BLOCK + 512 * block + 256))))
    assert {page for page in heard if not page[2]} < set(sent)


@pytest.mark.parametrize("source", ["audio", "iq"])
def test_a_transmitter_that_keys_up_for_a_frame_and_drops_out_within_one(source):
    levels, sent = traffic("1600/2", 3)
    parts = [
        np.pad(fsk(part, RATE_HZ), 7001)
        for part in (levels[:6000], levels[6000:9000], levels[12000:])
    ]
    signal = noisy(np.concatenate(parts), "1600/2", 20)
    heard = briefly(
        events_in(signal if source == "iq" else discriminate(signal, 15000, RATE_HZ), source)
    )
    assert [page for page in heard if not page[2]] == sent[:6] + sent[10:]
    assert sorted(page[0] for page in heard) == list(range(1, 16))


def test_a_frame_that_another_cuts_short_and_a_gap_that_is_told():
    levels, sent = traffic("1600/2")
    whole = briefly(events_in(audio(levels[:3000], levels[6000:])))
    receiver = open_receiver("flex", "audio", RATE_HZ, {})
    events = list(receiver.feed(as_samples(audio(levels[:3000]))))
    receiver.skip(3000 * RATE_HZ // 3200)
    events += [*receiver.feed(as_samples(audio(levels[6000:]))), *receiver.flush()]
    for heard in (whole, briefly(events)):
        assert [page for page in heard if not page[2]] == sent[:1] + sent[5:]
    assert events[-2]["t_ms"] == pytest.approx(1875, abs=2)


def test_a_page_comes_when_its_words_have_and_the_rest_of_the_frame_is_quiet():
    samples = as_samples(audio(frame(0, list(alpha(1, "hello")))))
    receiver, tenth = open_receiver("flex", "audio", RATE_HZ, {}), RATE_HZ // 10 * 2
    states = [
        (len(receiver.feed(samples[at : at + tenth])), receiver.is_quiet())
        for at in range(0, len(samples) - tenth, tenth)
    ]
    assert states == [(0, False)] * 2 + [(1, True)] + [(0, True)] * 10 + [(0, False)] * 5


@brief_and_full("minutes", 6, 60)
@pytest.mark.parametrize("source", ["audio", "iq", "pin"])
def test_noise_gives_no_event(source, minutes):
    rng = np.random.default_rng(1)
    receiver = open_receiver("flex", source, PIN_HZ if source == "pin" else 19200, {})
    for _ in range(minutes):
        size = {"audio": 2 * 19200, "iq": 4 * 19200, "pin": PIN_HZ // 8}[source]
        assert not receiver.feed(rng.bytes(60 * size))
    assert [event["t_ms"] for event in receiver.flush()] == [60_000 * minutes]


@brief_and_full("minutes", 6, 60)
def test_pocsag_gives_no_event(minutes):
    rng, receiver = np.random.default_rng(1), open_receiver("flex", "audio", 19200, {})
    for minute in range(minutes):
        baud = (512, 1200, 2400)[minute % 3]
        pages = [
            pocsag.Page(int(ric), random_text(rng)) for ric in rng.integers(8, 2**21, baud // 12)
        ]
        bits = np.resize(pocsag.transmission_bits(pocsag.batch_words(pages)), 60 * baud)
        sound = pocsag.levels(bits, baud, 19200) + white_noise(
            60 * 9600, 2 * minute / minutes, rng
        ).view(float)
        assert not receiver.feed(as_samples(sound))
    assert [event["t_ms"] for event in receiver.flush()] == [60_000 * minutes]


@pytest.mark.parametrize(
    ("speed", "audio_db", "iq_db"), [soak("1600/2", 9.4, 8), ("6400/4", 6, 5.6)]
)
def test_four_in_five_pages_arrive_where_multimon_ng_needs_2_db_more(
    require_program, speed, audio_db, iq_db
):
    require_program("multimon-ng"), require_program("sox")

    def lost(receiver, ebn0_db):
        curves = PageExperiment(speed, (receiver,)).run(ebn0_db, 100, np.random.default_rng(1))
        assert receiver == PEER or curves[receiver].counts["wrong"] == 0
        return {name: tally.frame_errors for name, tally in curves.items()}

    assert max(lost("audio", audio_db)["audio"], lost("iq", iq_db)["iq"]) <= 20
    peers = lost(PEER, audio_db + 2)
    assert min(peers[PEER], peers[FILTERED_PEER]) > 20
    assert lost(PEER, 25)[FILTERED_PEER] <= 2
