import numpy as np
import pytest

from pagetra.errors import InputError
from pagetra.receiving.streams import Rates

HEADER = "Filetype: Flipper SubGhz RAW File\nVersion: 1\nProtocol: RAW\n"
TAKES_BITS = {"bits": Rates.exactly(36000)}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_positive_durations_are_high(read, save, encoding):
    text = "\r\n" + HEADER + "RAW_Data: 625, -1250\r\n\r\nRAW_Data:\t-625\n625 -"
    result = read(save("capture.txt", text.encode(encoding)))
    assert (result.source, result.rate_hz) == ("pin", 76800)
    assert result.samples.tolist() == [1] * 48 + [0] * 144 + [1] * 48


def test_rounding_does_not_add_up(read, save):
    text = HEADER + ("RAW_Data:" + " 833 -833" * 250 + "\n") * 100
    ticks = read(save("a.sub", text.encode())).samples
    edges = np.flatnonzero(np.diff(ticks)) + 1
    assert np.abs(edges - np.arange(1, 50_000) * 833 * 0.0768).max() <= 0.5 + 1e-6


def test_a_real_capture_agrees_with_its_square_wave(read, shared_data):
    stem = shared_data / "pocsag" / "cc1101_1200_four_functions"
    ticks, audio = (read(stem.with_suffix(end)).samples for end in (".sub", ".wav"))
    at_samples = ticks[((np.arange(len(audio) - 10) + 0.5) * 76800 / 22050).astype(int)]
    assert np.mean(at_samples == (audio[:-10] > 0)) > 0.97


@pytest.mark.parametrize(
    ("name", "content"), [("a.bits", "1 0,\r\n\r\n01".encode("utf-16")), ("a.ubits", b"\1\0\0\1")]
)
def test_bits_pass_or_become_pin_ticks(read, save, name, content):
    path = save(name, content)
    result = read(path, TAKES_BITS)
    assert (result.source, result.rate_hz) == ("bits", 36000)
    assert result.samples.tolist() == [1, 0, 0, 1]
    assert np.array_equal(read(path).samples, np.repeat([0, 1, 1, 0], 64))
    assert np.array_equal(read(path, baud=512).samples, np.repeat([0, 1, 1, 0], 150))


@pytest.mark.parametrize(
    ("name", "text", "options", "cause"),
    [
        ("a.sub", HEADER + "RAW_Data: 1 x2", {}, "line 4: 'x2'"),
        ("a.sub", HEADER + "RAW_Data: 3000000000", {}, "above the longest duration"),
        ("a.sub", HEADER + "RAW_Data:" + " 2000000000" * 50, {}, "passes 24 hours"),
        ("a.sub", "Filetype: Flipper SubGhz Key File\nKey: 00 01", {}, "Read RAW"),
        ("a.sub", HEADER, {"intake": TAKES_BITS}, "takes bits"),
        ("a.sub", HEADER, {"iq": True}, "leave out --iq"),
        ("a.bits", "01\n\n012", {}, "line 3: '2' is not a bit"),
        ("a.bits", "01", {"baud": 0}, "correct --baud"),
        ("a.ubits", "\1\0" + "1", {}, "byte 2: 49.*--format bits"),
    ],
)
def test_mistakes_name_their_cause(read, save, name, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(save(name, text.encode()), **options)
