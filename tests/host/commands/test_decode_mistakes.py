"""Slips on the command line of `decode`, and files that look like one."""

import numpy as np
import pytest

from support.command_line import decoded, pagetra

PAGER = ("--pager", "--baud", 1200, "--ric", 8)

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.mark.parametrize("arguments", [("--mode", "tetra", "--pcap"), (*PAGER, "--vcd")])
def test_a_side_output_replaces_only_its_own_kind(tmp_path, arguments):
    pagetra("encode", "--ric", 8, "--text", "Hi", "--iq", "page_iq.wav")
    before = (tmp_path / "page_iq.wav").read_bytes()
    result = pagetra("decode", *arguments, "page_iq.wav", "page_iq.wav")
    assert result.is_refusal("would be overwritten")
    assert (tmp_path / "page_iq.wav").read_bytes() == before
    for _ in range(2):
        assert pagetra("decode", *arguments, "output", "page_iq.wav").status == 0


@pytest.mark.parametrize("mode", ["tetra", "teds"])
def test_stereo_is_iq_to_a_mode_that_takes_no_audio(mode):
    pagetra("encode", "--mode", mode, "--text", "Hi", "signal.wav")
    assert decoded("--mode", mode, "signal.wav").events("message")[0]["text"] == "Hi"


def test_encode_says_a_rate_that_the_file_does_not():
    assert "--rate 36000" in pagetra("encode", "--mode", "tetra", "--text", "Hi", "a.cs16").err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--mode", "teds"), "give its --format"),
        (("--mode", "tetra", "--iq"), "give it with --rate"),
        (("--mode", "dmr", "--ric", 5), "--ric is for --mode pocsag"),
        (("--slot", 2), "--slot is for --mode tetra"),
    ],
)
def test_the_cure_is_named(tmp_path, arguments, cause):
    (tmp_path / "a.raw").write_bytes(bytes(4000))
    assert pagetra("decode", "a.raw", *arguments).is_refusal(cause)


@pytest.mark.parametrize("clip", "abdh")
def test_a_dc_spike_on_a_short_clip(shared_data, clip):
    path = shared_data / "tetra" / f"cell_{clip}_36k.cs16"
    signal = np.fromfile(path, "<i2").astype(np.float32).view(np.complex64)
    (signal + np.complex64(3 * signal.std())).tofile("spiked_36k.cf32")
    cells = decoded("--mode", "tetra", path).events("cell")
    assert cells
    assert decoded("--mode", "tetra", "spiked_36k.cf32").events("cell") == cells
