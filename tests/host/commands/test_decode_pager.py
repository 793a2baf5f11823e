import re

import pytest

from pagetra.modes.pocsag.transmitter import Page, page_words
from support.command_line import decoded, pagetra
from support.mcu import PageListener, as_sent, transfer_bits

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
    assert re.findall(r"^b(\d+) MODE", trace, re.M) == ["00", "01", "10", "11"]
    levels, bits = {}, ""
    for level, name in re.findall(r"^([01])(\w+)$", trace, re.M):
        levels[name] = level
        if (name, level) == ("SCLK", "1"):
            assert levels["SEND"] == "0"
            bits += levels["SDAT"]
    words = (f"{word >> 11 & 0xFFFFF:020b}0" for word in (0x8BA66BE0, 0xCDFB0189))
    assert bits == "11" + "001" + "".join(words)


def changes_in(path):
    time_us = 0
    for line in path.read_text().splitlines():
        if line.startswith("#"):
            time_us = int(line[1:])
        elif line[0] in "01":
            yield time_us, line[1:], int(line[0])


@pytest.mark.parametrize("name", ["a.wav", "a.ticks", "a_48k.cs16"])
def test_the_trace_has_the_programming_and_the_data_input(tmp_path, name):
    pagetra("encode", "--ric", 42, "--text", "hello", tmp_path / name)
    assert decoded(tmp_path / name, *PAGER, "--vcd", tmp_path / "a.vcd").events("page")
    changes, pdat, clocked = list(changes_in(tmp_path / "a.vcd")), 0, []
    for _, pin, level in changes:
        pdat = level if pin == "PDAT" else pdat
        clocked += [pdat] * (pin == "PCLK" and level)
    assert clocked == transfer_bits([42 // 8] * 6, [2, 2], [0] * 6, rate=1)
    in_preamble = [time for time, pin, _ in changes if pin == "DATA" and 300_000 <= time < 600_000]
    assert len(in_preamble) == pytest.approx(0.3 * 1200, abs=1)


def test_send_can_frame_each_word_as_it_arrives(tmp_path):
    pagetra("encode", "--ric", 42, "--text", "x" * 28, tmp_path / "a.ticks")
    decoded(tmp_path / "a.ticks", *PAGER, "--mcu-send=word", "--vcd", tmp_path / "a.vcd")
    listener, starts_us = PageListener(), []
    for time_us, pin, level in changes_in(tmp_path / "a.vcd"):
        if pin.lower() in listener.levels:
            listener.change(pin.lower(), level)
        starts_us += [time_us] * (pin == "SEND" and not level)
    assert listener.pages == [(3, 0, as_sent(page_words(Page(42, "x" * 28))))]
    assert len(starts_us) == 1 + 10 + 1
    assert starts_us[-1] - starts_us[0] > 8 * 32 / 1200 * 1e6


def test_the_simulator_has_the_pager_and_the_papers_ten_digits():
    options = ("--baud=2400", "--receiver=pager", "--numeric", "--frames=40", "--workers=1")
    weak, strong = pagetra("sim", "pocsag", *options, "--ebn0=6:12:6", "--output=json").records
    assert (weak["fer"] > 0.8, strong["fer"] < 0.1, strong["curve"]) == (True, True, "pager")
    (quiet,) = pagetra("sim", "pocsag", "--baud=512", "--quiet=20", "--output=json").records
    assert (quiet["false_wakes"], 0.01 < quiet["rf_on_fraction"] < 0.03) == (0, True)


def test_a_pager_needs_its_settings():
    assert pagetra("decode", "-", "--pager", "--ric", 8).is_refusal("--baud")
    assert pagetra("decode", "-", "--vcd", "a.vcd").is_refusal("--pager")
