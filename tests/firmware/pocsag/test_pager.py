"""The pager's modes and lines, with samples withheld while the radio is off."""

from itertools import groupby, pairwise

import numpy as np
import pytest
import soxr

from pagetra.channel.link import as_samples
from pagetra.channel.radio import white_noise
from pagetra.modes.pocsag.transmitter import IDLE_WORD, Page, add_sync_words, batch_words
from pagetra_firmware.pocsag.pager import RATES_HZ
from pagetra_firmware.protocols import open_receiver
from support.events import of_type
from support.pocsag_signals import (
    BAUDS,
    RATE_HZ,
    audio_of,
    heard,
    on_air,
    page_audio,
    through_fm_receiver,
    whole,
)

TICKS = 76800
OWN = Page(1234565, "Forty characters, to a pager's own RIC..")


def open_pager(baud, source="audio", rics=(OWN.ric,), **options):
    options = {"pager": True, "bauds": [baud], "rics": list(rics), "trace": True, **options}
    return open_receiver("pocsag", source, RATES_HZ[source], options)


def samples_of(signal, source="audio"):
    if source == "pin":
        return np.packbits(soxr.resample(signal, RATE_HZ, TICKS) > 0).tobytes()
    values = soxr.resample(signal.view(float).reshape(len(signal), -1), RATE_HZ, RATES_HZ[source])
    return as_samples(values.ravel())


def run(signal, baud, source="audio", **options):
    pager = open_pager(baud, source, **options)
    samples = signal if isinstance(signal, bytes) else samples_of(signal, source)
    return [*pager.feed(samples), *pager.flush()]


def pages(events):
    return heard(of_type(events, "page"))


def modes(events):
    return [mode for mode, _ in groupby(event["mode"] for event in of_type(events, "pager"))]


def pulses(events, line):
    """When a line was high, in ticks."""
    edges = [
        next(same)["tick"] for _, same in groupby(of_type(events, "pager"), lambda e: e[line])
    ]
    return list(zip(edges[1::2], edges[2::2], strict=False))


def noise(seconds, seed=0):
    rng = np.random.default_rng(seed)
    return through_fm_receiver(white_noise(int(seconds * RATE_HZ), 1, rng)) / 4500


def square(seconds, frequency_hz, duty=0.5):
    """A data pin's ticks."""
    return np.arange(int(seconds * TICKS)) * frequency_hz / TICKS % 1 < duty


