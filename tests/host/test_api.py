import json

import numpy as np
import pytest
import soundfile

from pagetra.api import InputError, decode_file, decode_samples
from pagetra_firmware.protocols import PROTOCOLS
from support.bands import band_samples, dmr_text, paging
from support.command_line import decoded, pagetra
from support.logs import texts


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("api") / "page.wav"
    assert pagetra("encode", "--ric", 8, "--text", "Hello", "--ebn0", 16, path).status == 0
    return path


def test_a_file_gives_the_command_lines_events(page):
    events = list(decode_file(page))
    assert texts(events) == ["Hello"]
    assert events == decoded(page).records


@pytest.fixture(scope="module")
def two_channels(tmp_path_factory):
    """Its name gives the start, the centre and the rate."""
    path = tmp_path_factory.mktemp("api") / "gqrx_20250301_143000_440000000_96000_fc.raw"
    placed = [(paging("page", 1200), 25_000, 20, 0.2), (dmr_text("packet"), -12_500, 20, 0.4)]
    band_samples(placed, 2, 96_000).astype(np.complex64).tofile(path)
    return path


@pytest.mark.parametrize(
    ("flags", "arguments", "sent"),
    [
        ("--offset 25k", {"offset_hz": 25e3}, ["page"]),
        ("--frequency 440.047M --ppm 50", {"frequency_hz": 440.047e6, "ppm": 50}, ["page"]),
        ("--scan", {"scan": True}, ["packet", "page"]),
        ("--scan --baud 512", {"scan": True, "options": {"bauds": 512}}, ["packet"]),
        (
            "--offset 25k --frequency 439.9875M --mode dmr --mode pocsag",
            {"offset_hz": [25e3], "frequency_hz": [439.9875e6], "mode": ["dmr", "pocsag"]},
            ["packet", "page"],
        ),
    ],
)
def test_a_band_gives_the_command_lines_events(two_channels, flags, arguments, sent):
    lines = decoded(two_channels, *flags.split()).out.splitlines()
    events = list(decode_file(two_channels, **arguments))
    assert sorted(texts(events)) == sent
    assert list(map(json.dumps, events)) == lines
    pieces = np.array_split(np.fromfile(two_channels, np.complex64), 7)
    undated = [{name: one[name] for name in one if name != "time"} for one in events]
    assert list(decode_samples(pieces, 96_000, centre_hz=440e6, **arguments)) == undated


@pytest.mark.parametrize("dtype", ["float64", "float32", "int16", "int32"])
def test_arrays_of_any_type_and_cut_give_the_same_events(page, dtype):
    audio, rate_hz = soundfile.read(page, dtype=dtype)
    whole = list(decode_samples(audio, rate_hz))
    assert texts(whole) == ["Hello"]
    assert list(decode_samples(np.array_split(audio, 77), rate_hz)) == whole


def test_complex_samples_are_iq(tmp_path):
    path = tmp_path / "cell_96k.cf32"
    pagetra("encode", "--mode", "tetra", "--text", "Hallo", path)
    signal = np.fromfile(path, np.complex64)
    signal = signal * np.exp(2j * np.pi * 20000 / 96000 * np.arange(len(signal)))
    assert texts(decode_samples(signal, 96000, mode="tetra", offset_hz=20000)) == ["Hallo"]


def test_options_reach_the_receiver(page):
    assert texts(decode_file(page, options={"bauds": [512]})) == []


@pytest.mark.parametrize("mode", PROTOCOLS)
def test_no_samples_give_only_a_summary(mode):
    assert [event["type"] for event in decode_samples([], 48000, mode=mode)] == ["summary"]


@pytest.mark.parametrize(
    ("samples", "arguments", "cause"),
    [
        (np.zeros((9, 2)), {}, "one-dimensional"),
        ([np.zeros(9), np.zeros(9, complex)], {}, "all real"),
        (np.array(["a"]), {}, "<U1"),
        (np.zeros(9), {"mode": "morse"}, "no mode"),
        (np.zeros(9), {"scan": True}, "need I/Q"),
        (np.zeros(9, complex), {"scan": True, "offset_hz": 0}, "finds the channels itself"),
        (np.zeros(9, complex), {"offset_hz": [0, 9], "board": "unix"}, "one channel"),
        (np.zeros(9, complex), {"offset_hz": "25k"}, "offset_hz must be a finite number"),
        (np.zeros(9, complex), {"frequency_hz": 440e6}, "where it was tuned"),
        (np.zeros(9, complex), {"centre_hz": np.nan}, "centre_hz must be a finite number"),
        (np.zeros(9, complex), {"ppm": 501}, "ppm must be from"),
        (np.zeros(9), {"mode": "teds"}, "takes I/Q"),
        (
            np.zeros(9, complex),
            {"mode": "teds", "options": {"bandwidth": 7}},
            "one of 25, 50, 100, 150",
        ),
    ],
)
def test_unusable_input_is_named(samples, arguments, cause):
    with pytest.raises(InputError, match=cause):
        list(decode_samples(samples, 48000, **arguments))
