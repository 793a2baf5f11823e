import numpy as np
import pytest
import soundfile

from pagetra.errors import InputError
from pagetra.receiving.streams import Rates
from pagetra.recordings import open_recording


@pytest.fixture
def read_wav(read, tmp_path):
    def through_wav(samples, rate_hz=22050, subtype="FLOAT", **options):
        soundfile.write(tmp_path / "a.wav", samples, rate_hz, subtype)
        return read(tmp_path / "a.wav", **options)

    return through_wav


@pytest.fixture
def read_iq(read, save):
    def through_cf32(signal, rate_hz=36000, **options):
        return read(save("a.cf32", signal.astype("<c8").tobytes()), rate_hz=rate_hz, **options)

    return through_cf32


@pytest.mark.parametrize("rate_hz", [8000, 11025, 96000, 192000])
def test_resampling_keeps_time_and_length(read_wav, tone, likeness, rate_hz):
    result = read_wav(tone(1200, rate_hz).imag, rate_hz)
    assert (result.file_rate_hz, result.rate_hz) == (rate_hz, 22050)
    assert likeness(result.samples, tone(1200, 22050).imag) > 0.9999


@pytest.mark.parametrize("scale", [1e-6, 1, 1e4])
def test_any_scale_reaches_half_of_int16(read_wav, tone, likeness, scale):
    signal = tone(600, 22050).real
    samples = read_wav(scale * signal).samples
    assert samples.max() == 16384
    assert likeness(samples, signal) > 0.99999


@pytest.mark.filterwarnings("error")
def test_values_that_are_not_numbers_become_zero(read_wav, tone, likeness):
    signal = tone(600, 96000).real
    signal[[5, 5000, 50000]] = np.nan, -np.inf, 1e38
    result = read_wav(signal, 96000)
    assert likeness(result.samples, tone(600, 22050).real) > 0.999
    assert "3 values are not usable" in result.observed


def peaks_by_second(read_wav, tone, amplitudes):
    signal = np.concatenate([amplitude * tone(600, 20000).real for amplitude in amplitudes])
    return read_wav(signal, 20000).samples.reshape(len(amplitudes), -1).max(axis=1).tolist()


def test_gain_drops_at_once_and_holds_through_a_quieter_transmission(read_wav, tone):
    assert peaks_by_second(read_wav, tone, [0.01, 1] + [0.25] * 6) == [16384] * 2 + [4096] * 6


def test_gain_recovers_after_seconds_of_low_level(read_wav, tone):
    peaks = peaks_by_second(read_wav, tone, [1] + [1 / 32] * 8)
    assert peaks[1:4] == [512] * 3
    assert 8192 <= peaks[-1] <= 16384


def test_a_far_weaker_signal_is_not_lost(read_wav, tone):
    assert peaks_by_second(read_wav, tone, [1, 1e-6]) == [16384, 16384]


@pytest.mark.parametrize(("left", "right"), [(1, 0), (0, 1), (1, 1), (1, -1)])
def test_stereo_gives_the_same_as_mono(read_wav, left, right):
    signal = np.random.default_rng(0).integers(-9000, 9000, 30000, dtype=np.int16)
    idle = np.random.default_rng(1).integers(20000, 20030, 30000, dtype=np.int16)
    stereo = np.stack([side * signal if side else idle for side in (left, right)], axis=1)
    assert np.array_equal(read_wav(stereo, subtype="PCM_16").samples, signal)


def test_a_channel_is_picked_out_of_wide_iq(read_iq, tone, likeness):
    band = 0.01 * tone(103_333, 250_000) + tone(-50_000, 250_000)
    samples = read_iq(band, 250_000, offset_hz=100_333).samples
    assert likeness(samples[1000:-1000], tone(3000, 36000)[1000:-1000]) > 0.999


def test_the_dc_spike_goes(read_iq, tone, likeness):
    signal = tone(4500, 36000)
    samples = read_iq(signal + 10 - 5j).samples
    assert likeness(samples, signal) > 0.999


@pytest.mark.parametrize(("frequency_hz", "seconds"), [(450, 0.028), (50, 2)])
def test_short_clips_and_low_tones_stay(read_iq, tone, likeness, frequency_hz, seconds):
    signal = tone(frequency_hz, 36000, seconds)
    assert likeness(read_iq(signal).samples, signal) > 0.995


@pytest.mark.parametrize(
    "options",
    [
        {"format": "s16", "rate_hz": 8000},
        {"format": "s16", "rate_hz": 96000},
        {"format": "cs16", "rate_hz": 36000, "offset_hz": -777},
        {"format": "cu8", "rate_hz": 250_000, "offset_hz": 12345},
    ],
)
def test_how_a_pipe_cuts_the_input_changes_nothing(read, save, pipe, options):
    random = np.random.default_rng(3)
    content = (random.normal(size=200_001) * np.linspace(1, 5000, 200_001)).astype("<i2").tobytes()
    whole = read(save("a", content), **options).samples
    for longest_piece in (333, 50_000):
        assert np.array_equal(read(pipe(content, longest_piece), **options).samples, whole)


@pytest.mark.parametrize(
    ("format", "rate_hz"),
    [(None, 22050), (None, 8000), (None, 16000), (None, 48000), ("cu8", 2_400_000)],
)
def test_a_stalled_pipe_has_delivered_all_but_a_tenth_of_a_second(pipe, format, rate_hz):
    intake = {"audio": Rates.exactly(22050), "iq": Rates.exactly(22050)}
    sample_bytes = 4 if format else 2
    for seconds in np.arange(0.15, 0.35, 0.013):
        path = pipe(b"\1\2" * int(seconds * rate_hz), stalls=True)
        delivered = bytearray()
        with open_recording(path, format=format, rate_hz=rate_hz) as recording:
            blocks = recording.stream(intake).blocks
            with pytest.raises(InputError, match="cannot read standard input"):
                list(map(delivered.extend, blocks))
        assert len(delivered) / sample_bytes / 22050 > seconds - 0.1
