import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.channel.radio import white_noise
from pagetra.modes.pocsag.simulation import PageExperiment
from pagetra_firmware.protocols import open_receiver
from support.lengths import brief_and_full
from support.pocsag_signals import RATE_HZ, through_fm_receiver


@pytest.mark.parametrize(
    ("source", "baud", "ebn0_db"),
    [
        ("audio", 512, 12.5),
        ("audio", 1200, 11.0),
        ("audio", 2400, 10.0),
        ("iq", 512, 8.7),
        ("iq", 1200, 8.5),
        ("iq", 2400, 8.5),
    ],
)
def test_four_pages_in_five_arrive(source, baud, ebn0_db):
    tally = PageExperiment(baud, (source,)).run(ebn0_db, 60, np.random.default_rng(1))[source]
    assert tally.fer <= 0.2
    assert tally.counts["wrong"] == 0


@pytest.mark.parametrize("source", ["audio", "iq", "pin"])
@brief_and_full("minutes", 4, 60)
def test_noise_gives_no_page(source, minutes):
    rng = np.random.default_rng(2)
    receiver = open_receiver("pocsag", source, 76800 if source == "pin" else RATE_HZ, {})
    for minute in range(minutes):
        if source == "pin":  # clean random bits are the most plausible noise there is
            ticks = np.repeat(rng.integers(0, 2, 60 * 1200, np.uint8), 64 >> minute % 2)
            samples = np.packbits(np.resize(ticks, 60 * 76800)).tobytes()
        else:
            noise = white_noise(60 * RATE_HZ, 1, rng)
            samples = as_samples(through_fm_receiver(noise) if source == "audio" else noise)
        assert not receiver.feed(samples)
    (summary,) = receiver.flush()
    assert (summary["t_ms"], summary["blocks_ok"]) == (60_000 * minutes, 0)
