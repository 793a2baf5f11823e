import re

import pytest

from support.command_line import decoded, pagetra

PAGER = ("--pager", "--baud", 1200, "--ric", 42)


@pytest.mark.parametrize("suffix", ["sub", "wav"])
def test_a_real_capture(shared_data, suffix):
    result = decoded(shared_data / "pocsag" / f"cc1101_1200_four_functions.{suffix}", *PAGER)
    *pages, summary = result.records
    assert [(page["text"], page["damaged"]) for page in pages] == [
        ("hello", False),
        ("123U", False),
    ]
    assert 0.05 < summary["rf_on_fraction"] < 0.3
    assert summary["false_wakes"] == 0


def test_a_short_real_preamble_needs_a_shorter_wake_interval(shared_data):
    path = shared_data / "pocsag" / "cc1101_512_portapack.sub"
    for wake_bits in range(200, 360, 20):
        result = decoded(
            path, "--pager", "--baud", 512, "--ric", 1110100, "--wake-bits", wake_bits
        )
        assert [page["text"] for page in result.events("page")] == ["PORTAPACK"]


def test_the_trace_holds_the_page_as_a_microcontroller_would_read_it(tmp_path):
    wav, vcd, plot = (tmp_path / name for name in ("a.wav", "a.vcd", "a.png"))
    pagetra("encode", "--ric", 42, "--text", "hello", wav)
    result = decoded(wav, "--ric", 8, *PAGER, "--vcd", vcd, "--plot", plot)
    assert [record["type"] for record in result.records] == ["page", "summary"]
    assert plot.read_bytes().startswith(b"\x89PNG")

    trace = vcd.read_text()
    times = [int(time) for time in re.findall(r"^#(\d+)", trace, re.M)]
    assert times == sorted(set(times))
    assert re.findall(r"^b(\d+) MODE", trace, re.M) == ["01", "10", "11"]
    levels, bits = {}, ""
    for level, name in re.findall(r"^([01])(\w+)$", trace, re.M):
        levels[name] = level
        if (name, level) == ("SCLK", "1"):
            assert levels["SEND"] == "0"
            bits += levels["SDAT"]
    words = (f"{word >> 11 & 0xFFFFF:020b}0" for word in (0x8BA66BE0, 0xCDFB0189))
    assert bits == "11" + "001" + "".join(words)


def test_a_pager_needs_its_settings():
    assert pagetra("decode", "-", "--pager", "--ric", 8).is_refusal("--baud")
    assert pagetra("decode", "-", "--vcd", "a.vcd").is_refusal("--pager")
