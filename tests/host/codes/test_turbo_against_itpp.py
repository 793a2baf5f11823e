import subprocess
from pathlib import Path

import numpy as np
import pytest

from pagetra.channel import antipodal
from pagetra.channel.bit_arrays import bits_of, unpacked
from pagetra.codes.turbo.encoder import encode, interleaver, kept_places
from pagetra.codes.turbo.reference import decode_exactly
from pagetra_firmware.codes.turbo import TurboDecoder

K, FRAMES, ITERATIONS = 597, 60, 6
METRICS = {"log-map": "LOGMAP", "max-log-map": "LOGMAX"}


@pytest.fixture(scope="module")
def itpp(require_program, tmp_path_factory):
    require_program("itpp-config")
    program = tmp_path_factory.mktemp("itpp") / "itpp_turbo"
    source = Path(__file__).with_name("itpp_turbo.cpp")
    subprocess.run([require_program("c++"), source, "-o", program, "-litpp"], check=True)

    def encode_and_decode(sent, llrs, rate, metric, scale):
        mother = np.zeros((len(sent), 3 * (K + 3)))
        mother[:, kept_places(K, rate)] = llrs
        numbers = interleaver(K).tolist()
        for bits, values in zip(sent, mother, strict=True):
            numbers += bits.tolist() + values.tolist()
        arguments = [program, metric, str(scale), str(ITERATIONS), str(K)]
        output = subprocess.check_output(arguments, input=" ".join(map(str, numbers)), text=True)
        lines = np.array([bits_of(line) for line in output.split()])
        return lines[:, :-K], lines[:, -K:]

    return encode_and_decode


def noisy_frames(rate, ebn0_db):
    """The bits, their log-likelihood ratios, and the noise variance."""
    rng = np.random.default_rng(1)
    sent = rng.integers(0, 2, (FRAMES, K), np.uint8)
    coded = np.array([encode(bits, rate) for bits in sent])
    variance = antipodal.noise_variance(ebn0_db, K / coded.shape[1])
    llrs = 2 * antipodal.send_bits(coded, variance, rng) / variance
    # Max-log-MAP magnifies rounding in a frame that fails, so make sums exact in a float.
    return sent, np.rint(1024 * llrs) / 1024, variance


# Without scaling, because IT++ also scales the last extrinsic values before it decides.
@pytest.mark.parametrize(
    ("algorithm", "rate", "ebn0_db"), [("log-map", "1/3", 0.5), ("max-log-map", "1/2", 1.2)]
)
def test_the_encoder_and_the_reference_give_the_same_bits(itpp, algorithm, rate, ebn0_db):
    sent, llrs, _ = noisy_frames(rate, ebn0_db)
    their_coded, theirs = itpp(sent, llrs, rate, METRICS[algorithm], 1)
    assert (their_coded[:, kept_places(K, rate)] == [encode(bits, rate) for bits in sent]).all()
    ours = decode_exactly(llrs, K, rate, algorithm, [1] * 2 * ITERATIONS)
    assert (theirs != sent).sum() > 100
    assert (ours != theirs).sum() <= (theirs != sent).sum() / 100


@pytest.mark.parametrize(
    ("algorithm", "sclz", "rate", "ebn0_db"),
    [
        ("log-map", 32, "1/3", 0.5),
        ("max-log-map", 23, "1/3", 0.6),
        ("max-log-map", 23, "1/2", 1.2),
    ],
)
def test_fixed_point_fails_on_much_the_same_frames(itpp, algorithm, sclz, rate, ebn0_db):
    sent, llrs, variance = noisy_frames(rate, ebn0_db)
    _, theirs = itpp(sent, llrs, rate, METRICS[algorithm], sclz / 32)
    their_failures = (theirs != sent).any(axis=1)
    assert FRAMES / 5 < their_failures.sum() < FRAMES * 4 / 5  # where small faults would show

    amplitude = antipodal.optimum_amplitude(variance)
    options = {"algorithm": algorithm, "scale": sclz, "half_iterations": 2 * ITERATIONS}
    decoder = TurboDecoder(K, {**options, "c": antipodal.optimum_c(amplitude, variance)})
    our_failures = []
    for bits, soft in zip(sent, antipodal.quantise(llrs * variance / 2, amplitude), strict=True):
        decoder.decode(soft.tobytes(), K, rate)
        our_failures.append((unpacked(decoder.bits)[:K] != bits).any())
    assert (our_failures != their_failures).mean() <= 0.15