@pytest.mark.parametrize("baud", BAUDS)
def test_noise_seldom_wakes_it_and_the_radio_is_mostly_off(baud):
    summary = run(noise(200, baud), baud)[-1]
    assert summary["false_wakes"] <= 1
    assert 15_000 < summary["rf_on_fraction_ppm"] <= 30_000


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize(("preamble_bits", "wake_bits"), [(576, 544), (370, 320)])
def test_every_phase_of_the_wake_cycle(baud, preamble_bits, wake_bits):
    audio = page_audio([Page(16, "another's"), OWN], baud, preamble_bits=preamble_bits)
    hiss = noise(2 * wake_bits / baud)
    for bits in range(0, wake_bits + 8, 5):
        signal = np.concatenate([hiss[: bits * RATE_HZ // baud], audio])
        assert pages(run(signal, baud, wake_bits=wake_bits)) == whole([OWN]), bits


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("source", ["audio", "pin", "iq"])
def test_a_new_transmission_soon_after_the_last(baud, source):
    gaps_s = [0.1, 0, 0.1, *np.arange(0.01, 2.4, 0.07) * 512 / baud]
    sent = [Page(OWN.ric, f"page {number}") for number in range(len(gaps_s))]
    parts = [
        np.concatenate(
            [on_air(page_audio([page], baud), baud, 200, gap_s=0), np.zeros(int(gap * RATE_HZ))]
        )
        for page, gap in zip(sent, gaps_s, strict=True)
    ]
    signal = np.concatenate(parts)
    signal += white_noise(len(signal), 0.1, np.random.default_rng(1))
    assert pages(
        run(signal if source == "iq" else through_fm_receiver(signal), baud, source)
    ) == whole(sent)


@pytest.mark.parametrize(("baud", "published_db"), [(512, 12.4), (1200, 11.2), (2400, 10.2)])
def test_sensitivity(baud, published_db):
    rng = np.random.default_rng(baud)
    rics = range(1234560, 1234568)
    arrived = 0
    for trial in range(120):
        page = Page(rics[trial % 8], OWN.text)
        gap_s = rng.uniform(0.1, 0.1 + 544 / baud)
        audio = page_audio([page], baud)
        signal = on_air(audio, baud, published_db + 0.5, offset_hz=300, seed=trial, gap_s=gap_s)
        arrived += pages(run(through_fm_receiver(signal), baud, rics=[page.ric])) == whole([page])
    assert arrived >= 96


@pytest.mark.parametrize("baud", BAUDS)
def test_the_radio_is_on_for_sync_words_and_own_frames_only(baud):
    audio = np.concatenate([audio_of(add_sync_words([IDLE_WORD] * 48), baud), noise(1700 / baud)])
    events = run(audio, baud, rics=[9, 13], bsb_lead_us=2500)
    assert modes(events) == ["WAIT", "PREAMBLE", "RECEIVE", "WAIT"]
    word = 32 * TICKS // baud
    second_batch = (18 + 17) * word
    bsa, bsb = (
        [p for p in pulses(events, line) if -word < p[0] - second_batch < 16 * word]
        for line in ("bsa", "bsb")
    )
    slack = 256 + 2 * word // 32  # a block and two bits
    for (rise, fall), (first, count) in zip(bsa, [(0, 1), (3, 2), (11, 2)], strict=True):
        assert 77 <= second_batch + first * word - rise <= 80 + slack
        assert 0 <= fall - (second_batch + (first + count) * word) <= slack + 8
    assert [(rise - 192, fall) for rise, fall in bsa] == bsb

    end = (18 + 3 * 17) * word
    gives_up = next(
        e["tick"] for e in of_type(events, "pager") if e["tick"] > end and e["mode"] == "WAIT"
    )
    assert 0 <= gives_up - (end + 18 * word) <= slack + 8  # at the second missing sync word


def test_it_stays_on_through_a_long_message_and_takes_sixteen_rics():
    sent = [Page(1000 + 9 * i, "x" * (1 + 20 * i)) for i in range(16)]
    audio = page_audio([page for own in sent for page in (own, Page(own.ric + 8, "no"))], 2400)
    assert pages(run(audio, 2400, rics=[page.ric for page in sent])) == whole(sent)


def test_what_is_sent_while_the_radio_is_off_makes_no_difference():
    audio = soxr.resample(page_audio([OWN]), RATE_HZ, 19200)
    events = run(as_samples(audio), 1200)
    is_on = np.zeros(len(audio), bool)
    for rise, fall in pulses(events, "bsa"):
        is_on[rise // 4 + 19 : fall // 4] = True
    is_on[of_type(events, "pager")[-1]["tick"] // 4 :] = True
    samples = np.frombuffer(as_samples(audio), "<i2")
    assert pages(events) == whole([OWN])
    assert not is_on.all()
    assert run(np.where(is_on, samples, 9999).astype("<i2").tobytes(), 1200) == events


@pytest.mark.parametrize("size", [2, 50, 1002])
def test_cutting_the_input_changes_nothing(size):
    samples = samples_of(np.concatenate([noise(0.3), page_audio([OWN], 2400), noise(0.5)]))
    pager = open_pager(2400)
    events = [e for i in range(0, len(samples), size) for e in pager.feed(samples[i : i + size])]
    assert [*events, *pager.flush()] == run(samples, 2400)


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize(
    ("frequency", "duty", "is_preamble"),
    [
        *((frequency, duty, True) for frequency in (0.91, 1, 1.09) for duty in (0.25, 0.5, 0.75)),
        *((frequency, 0.5, False) for frequency in (0.5, 0.88, 1.12, 2, 3)),
        (1, 0.15, False),
        (1, 0.85, False),
    ],
)
def test_what_counts_as_a_preamble(baud, frequency, duty, is_preamble):
    ticks = square(100 / baud, frequency * baud / 2, duty)
    assert ("PREAMBLE" in modes(run(np.packbits(ticks).tobytes(), baud, "pin"))) == is_preamble


def bits_in_preamble_mode(baud, afterwards):
    """From the end of a preamble of 100 bits."""
    events = run(
        np.packbits(np.concatenate([square(100 / baud, baud / 2), afterwards])).tobytes(),
        baud,
        "pin",
    )
    assert events[-1]["false_wakes"] == 1
    end = next(
        b for a, b in pairwise(of_type(events, "pager")) if a["mode"] == "PREAMBLE" != b["mode"]
    )
    assert (end["mode"], end["bsa"]) == ("WAIT", False)
    return end["tick"] * baud / TICKS - 100


@pytest.mark.parametrize("baud", BAUDS)
@pytest.mark.parametrize("multiple", [2, 3, 4.3])
def test_a_pf_error_switches_the_radio_off_at_once(baud, multiple):
    bits = bits_in_preamble_mode(baud, square(700 / baud, multiple * baud / 2))
    assert 4 < bits <= 8 + 256 * baud / TICKS


@pytest.mark.parametrize("baud", BAUDS)
def test_two_fast_periods_are_no_error_and_it_waits_one_batch(baud):
    afterwards = np.concatenate([square(4 / baud, baud), np.zeros(700 * TICKS // baud, bool)])
    assert 544 + 32 <= bits_in_preamble_mode(baud, afterwards) <= 544 + 64


def test_a_lost_first_sync_word_costs_only_its_batch():
    words = add_sync_words([IDLE_WORD] * 16) + batch_words([OWN])
    words[0] = IDLE_WORD
    assert pages(run(audio_of(words), 1200)) == whole([OWN])


@pytest.mark.parametrize(
    "options", [{"rics": []}, {"bauds": [512, 1200]}, {"wake_bits": 1}, {"warm_up_us": -1}]
)
def test_unusable_settings_are_refused(options):
    with pytest.raises(ValueError, match=r"RIC|wake_bits|warm_up_us"):
        open_pager(1200, **options)
