import numpy as np
import pytest

from pagetra_kernels import adc_iq_convert, adc_iq_open

RATE_HZ = 36000
DELAY_SAMPLES = 5


def conversions_of(tone_hz, amplitude=1000, bias=0j, count=RATE_HZ):
    """A tone as an ADC sees it, which takes Q half a sample after I."""
    wave = amplitude * np.exp(1j * np.pi * tone_hz / RATE_HZ * np.arange(2 * count)) + bias
    levels = np.where(np.arange(2 * count) % 2, wave.imag, wave.real)
    return np.clip(np.rint(2048 + levels), 0, 4095).astype("<u2")


def as_complex(pairs):
    return pairs[0::2] + 1j * pairs[1::2]


def converted(conversions):
    samples = np.zeros(len(conversions), "<i2")
    adc_iq_convert(adc_iq_open(), conversions, 0, samples)
    return as_complex(samples)


def image_rejection_db(samples, tone_hz):
    spectrum = abs(np.fft.fft(samples[RATE_HZ // 2 :]))
    return 20 * np.log10(spectrum[tone_hz // 2] / spectrum[-tone_hz // 2])


@pytest.mark.parametrize(
    ("tone_hz", "uncorrected_db"),
    [(1000, 27.2), (-3000, 17.6), (6000, 11.4), (-9000, 7.7), (12500, 4.3), (-12500, 4.3)],
)
def test_the_image_is_rejected_across_a_25_khz_channel(tone_hz, uncorrected_db):
    conversions = conversions_of(tone_hz)
    before_db = image_rejection_db(as_complex(conversions), tone_hz)
    assert before_db == pytest.approx(uncorrected_db, abs=0.1)
    assert image_rejection_db(converted(conversions), tone_hz) > 58


def test_a_tone_keeps_its_phase_and_the_adcs_range_is_full_scale():
    times = np.arange(RATE_HZ) - DELAY_SAMPLES
    expected = 16 * 2000 * np.exp(2j * np.pi * 5000 / RATE_HZ * times)
    assert abs(converted(conversions_of(5000, 2000)) - expected)[10000:].max() < 100


def test_a_bias_thirty_times_the_signal_is_gone_within_a_tetra_slot():
    samples = converted(conversions_of(3600, amplitude=30, bias=700 - 600j))
    assert abs(samples[510:610].mean()) < 0.1 * 16 * 30
    assert abs(samples[-3600:].mean()) < 1


def test_an_overload_clips_and_does_not_wrap():
    conversions = np.repeat(np.array([0, 4095], "<u2"), [20000, 200])
    after_step = converted(conversions)[10000 + 2 * DELAY_SAMPLES + 1 :]
    assert min(after_step.real.min(), after_step.imag.min()) > 32000


def test_neither_cuts_nor_the_rings_end_make_a_difference():
    random = np.random.default_rng(1)
    conversions = random.integers(0, 1 << 16, 20000).astype("<u2")
    state, ring, samples = adc_iq_open(), np.zeros(64, "<u2"), np.zeros(20000, "<i2")
    start = 0
    while start < len(conversions):
        end = min(start + 2 * int(random.integers(0, 33)), len(conversions))
        ring[np.arange(start, end) % 64] = conversions[start:end]
        adc_iq_convert(state, ring, start % 64, samples[start:end])
        start = end
    assert np.array_equal(as_complex(samples), converted(conversions))


@pytest.mark.parametrize(
    ("ring_items", "first", "items"),
    [(8, -2, 2), (8, 8, 2), (8, 0, 10), (0, 0, 0), (8, 1, 2), (8, 0, 3), (7, 0, 2)],
)
def test_what_lies_outside_the_ring_or_splits_a_pair_is_refused(ring_items, first, items):
    with pytest.raises(ValueError, match="conversions"):
        adc_iq_convert(adc_iq_open(), bytes(2 * ring_items), first, bytearray(2 * items))
