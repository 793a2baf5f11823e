"""The PCD03T's inputs and error outputs, its early stop, and finding C."""

import re

import numpy as np
import pytest

from pagetra.channel import antipodal
from pagetra.codes.turbo.encoder import encode
from pagetra.codes.turbo.experiment import TurboExperiment
from pagetra.codes.viterbi import viterbi_code
from support.command_line import pagetra

K = 597


def decode(tmp_path, code, values, *options):
    (tmp_path / "values").write_text(" ".join(map(str, np.ravel(values))))
    return pagetra("fec", "decode", code, tmp_path / "values", "--output=json", *options)


def noisy_blocks(count, ebn0_db, amplitude):
    rng = np.random.default_rng(1)
    sent = rng.integers(0, 2, (count, K), np.uint8)
    coded = np.array([encode(bits, "1/3") for bits in sent])
    received = antipodal.send_bits(coded, antipodal.noise_variance(ebn0_db, 1 / 3), rng)
    return sent, antipodal.quantise(received, amplitude)


@pytest.mark.parametrize("width", [1, 3, 6])
@pytest.mark.parametrize("form", ["sign-magnitude", "twos-complement"])
def test_viterbi_takes_each_input_code_and_counts_its_first_outputs_errors(tmp_path, form, width):
    bits = np.random.default_rng(1).integers(0, 2, 40, np.uint8)
    soft = (20 - 40 * viterbi_code(40).encode(bits).astype(np.int8)).reshape(-1, 4)
    soft[[3, 20, 30], [0, 0, 2]] *= -1
    codes = antipodal.input_codes(soft, form, width)
    result = decode(tmp_path, "viterbi", codes, "--k=40", "--input", form, "--input-bits", width)
    expected = {"bits": "".join(map(str, bits)), "channel_errors": 3, "first_output_errors": 2}
    assert (result.records, result.err) == ([expected], "")


def test_turbo_marks_each_input_that_had_the_wrong_sign(tmp_path):
    (sent,), (soft,) = noisy_blocks(1, 2.5, 16)
    is_wrong = soft[: 3 * K : 3] * (1 - 2 * sent.astype(int)) < 0
    (result,) = decode(tmp_path, "turbo", soft, "--k", K, "--error-bits").records
    assert result["error_bits"] == "".join(map(str, is_wrong.astype(int)))
    lines = pagetra("fec", "decode", "turbo", tmp_path / "values", "--k", K, "--error-bits").out
    assert lines.splitlines() == [
        f"{bit} {mark:d}" for bit, mark in zip(sent, is_wrong, strict=True)
    ]


@pytest.mark.parametrize(
    ("ebn0_db", "amplitude", "c"), [(1.15, 11, 6), (0.3, 16, 11), (1.15, 28, 16)]
)
def test_c_is_found_from_the_values(tmp_path, ebn0_db, amplitude, c):
    result = decode(
        tmp_path, "turbo", noisy_blocks(30, ebn0_db, amplitude)[1], "--k", K, "--c=auto"
    )
    assert int(re.search(r"C = (\d+)", result.err)[1]) == pytest.approx(c, abs=1)


def test_a_c_that_is_far_off_gets_a_hint_and_auto_leaves_fewer_errors(tmp_path):
    sent, soft = noisy_blocks(150, 1.15, 11)

    def run(*options):
        result = decode(tmp_path, "turbo", soft, "--k", K, *options)
        bits = np.array([list(map(int, block["bits"])) for block in result.records])
        return (bits != sent).sum(), "--c auto" in result.err

    (usual, is_hinted), (found, _), (_, is_hinted_in_vain) = run(), run("--c=auto"), run("--c=6")
    assert (usual > 5 * found, is_hinted, is_hinted_in_vain) == (True, True, False)


@pytest.mark.parametrize(("ebn0_db", "most_iterations"), [(3, 4.5), (6, 2.2)])
def test_blocks_that_are_right_stop_early(ebn0_db, most_iterations):
    (tally,) = TurboExperiment(K).run(ebn0_db, 200, np.random.default_rng(1)).values()
    assert tally.figures()["mean_iterations"] < most_iterations
    assert sum(used == 10 for _, used in tally.each_frame) < 30
