"""TETRA from an FM receiver's audio."""

import json

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal as filters

from pagetra.api import decode_samples
from pagetra.channel.radio import white_noise
from support.command_line import decoded, pagetra
from support.tetra_signals import RATE_HZ, decode, downlink, on_air

IF_RATE_HZ = 144_000
TEXTS = tuple(f"Text {number}" for number in range(8))


def discriminated(signal, rate_hz=48000):
    """Behind a filter of 25 kHz, with peaks at 1."""
    pairs = soxr.resample(signal.view(float).reshape(-1, 2), RATE_HZ, IF_RATE_HZ)
    wide = np.convolve(pairs[:, 0] + 1j * pairs[:, 1], filters.firwin(101, 12_500, fs=IF_RATE_HZ))
    audio = soxr.resample(np.angle(wide[1:] * wide[:-1].conj()), IF_RATE_HZ, rate_hz)
    return audio / abs(audio).max()


@pytest.fixture(scope="module")
def cell():
    return on_air(downlink(texts=TEXTS), ebn0_db=14, offset_hz=900)


def share_read(events, cell):
    return events[-1]["blocks_ok"] / decode(cell)[-1]["blocks_ok"]


@pytest.mark.parametrize(
    ("rate_hz", "gain", "bias"), [(48000, 0.9, 0), (44100, -0.003, 0.01), (32000, -0.5, -0.3)]
)
def test_any_level_polarity_and_offset(cell, tmp_path, rate_hz, gain, bias):
    soundfile.write(tmp_path / "fm.wav", gain * discriminated(cell, rate_hz) + bias, rate_hz)
    result = decoded(tmp_path / "fm.wav", "--mode", "tetra")
    assert tuple(event["text"] for event in result.events("message")) == TEXTS
    assert not any({"level_db", "offset_hz"} & event.keys() for event in result.records)


@pytest.mark.parametrize("sides", [(1,), (1, 1), (0, 1), (1, -0.5)])
def test_nine_blocks_in_ten_from_an_mp3(cell, tmp_path, sides):
    sound = np.pad(np.outer(0.7 * discriminated(cell, 44100), sides), ((40_000, 0), (0, 0)))
    quality = {"compression_level": 0.55 if len(sides) == 1 else 0, "bitrate_mode": "CONSTANT"}
    soundfile.write(tmp_path / "fm.mp3", sound, 44100, **quality)
    assert share_read(decoded(tmp_path / "fm.mp3", "--mode", "tetra").records, cell) >= 0.9


def test_four_blocks_in_five_at_22050_samples_a_second(cell):
    events = list(decode_samples(discriminated(cell, 22050), 22050, mode="tetra"))
    assert share_read(events, cell) >= 0.8


def test_it_follows_a_change_of_level_after_noise_however_the_input_is_cut(cell):
    hiss, sound = (
        discriminated(one) for one in (white_noise(9000, 1, np.random.default_rng(1)), cell)
    )
    audio = np.concatenate([hiss, sound, 0.2 * sound])
    events = list(decode_samples(audio, 48000, mode="tetra"))
    assert share_read(events, cell) >= 2 * 0.9
    assert list(decode_samples(np.array_split(audio, 91), 48000, mode="tetra")) == events


def test_off_air_clips_give_their_cells(shared_data):
    for clip in json.loads((shared_data / "tetra" / "cells.expected.json").read_text()):
        signal = (
            np.fromfile(shared_data / "tetra" / clip["file"], "<i2").astype(float).view(complex)
        )
        cells = [
            [(one["mcc"], one["mnc"], one["colour"]) for one in events if one["type"] == "cell"]
            for events in (
                decode(signal),
                decode_samples(discriminated(signal), 48000, mode="tetra"),
            )
        ]
        assert cells[0] == cells[1] != []


def test_stereo_iq_is_still_iq_and_other_audio_is_named(tmp_path):
    pagetra("encode", "--mode", "tetra", "--text", "Hi", "--iq", tmp_path / "cell.wav")
    assert decoded(tmp_path / "cell.wav", "--mode", "tetra").events("message")[0]["text"] == "Hi"
    pagetra("encode", "--ric", 8, "--text", "Hi", tmp_path / "page.wav")
    assert "give --mode pocsag" in decoded(tmp_path / "page.wav", "--mode", "tetra").err
