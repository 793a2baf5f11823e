"""The vector code against a build of the same sources without it."""

import subprocess
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import numpy as np
import pytest

import pagetra_kernels
from pagetra.benchmarks import desktop_traffic


@pytest.fixture(scope="module")
def builds(portable_extension):
    spec = spec_from_file_location("portable.pagetra_kernels", portable_extension)
    portable = module_from_spec(spec)
    assert portable.turbo_open is not pagetra_kernels.turbo_open
    return pagetra_kernels, portable


def soft_blocks(count):
    """Ties, ordinary noise, and the extremes that would overflow a metric."""
    rng = np.random.default_rng(count)
    for values in (range(-1, 2), range(-31, 32), range(-128, 128), (-128, 127), (127,), (-128,)):
        yield rng.choice(values, count).astype(np.int8).tobytes()


@pytest.mark.parametrize("depth", [0, 32, 64])
@pytest.mark.parametrize("k", [2, 27, 28, 29, 284, 508, 8188])
def test_viterbi(builds, k, depth):
    def decode(kernels, soft):
        bits = bytearray(k // 8 + 1)
        kernels.viterbi_decode(soft, depth, bytearray(2 * (k + 128)), bits)
        return bits

    for soft in soft_blocks(4 * (k + 4)):
        assert decode(builds[0], soft) == decode(builds[1], soft)


@pytest.mark.parametrize(("scale", "limit"), [(23, 96), (32, 127), (1, 1)])
@pytest.mark.parametrize(("window", "c"), [(32, 0), (64, 0), (32, 17), (64, 2), (64, 8)])
@pytest.mark.parametrize("k", [2, 7, 31, 32, 33, 61, 64, 65, 92, 93, 94, 128, 597, 5533, 6144])
def test_turbo(builds, k, window, c, scale, limit):
    def half_iterations(kernels, soft):
        state, bits = kernels.turbo_open(k, window, c, 0, 6), bytearray(k // 8 + 1)
        kernels.turbo_load(state, soft, k, 0)
        for _ in range(12):
            smallest = kernels.turbo_iterate(state, scale, limit)
            kernels.turbo_decide(state, bits)
            yield smallest, bytes(bits), kernels.turbo_count_errors(state)

    for soft in soft_blocks(3 * (k + 3)):
        assert list(half_iterations(builds[0], soft)) == list(half_iterations(builds[1], soft))


@pytest.mark.micropython
@pytest.mark.slow
def test_neon_under_qemu(require_program, tmp_path):
    folder = Path(__file__).parents[2] / "cmodules"
    sources = [Path(__file__).with_name("vector_checksums.c")]
    sources += [
        one
        for name in ("turbo", "fec", "pocsag", "bch", "common")
        for one in (folder / name).glob("*.c")
        if one.stem != "exports"
    ]

    def output(compiler, flags, runner=()):
        strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", f"-I{folder}"]
        subprocess.run([compiler, *strict, *flags, *sources, "-o", tmp_path / "run"], check=True)
        return subprocess.check_output([*runner, tmp_path / "run"], text=True).splitlines()

    compiler, qemu = require_program("aarch64-linux-gnu-gcc"), require_program("qemu-aarch64")
    neon, portable = output(compiler, ["-O3", "-static", "-DPT_VECTORS"], [qemu]), output("cc", [])
    assert (neon[0], portable[0]) == ("vectors 1", "vectors 0")
    assert neon[1:] == portable[1:] != []


def noisy(traffic, noise_level):
    """A benchmark's audio, with noise enough for failures, or so much that it clips."""
    rng = np.random.default_rng(noise_level)
    audio = np.frombuffer(traffic(rng).samples, "<i2")[:500_000]
    return np.clip(rng.normal(audio, noise_level), -32768, 32767).astype("<i2").tobytes()


def findings(samples, state, feed, take, *buffers):
    found, offset = [], 0
    while offset < len(samples):
        offset = feed(state, samples, offset)
        while take(state, *buffers):
            found.append((offset, *map(bytes, buffers)))
    assert found
    return found


@pytest.mark.parametrize("noise_level", [0, 8000, 20000])
def test_pocsag(builds, noise_level):
    samples = noisy(desktop_traffic.pocsag_audio, noise_level)

    def words(kernels):
        state = kernels.pocsag_open(0, 22050, 7, 3)
        return findings(samples, state, kernels.pocsag_feed, kernels.pocsag_take, bytearray(36))

    assert words(builds[0]) == words(builds[1])


@pytest.mark.parametrize("noise_level", [0, 8000, 20000])
def test_dmr(builds, noise_level):
    samples = noisy(desktop_traffic.dmr_audio, noise_level)

    def bursts(kernels):
        state, buffers = kernels.dmr_open(1), (bytearray(12), bytearray(144))
        return findings(samples, state, kernels.dmr_feed, kernels.dmr_take, *buffers)

    assert bursts(builds[0]) == bursts(builds[1])
