"""Files as SDRangel and the PortaPack write them, made here byte by byte."""

import struct
import zlib

import numpy as np
import pytest

from pagetra.channel.link import as_samples
from pagetra.modes.pocsag.transmitter import Page, batch_words, fsk, levels, transmission_bits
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
