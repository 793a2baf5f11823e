import contextlib
import io
import json
import struct

import numpy as np
import pytest
import soundfile

from pagetra.errors import InputError
from pagetra.receiving.streams import Rates
from pagetra.recordings import open_recording
from pagetra.recordings.writing import write_recording

NOISE = np.random.default_rng(0).integers(-20000, 20000, 22050, dtype=np.int16)
PCM = NOISE.tobytes()


def chunk(name, body, length=None):
    return name + struct.pack("<I", len(body) if length is None else length) + body


def wav(*chunks):
    return b"RIFF\0\0\0\0WAVE" + b"".join(chunks)


def description(channels=1, rate_hz=22050, sample_bytes=2):
    return chunk(b"fmt ", struct.pack("<HHIIHH", 1, channels, rate_hz, 0, sample_bytes, 16))


def encoded(samples, format, subtype=None, **options):
    content = io.BytesIO()
    soundfile.write(content, samples, 22050, subtype, format=format, **options)
    return content.getvalue()


ODD_WAVS = {
    "length 0": wav(description(), chunk(b"data", PCM, 0)),
    "length unknown": wav(description(), chunk(b"data", PCM, 0xFFFFFFFF)),
    "length stale": wav(description(), chunk(b"data", PCM, 1001)),
    "wrong alignment": wav(description(sample_bytes=16), chunk(b"data", PCM)),
    "padded chunk": wav(chunk(b"bext", b"abc\0", 3), description(), chunk(b"data", PCM)),
    "unpadded chunk": wav(description(), chunk(b"LIST", b"abc"), chunk(b"data", PCM)),
    "wrong chunk length": wav(description(), chunk(b"LIST", b"ab", 1 << 30), chunk(b"data", PCM)),
    "trailing chunk": wav(description(), chunk(b"data", PCM), chunk(b"LIST", b"INFO")),
    "big-endian": encoded(NOISE, "WAV", endian="BIG"),
}


@pytest.mark.parametrize("oddity", ODD_WAVS)
def test_odd_wav_headers_change_nothing(read, save, pipe, oddity):
    for path in (save("Mön page.WAV", ODD_WAVS[oddity]), pipe(ODD_WAVS[oddity])):
        result = read(path)
        assert np.array_equal(result.samples, NOISE)
        assert result.observed == ""


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "ULAW", "ALAW"])
def test_narrow_wav_values_agree_with_libsndfile(read, save, subtype):
    path = save("a.wav", encoded(np.arange(-32768, 32768, dtype=np.int16), "WAV", subtype))
    expected, _ = soundfile.read(path, dtype="int16")
    assert np.array_equal(read(path).samples, expected)


@pytest.mark.parametrize(
    "kind",
    [
        *["WAV PCM_24", "WAV PCM_32", "WAV FLOAT", "WAV DOUBLE", "WAVEX PCM_24", "RF64 PCM_16"],
        *["WAV MS_ADPCM", "FLAC PCM_16", "FLAC PCM_24", "AIFF PCM_16", "OGG VORBIS", "MP3"],
    ],
)
def test_containers_are_recognised_by_content(read, save, pipe, tone, likeness, kind):
    signal = 0.5 * tone(600, 22050, seconds=2).real
    content = encoded(signal, *kind.split())
    samples = read(save("misnamed.raw", content)).samples
    assert likeness(samples[: len(signal)], signal) > 0.999
    assert np.array_equal(read(pipe(content)).samples, samples)


def test_raw_audio_is_not_mistaken_for_mp3(read, pipe):
    for first, second in [(0xFF, 0xFB), (0xFF, 0xF3), (0xFF, 0xFF)]:
        content = bytes([first, second, 0x90, 0]) * 2000
        assert read(pipe(content)).samples.tobytes() == content


