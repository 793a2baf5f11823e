"""`sim pocsag --condition`, and that each condition is what it says."""

import numpy as np
import pytest

from pagetra.modes.pocsag.conditions import CONDITIONS, Sent
from support.command_line import pagetra

SENT = Sent(np.random.default_rng(1).integers(0, 2, 3000, np.uint8), 1200, 100)


def signal_of(name, strength):
    return CONDITIONS[name].signal(SENT, strength, np.random.default_rng(1))


def test_a_neighbours_nearer_tone_is_in_the_band_at_its_level():
    theirs = signal_of("neighbour", 20) - SENT.on_air()
    peak_hz = np.fft.fftfreq(len(theirs), 1 / 22050)[np.argmax(abs(np.fft.fft(theirs)))]
    assert abs(peak_hz) == pytest.approx(8000, abs=700)
    assert np.mean(abs(theirs) ** 2) == pytest.approx(100 / 2, rel=0.25)


def test_two_sites_beat_down_to_their_difference():
    sizes = abs(signal_of("simulcast", 0)[200:-200])
    assert 20 * np.log10(sizes.max() / sizes.min()) == pytest.approx(24.8, abs=0.5)


def test_each_receiver_gets_a_curve_against_the_strength(require_program, tmp_path):
    require_program("multimon-ng")
    strengths = ["--strength", 0, "--strength", 6000]
    options = ["--baud", 2400, "--frames", 3, "--output", "json", "--plot", tmp_path / "pages.svg"]
    in_tune, off_tune = pagetra(
        "sim", "pocsag", "--condition", "tuning", *strengths, *options
    ).records
    assert (in_tune["tuning"], in_tune["ebn0"], in_tune["fer"], off_tune["fer"]) == (0, 25, 0, 1)
    assert off_tune["curves"]["iq"]["fer"] == 0
    assert off_tune["curves"]["multimon-ng"]["fer"] == 1
    assert "Tuning error" in (tmp_path / "pages.svg").read_text()


def test_a_strength_needs_its_condition_and_range():
    assert pagetra("sim", "pocsag", "--strength", 3).is_refusal("--condition")
    assert pagetra("sim", "pocsag", "--condition", "cut", "--strength", -3).is_refusal("from 0")
