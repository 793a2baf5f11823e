"""What `decode` says when it finds nothing."""

import numpy as np
import pytest

from support.command_line import pagetra


def hint(*arguments):
    result = pagetra("decode", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (0, "", 1)
    return result.err


@pytest.mark.parametrize("rate_hz", [11025, 37800, 48000])
def test_a_wrong_sample_rate_is_found(tmp_path, rate_hz):
    path = tmp_path / "page.s16"
    pagetra("encode", "--ric", 8, "--text", "Hi", "--rate", rate_hz, "--ebn0", 18, path)
    assert f" {rate_hz} " in hint(path, "--rate", 19000).partition("if the sample rate is")[2]


@pytest.mark.parametrize(
    ("name", "arguments", "advice"),
    [
        ("dmr/repeater_voice_48k.s16", [], "DMR sync words (give --mode dmr)"),
        ("dmr/repeater_voice_48k.s16", ["--rate", 22050], "48000 (give --mode dmr --rate)"),
        ("dmr/control_inverted_48k.s16", ["--mode", "dmr"], "blocks were received well"),
        ("tetra/cell_a_36k.cs16", [], "(give --mode tetra)"),
        ("tetra/cell_a_36k.cs16", ["--mode", "tetra", "--rate", "48k"], "36000 (give --rate)"),
        ("pocsag/offair_1200.flac", ["--mode", "dmr"], "(give --mode pocsag)"),
    ],
)
def test_real_signals_are_recognised(shared_data, name, arguments, advice):
    assert advice in hint(shared_data / name, *arguments)


@pytest.mark.parametrize("arguments", [["--baud", 512], ["--polarity", "inverted"]])
def test_options_that_shut_the_signal_out_are_named(tmp_path, arguments):
    pagetra("encode", "--ric", 8, "--text", "Hi", tmp_path / "page.wav")
    assert "the options shut out" in hint(tmp_path / "page.wav", *arguments)


@pytest.mark.parametrize(
    ("level", "advice"), [(0, "silent"), (3000, "check --mode"), (100_000, "clipped")]
)
def test_noise_is_taken_for_no_signal(tmp_path, level, advice):
    noise = np.random.default_rng(1).normal(0, level, 50_000)
    noise.clip(-32768, 32767).astype("<i2").tofile(tmp_path / "noise.s16")
    text = hint(tmp_path / "noise.s16")
    assert advice in text
    assert "it holds" not in text
