import numpy as np
import pytest
import sigmf

from pagetra.errors import InputError
from pagetra.receiving.streams import Rates
from pagetra.recordings.writing import source_for_output, write_recording

BITS = np.random.default_rng(0).integers(2, size=4000, dtype=np.uint8)


@pytest.mark.parametrize("extension", ["wav", "flac", "ogg", "aiff", "mp3", "raw", "sigmf"])
def test_audio_comes_back(read, tmp_path, tone, likeness, extension):
    path, signal = str(tmp_path / f"a.{extension}"), 0.8 * tone(600, 22050).real
    assert source_for_output(path, None, False) == "audio"
    write_recording(path, signal, "audio", 22050)
    assert likeness(read(path).samples, signal) > 0.999


@pytest.mark.parametrize(
    "extension", ["wav", "flac", "cu8", "cs8", "cs16", "cf32", "sigmf", "sigmf-meta", "sigmf-data"]
)
def test_iq_comes_back(read, tmp_path, tone, likeness, extension):
    path, signal = str(tmp_path / f"a_36k.{extension}"), tone(4500, 36000)
    assert source_for_output(path, None, True) == "iq"
    write_recording(path, signal, "iq", 36000)
    assert likeness(read(path, iq=True).samples, signal) > 0.9999


@pytest.mark.parametrize(("format", "source"), [("sub", "pin"), ("bits",) * 2, ("ubits", "bits")])
def test_levels_and_bits_come_back(read, tmp_path, format, source):
    path = str(tmp_path / f"a.{format}")
    assert source_for_output(path, None, False) == source
    write_recording(path, BITS, source, 76800)
    assert np.array_equal(read(path, {source: Rates.exactly(76800)}).samples, BITS)


def test_standard_output_is_s16_and_clips_rather_than_wraps(capsysbinary):
    write_recording("-", np.array([0, 2, -2]), "audio", 22050)
    assert np.frombuffer(capsysbinary.readouterr().out, "<i2").tolist() == [0, 32767, -32767]


def test_sigmf_is_valid(tmp_path, tone):
    write_recording(str(tmp_path / "a.sigmf-meta"), tone(1, 36000), "iq", 36000)
    recording = sigmf.fromfile(tmp_path / "a.sigmf-meta")
    assert recording.sample_rate == 36000
    assert np.allclose(recording.read_samples(), tone(1, 36000))


@pytest.mark.parametrize(
    ("name", "rate_hz", "cause"),
    [
        ("a.xyz", 22050, "shows no format"),
        ("a.cu8", 22050, "cannot hold audio"),
        ("a.mp3", 36000, "cannot hold 36000"),
        ("absent/a.wav", 22050, "cannot write"),
        ("absent/a.sigmf", 22050, "cannot write"),
    ],
)
def test_mistakes_name_their_cause(tmp_path, name, rate_hz, cause):
    with pytest.raises(InputError, match=cause):
        write_recording(str(tmp_path / name), np.zeros(10), "audio", rate_hz)
