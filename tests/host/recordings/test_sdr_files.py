"""Files as SDR programs and the PortaPack write them, made here byte by byte."""

import struct
import time
import zlib

import numpy as np
import pytest
import soundfile

from pagetra.channel.link import as_samples
from pagetra.channel.radio import detune
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, levels, transmission_bits
from pagetra.outputs.times import parse_time_ms
from support.command_line import decoded, pagetra

BITS = transmission_bits(batch_words([Page(8, "Hello")]))
VALUES = np.frombuffer(as_samples(fsk(BITS, 1200, 50_000)), "<i2")


def texts_in(*arguments):
    return [page["text"] for page in decoded(*arguments).events("page")]


@pytest.mark.parametrize(("bits", "values"), [(16, VALUES), (24, VALUES.astype("<i4") << 8)])
def test_sdriq_is_known_by_its_header(tmp_path, bits, values):
    header = struct.pack("<IQQII", 50_000, 439_987_500, 1_700_000_000_000, bits, 0)
    content = header + struct.pack("<I", zlib.crc32(header)) + values.tobytes()
    (tmp_path / "capture").write_bytes(content)
    assert texts_in(tmp_path / "capture") == ["Hello"]


def test_sdriq_without_a_header_is_refused(tmp_path):
    (tmp_path / "capture.sdriq").write_bytes(VALUES.tobytes())
    assert decoded(tmp_path / "capture.sdriq").is_refusal("no SDRangel header")


def test_encode_writes_sdriq(tmp_path):
    pagetra("encode", "--ric", 8, "--text", "Hello", tmp_path / "page.sdriq")
    assert texts_in(tmp_path / "page.sdriq") == ["Hello"]


def test_a_portapack_capture_has_its_rate_in_a_note(tmp_path):
    (tmp_path / "BBD_0001.C16").write_bytes(VALUES.tobytes())
    assert decoded(tmp_path / "BBD_0001.C16").is_refusal("--rate")
    (tmp_path / "BBD_0001.TXT").write_text("center_frequency=439987500\r\nsample_rate=50000\r\n")
    assert texts_in(tmp_path / "BBD_0001.C16") == ["Hello"]


@pytest.mark.parametrize(
    ("name", "signal"),
    [("air.raw", levels(BITS, 4800, 22050)), ("air_48k.cs16", fsk(BITS, 4800, 48000))],
)
def test_a_bit_rate_that_is_not_decoded_is_named(tmp_path, name, signal):
    (tmp_path / name).write_bytes(as_samples(signal))
    err = decoded(tmp_path / name).err
    assert "at 4800 bit/s" in err
    assert "--rate" not in err


CENTRE_HZ, START_MS = 439_975_000, 1_700_000_000_000  # 2023-11-14 22:13:20 UTC
ASIDE = as_samples(detune(fsk(BITS, 1200, 50_000), 12_500, 50_000))
AUXI_NUMBERS = struct.pack("<8H16xII", 2023, 11, 2, 14, 22, 13, 20, 0, CENTRE_HZ, 50_000)
AUXI_XML = (
    f'<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="{CENTRE_HZ}" '
    f'UTCSeconds="{START_MS // 1000}"/></SDR-XML-Root>'
)


def stereo_wav(auxi):
    chunks = {b"fmt ": struct.pack("<HHIIHH", 1, 2, 50_000, 200_000, 4, 16), b"auxi": auxi}
    body = b"".join(
        name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)
        for name, data in (chunks | {b"data": ASIDE}).items()
    )
    return b"RIFF" + struct.pack("<I", len(body) + 4) + b"WAVE" + body


def sdriq(stamp):
    header = struct.pack("<IQQII", 50_000, CENTRE_HZ, stamp, 16, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + ASIDE


def start_by_the_page_ms(path):
    """The page is found only if the centre is known."""
    (page,) = decoded(path, "--frequency", "439.9875M").events("page")
    return parse_time_ms(page["time"]) - round(1000 * page["t"]) if "time" in page else None


@pytest.mark.parametrize(
    ("content", "start_ms"),
    [
        (stereo_wav(AUXI_NUMBERS + bytes(124)), START_MS),
        (stereo_wav(bytes(16) + AUXI_NUMBERS[16:]), None),
        (stereo_wav(AUXI_NUMBERS[:2] + b"\x0d" + AUXI_NUMBERS[3:]), None),
        (stereo_wav(AUXI_XML.encode("utf-16-le")), START_MS),
        (stereo_wav(AUXI_XML.encode()), START_MS),
        (sdriq(START_MS), START_MS),
        (sdriq(START_MS // 1000), START_MS),
        (sdriq(2**64 - 1), None),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else value,
)
def test_a_header_gives_the_centre_and_the_start(tmp_path, content, start_ms):
    (tmp_path / "capture").write_bytes(content)
    assert start_by_the_page_ms(tmp_path / "capture") == start_ms


def test_a_portapacks_note_gives_the_centre(tmp_path):
    (tmp_path / "BBD_0001.C16").write_bytes(ASIDE)
    (tmp_path / "BBD_0001.TXT").write_text(f"center_frequency={CENTRE_HZ}\nsample_rate=50000\n")
    assert start_by_the_page_ms(tmp_path / "BBD_0001.C16") is None


@pytest.fixture
def an_hour_east(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        yield
    time.tzset()


@pytest.mark.usefixtures("an_hour_east")
@pytest.mark.parametrize(("day", "start_ms"), [("14-11", START_MS), ("31-11", None)])
def test_sdr_plus_plus_names_its_start_in_local_time(tmp_path, day, start_ms):
    path = tmp_path / f"baseband_{CENTRE_HZ}Hz_23-13-20_{day}-2023.wav"
    path.write_bytes(stereo_wav(b""))
    assert start_by_the_page_ms(path) == start_ms


@pytest.mark.parametrize("auxi", [b"", AUXI_NUMBERS[:35], b"<?xml?>"])
def test_stereo_with_an_offset_is_iq_whatever_its_auxi_lacks(tmp_path, auxi):
    (tmp_path / "capture.wav").write_bytes(stereo_wav(auxi))
    assert texts_in(tmp_path / "capture.wav", "--offset", "12.5k") == ["Hello"]
    assert decoded(tmp_path / "capture.wav", "--frequency", "440M").is_refusal("--centre")


def test_audio_on_both_sides_is_not_taken_for_iq(tmp_path):
    path = tmp_path / "audio_439987500Hz.wav"
    soundfile.write(path, np.outer(levels(BITS, 1200, 48000), [0.5, 0.5]), 48000)
    assert texts_in(path, "--frequency", "439.9875M") == ["Hello"]
    assert decoded(path, "--offset", "5k").is_refusal("holds audio")
