"""Samples that are lost unnoticed must hardly ever give a good page to a RIC that nobody sent."""

import numpy as np
import pytest
import soxr

from pagetra.boards import connect
from pagetra.boards.client import Client
from pagetra.boards.unix import start_unix
from pagetra.channel.link import as_samples
from pagetra.modes.pocsag.transmitter import Page, batch_words, transmission_bits
from support.command_line import decoded
from support.emulated_boards import IMAGES, STOCK_IMAGES
from support.pocsag_signals import (
    PIN_RATE_HZ,
    RATE_HZ,
    heard,
    never_sent,
    on_air,
    page_audio,
    random_pages,
    through_fm_receiver,
    ticks_of,
    whole,
)

BAUD = 2400
GAP_S = 0.1
LONGEST_CUTS_BITS = (5, 100, 700)  # by turns
CUTS_A_TRANSMISSION = 15
RATES_HZ = {"audio": 19200, "iq": 19200, "pin": PIN_RATE_HZ}

# Board, source, whether it is a pager, and how many cuts in `make test` and in `make soak`.
ROUTES = [
    (None, "audio", False, 300, 30_000),
    (None, "iq", False, 90, 9000),
    (None, "pin", False, 300, 30_000),
    (None, "audio", True, 150, 6000),
    (None, "iq", True, 60, 6000),
    (None, "pin", True, 150, 6000),
    ("unix", "audio", False, 90, 6000),
    ("unix", "pin", False, 150, 6000),
    ("esp32c3-emu", "pin", False, 15, 300),
    ("esp32c3-emu", "pin", True, 6, 90),
    ("esp32-emu", "pin", False, 6, 90),
    ("rp2040-stock-emu", "pin", False, 3, 30),
]


def received(pages, source, preamble_bits, rng):
    """An element for each sample, of a signal that may be weak or strong."""
    audio = page_audio(pages, BAUD, preamble_bits=preamble_bits)
    signal = on_air(audio, BAUD, rng.choice([14, 20, 40]), seed=rng.integers(1000), gap_s=GAP_S)
    if source != "iq":
        signal = through_fm_receiver(signal)
    if source == "pin":  # behind a radio's data filter
        signal = np.convolve(signal, np.ones(4), "same")
    signal = (
        soxr.resample(signal, RATE_HZ, RATES_HZ[source]) if source != "iq" else resampled(signal)
    )
    if source == "pin":
        return signal > 0
    return np.frombuffer(as_samples(signal), "<i4" if source == "iq" else "<i2")


def resampled(signal):
    real, imaginary = (
        soxr.resample(part, RATE_HZ, RATES_HZ["iq"]) for part in (signal.real, signal.imag)
    )
    return real + 1j * imaginary


def cuts(count, source, is_pager):
    """Each is the pages that were sent, the samples that are left, and the receiver's options."""
    rng, rate_hz = np.random.default_rng(1), RATES_HZ[source]
    gap = round(GAP_S * rate_hz)
    for number in range(count):
        if number % CUTS_A_TRANSMISSION == 0:
            pages = random_pages(rng)
            samples = received(pages, source, 576 if is_pager else 64, rng)
            # Pagers of one fleet have RICs that differ in their frames alone.
            rics = [page.ric ^ neighbour for page in pages[:4] for neighbour in (0, 1)]
            options = {"pager": True, "rics": rics, "bauds": [BAUD]} if is_pager else {}
        start = rng.integers(gap, len(samples) - gap)
        lost = round(rng.uniform(0, LONGEST_CUTS_BITS[number % 3]) * rate_hz / BAUD)
        left = np.delete(samples, slice(start, start + lost))
        yield pages, (np.packbits(left) if source == "pin" else left).tobytes(), options


def pages_on(board, samples, source, options):
    receiver = board.open_receiver("pocsag", source, RATES_HZ[source], options)
    return [*receiver.feed(samples), *receiver.flush()][:-1]


@pytest.mark.parametrize(
    ("name", "source", "is_pager", "count"),
    [
        pytest.param(name, *route, count, marks=[pytest.mark.board] * bool(name) + marks)
        for name, *route, brief, full in ROUTES
        for count, marks in ((brief, []), (full, [pytest.mark.soak]))
    ],
)
def test_fewer_than_one_cut_in_1000_invents_a_page(request, name, source, is_pager, count):
    """A board must also agree with the desktop, which has time for many more cuts."""
    if name:
        request.getfixturevalue("require_firmware")({**IMAGES, **STOCK_IMAGES}[name])
    bad_cuts = good_pages = 0
    with connect(None) as desktop, connect(name) as board:
        for pages, samples, options in cuts(count, source, is_pager):
            events = pages_on(board, samples, source, options)
            assert not name or events == pages_on(desktop, samples, source, options)
            bad_cuts += bool(never_sent(events, pages))
            good_pages += sum(page in heard(events) for page in whole(pages))
    print(f"{bad_cuts} of {count} cuts invented a page")
    assert bad_cuts < count / 1000
    assert good_pages > count / 2


def test_a_host_that_does_not_ask_gets_a_page_before_its_batch_ends(require_firmware):
    require_firmware(IMAGES["unix"])
    words = batch_words([Page(8, "Hi")])
    with start_unix() as transport:
        client = Client(transport)
        for options, texts in (({}, ["Hi"]), ({"holds_batches": True}, [])):
            client.request(
                "open", protocol="pocsag", source="pin", rate_hz=PIN_RATE_HZ, options=options
            )
            reply = client.request("feed", ticks_of(transmission_bits(words[:6], 64), BAUD))
            assert [event["text"] for event in reply["events"]] == texts


def test_the_recordings_with_cuts(shared_data, require_firmware):
    require_firmware(IMAGES["unix"])
    wave = decoded(shared_data / "failing/pocsag_cut.wav", "--baud", "2400", "--board", "unix")
    assert heard(wave.events("page")) == whole([Page(1023647), Page(1510336)])
    pages = decoded(shared_data / "failing/pocsag_cut.ticks").events("page")
    assert [page["ric"] for page in pages] == [655729, 1374425, 201401, 1481365]