@pytest.mark.parametrize("format", ["WAV", "FLAC"])
def test_a_file_cut_short_gives_what_it_holds(read, save, format):
    content = encoded(NOISE, format)
    result = read(save("cut", content[: len(content) * 3 // 4]))
    assert len(result.samples) > len(NOISE) // 2
    assert np.array_equal(result.samples, NOISE[: len(result.samples)])
    assert "cut short" in result.observed


@pytest.mark.parametrize(
    ("name", "source", "rate_hz"),
    [
        ("a.raw", "audio", 22050),
        ("x_48k.S16", "audio", 48000),
        ("page 44100.raw", "audio", 44100),
        ("rec_20240101_192000_044100.raw", "audio", 22050),
        ("cell_a_36k.cs16", "iq", 36000),
        ("g001_433.92M_250k.cu8", "iq", 250_000),
        ("a_439987.5kHz_2.4Msps.cs8", "iq", 2_400_000),
        ("a_0.25Msps.cs8", "iq", 250_000),
        ("gqrx_20240101_120000_439987500_1800000_fc.raw", "iq", 1_800_000),
    ],
)
def test_names_give_format_and_rate(save, name, source, rate_hz):
    with open_recording(str(save(name, PCM))) as recording:
        assert (recording.source, recording.rate_hz) == (source, rate_hz)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("SDRSharp_20240101_120000Z_439987500Hz_IQ.wav", "iq"),
        ("SDRSharp_20240101_120000Z_439987500Hz_AF.wav", "audio"),
        ("baseband_439987500Hz_12-00-00_01-01-2024.wav", "iq"),
        ("audio_439987500Hz_12-00-00_01-01-2024.wav", "audio"),
    ],
)
def test_names_tell_stereo_iq_from_audio(read, save, name, source):
    assert read(save(name, encoded(NOISE.reshape(-1, 2), "WAV"))).source == source


def test_options_beat_names_and_headers(read, save):
    named = read(save("a_250k.cu8", PCM), format="s16", rate_hz=16000)
    assert (named.source, named.rate_hz) == ("audio", 16000)
    assert read(save("a.wav", encoded(NOISE, "WAV")), rate_hz=24000).rate_hz == 24000


def sigmf_meta(datatype, **fields):
    fields = {"core:datatype": datatype, "core:sample_rate": 36000.0, **fields}
    return json.dumps({"global": fields, "captures": [], "annotations": []}).encode()


@pytest.mark.parametrize(
    ("datatype", "type_code", "zero"),
    [("ci16_be", ">i2", 0), ("cu16_le", "<u2", 2**15), ("cf64_le", "<f8", 0), ("ci8", "i1", 0)],
)
def test_sigmf_datatypes(read, save, tone, likeness, datatype, type_code, zero):
    signal = tone(3000, 36000)
    meta = save("a.sigmf-meta", sigmf_meta(datatype))
    data = save("a.sigmf-data", (100 * signal.view(float) + zero).astype(type_code).tobytes())
    for path in (meta, data):
        assert likeness(read(path).samples, signal) > 0.999


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("a.wav", b"", {}, "is empty"),
        ("a.wav", PCM, {}, "no header.*--format"),
        ("a.dat", PCM, {}, "no header.*--format"),
        ("a.flac", PCM, {}, "not readable as flac"),
        ("a.wav", wav(description()), {}, "leads to no samples"),
        ("a.wav", wav(chunk(b"data", PCM)), {}, "does not describe"),
        ("a.wav", wav(description(channels=0), chunk(b"data", PCM)), {}, "0 channels"),
        ("a.wav", wav(description(rate_hz=1), chunk(b"data", PCM)), {}, "outside 4000.*--rate"),
        ("a.wav", ODD_WAVS["length 0"], {"iq": True}, "not stereo"),
        ("a.cu8", PCM, {}, "give it with --rate"),
        ("a_12.5k_48k.raw", PCM, {}, "12500 or 48000"),
        ("a.raw", PCM, {"rate_hz": float("nan")}, "outside"),
        ("a.raw", PCM, {"format": "s24"}, "unknown format"),
        ("a.raw", PCM, {"offset_hz": 100}, "--offset needs I/Q"),
        ("a_36k.cs16", PCM, {"offset_hz": 20000}, "spans ±18000"),
        ("a.raw", PCM, {"intake": {"iq": Rates.exactly(36000)}}, "holds audio.*takes I/Q"),
        ("a.sigmf-meta", sigmf_meta("ci8"), {}, "put 'a.sigmf-data' beside"),
        ("a.sigmf-meta", sigmf_meta("cf8"), {}, "unknown SigMF datatype"),
        ("a.sigmf-meta", b'{"global": {}}', {}, "lacks 'core:datatype'"),
        ("a.sigmf-meta", b'{"global": [', {}, "malformed"),
        ("a.sigmf", PCM, {}, "not a whole SigMF archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_name_their_cause(read, save, name, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read(save(name, content), **options)


@pytest.mark.parametrize(
    ("content", "observation"),
    [
        (bytes(44100), "silent"),
        (np.where(NOISE > 0, 32767, -32768).astype("<i2").tobytes(), "100% of the samples are"),
        (PCM[:4410], "only 100 ms"),
        (PCM + b"\0", "only 1 of its 2 bytes"),
    ],
    ids=["silence", "clipping", "short", "odd byte"],
)
def test_observations(read, save, content, observation):
    assert observation in read(save("a.raw", content)).observed


def test_progress_is_known_for_files_only(save, pipe):
    intake = {"audio": Rates.exactly(22050)}
    with open_recording(str(save("a.raw", PCM * 20))) as recording:
        fractions = [recording.fraction_read() for _ in recording.stream(intake).blocks]
    assert 0 < fractions[0] < fractions[1] < fractions[-1] == 1
    with open_recording(pipe(PCM)) as recording:
        assert recording.fraction_read() is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("format", ["wav", "flac", "aiff", "sigmf"])
def test_damaged_files_are_read_or_refused(read, save, tmp_path, format):
    original = tmp_path / f"a.{format}"
    write_recording(str(original), NOISE[:500] / 32768, "audio", 22050)
    random = np.random.default_rng(2)
    survivors = 0
    for _ in range(150):
        content = np.fromfile(original, np.uint8)
        places = np.flatnonzero(content) if format == "sigmf" else np.arange(60)
        content[random.choice(places, 2)] = random.integers(256, size=2)
        with contextlib.suppress(InputError):
            read(save(f"damaged.{format}", content.tobytes()))
            survivors += 1
    assert 0 < survivors < 150


def test_a_real_odd_header(read, pipe, shared_data):
    content = (shared_data / "pocsag" / "synthetic_1200_odd_header.wav").read_bytes()
    result = read(pipe(content))
    assert (result.rate_hz, result.samples.tobytes()) == (48000, content[44:])
