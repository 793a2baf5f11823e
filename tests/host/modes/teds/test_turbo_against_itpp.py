import subprocess
from pathlib import Path

import numpy as np
import pytest

from pagetra.bit_arrays import bits_of, unpacked
from pagetra.channel import antipodal
from pagetra.modes.teds.turbo_code import encode, interleaver, kept_places
from pagetra.modes.teds.turbo_reference import decode_exactly
from pagetra_firmware.teds.turbo import TurboDecoder

K, FRAMES, ITERATIONS = 597, 60, 6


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
            numbers += bits.tolist() + values.round(5).tolist()
        arguments = [program, metric, str(scale), str(ITERATIONS), str(K)]
        output = subprocess.check_output(arguments, input=" ".join(map(str, numbers)), text=True)
        lines = np.array([bits_of(line) for line in output.split()])
        return lines[:, :-K], lines[:, -K:]

    return encode_and_decode


@pytest.mark.parametrize(
    ("algorithm", "metric", "sclz", "rate", "ebn0_db"),
    [
        ("log-map", "LOGMAP", 32, "1/3", 0.5),
        ("max-log-map", "LOGMAX", 32, "1/3", 0.6),
        ("max-log-map", "LOGMAX", 23, "1/2", 1.2),
    ],
)
def test_itpp_agrees(itpp, algorithm, metric, sclz, rate, ebn0_db):
    rng = np.random.default_rng(1)
    sent = rng.integers(0, 2, (FRAMES, K), np.uint8)
    coded = np.array([encode(bits, rate) for bits in sent])
    variance = antipodal.noise_variance(ebn0_db, K / coded.shape[1])
    received = antipodal.send_bits(coded, variance, rng)
    llrs = 2 * received / variance

    their_coded, theirs = itpp(sent, llrs, rate, metric, sclz / 32)
    assert (their_coded[:, kept_places(K, rate)] == coded).all()
    their_failures = (theirs != sent).any(axis=1)
    assert FRAMES / 5 < their_failures.sum() < FRAMES * 4 / 5  # where small faults would show

    exact = decode_exactly(llrs, K, rate, algorithm, [sclz / 32] * 2 * ITERATIONS)
    assert ((exact != sent).any(axis=1) != their_failures).mean() <= 0.15
    if sclz == 32:  # IT++ scales the last extrinsic values too, before it decides; we do not
        assert (exact != theirs).sum() <= (theirs != sent).sum() / 100

    amplitude = antipodal.optimum_amplitude(variance)
    options = {"algorithm": algorithm, "scale": sclz, "half_iterations": 2 * ITERATIONS}
    decoder = TurboDecoder(K, {**options, "c": antipodal.optimum_c(amplitude, variance)})
    our_failures = []
    for bits, soft in zip(sent, antipodal.quantise(received, amplitude), strict=True):
        decoder.decode(soft.tobytes(), K, rate)
        our_failures.append((unpacked(decoder.bits)[:K] != bits).any())
    assert (our_failures != their_failures).mean() <= 0.15
