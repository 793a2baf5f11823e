import numpy as np
import pytest

from pagetra.channel import antipodal


def test_example_1_of_the_data_sheet():
    variance = antipodal.noise_variance(0.3, 1 / 3)
    assert round(variance, 5) == 1.39988
    assert antipodal.optimum_c(16, variance) == 11


@pytest.mark.parametrize(("bits", "full_scale"), [(6, 31), (3, 3 * 8)])
@pytest.mark.parametrize("variance", [0.01, 1.4, 30])
def test_the_optimum_amplitude_sets_the_mean_magnitude(variance, bits, full_scale):
    received = antipodal.send_bits(np.zeros(100_000, int), variance, np.random.default_rng(1))
    amplitude = antipodal.optimum_amplitude(variance, bits, 0.45)
    assert abs(received * amplitude).mean() == pytest.approx(0.45 * full_scale, rel=0.01)


def test_six_bits_follow_table_4():
    soft = antipodal.quantise(np.array([99, 30.4, 0.6, 0.4, -0.4, -0.6, -29.6, -99]), 1)
    assert list(soft) == [31, 30, 1, 0, 0, -1, -30, -31]
    assert list(antipodal.input_codes(soft, "sign-magnitude")) == [31, 30, 1, 0, 0, 33, 62, 63]
    assert list(antipodal.input_codes(soft, "twos-complement")) == [31, 30, 1, 0, 0, 63, 34, 33]


def test_narrow_input_fills_the_top_bits_and_is_followed_by_a_one():
    received = np.array([99, 8.1, 7.9, 0.1, -0.1, -99])
    assert list(antipodal.quantise(received, 1, 3)) == [28, 12, 4, 4, -4, -28]
    assert list(antipodal.quantise(received, 0, 1)) == [16, 16, 16, 16, -16, -16]
