"""The shipped Pico image in the RP2040 emulator, reached through its pins and USB."""

import itertools

import numpy as np
import pytest
from rp2040py.device.base_device import ResetCause

from pagetra.boards.client import Client
from pagetra.modes.pocsag.transmitter import (
    Page,
    batch_words,
    page_words,
    transmission_bits,
)
from support.mcu import as_sent, transfer_bits
from support.pico_bench import Bench

BIT_S = 1 / 2400
WORD_S = 32 * BIT_S


@pytest.fixture
def bench(require_firmware):
    return Bench(require_firmware("pico/pagetra.uf2"))


def test_programmed_over_pins_it_pages_as_in_figure_10_and_remembers(bench):
    ids = [1000, 2000, 3000, 4000, 5000, 6000]
    bits = transfer_bits(ids, (1, 5), (0, 1, 0, 1, 0, 1), rate=2, bsb_width=1)
    assert bench.client.request("status")["state"] == "PROGRAM"
    assert bench.program_over_pins(bits)

    page = Page(4000 * 8 + 5, "Pico", function=2)
    words = batch_words([]) + batch_words([Page(77 * 8 + 3, "other"), page])
    start_s = bench.now_s + 576 * BIT_S
    bench.transmit((1 - bit, BIT_S) for bit in transmission_bits(words))
    event = bench.next_event(1)
    bench.run_until(lambda: bench.mcu.pages, 0.1)
    assert (event["ric"], event["text"], event["damaged"]) == (page.ric, "Pico", False)
    assert bench.mcu.pages == [(2, 3, as_sent(page_words(page)))]
    assert bench.edges["led"][0][1] == 1

    # In words from the first sync word: frame 1, frame 5, the next sync word, frame 1 again.
    wanted = [(3, 5), (11, 13), (17, 18), (20, 22)]
    bsa, bsb = (
        np.array([span for span in bench.high_spans(name) if span[0] > start_s][:4]) - start_s
        for name in ("bsa", "bsb")
    )
    early_s, late_s = (np.array(wanted) * WORD_S - bsa).T * [[1], [-1]]
    # At most: 3.2 ms of warm-up and latency, two guard bits, and a 3.3 ms block of samples.
    assert all((early_s > 0.001) & (early_s < 0.0065 + 2 * BIT_S)), early_s
    assert all((late_s > 0) & (late_s < 0.5 * WORD_S)), late_s
    lead_s = bsa[:, 0] - bsb[:, 0]  # The setting is the least; the loop's latency adds to it.
    assert all((lead_s > 0.002) & (lead_s < 0.0036)), lead_s
    assert bsa[:, 1] == pytest.approx(bsb[:, 1], abs=0.0002)

    bench.pico.device.hard_reset(cause=ResetCause.POWER_ON)
    client = Client(bench.pico)
    settings = client.request("settings")["settings"]
    assert settings["rics"] == [8001, 16005, 24001, 32005, 40001, 48005]
    assert (settings["bauds"], settings["bsb_lead_us"]) == ([2400], 2000)
    assert client.request("status")["state"] == "WAIT"


def test_send_can_frame_each_word_while_the_page_is_still_on_air(bench):
    settings = {"pager": True, "rics": [8], "bauds": [2400], "mcu_send": "word"}
    bench.client.request("settings", changes=settings)
    page = Page(8, "Word by word, as the paper has it.")
    bench.transmit((1 - bit, BIT_S) for bit in transmission_bits(batch_words([page])))
    bench.next_event(1)
    bench.run_until(lambda: bench.mcu.pages, 0.1)
    assert bench.mcu.pages == [(3, 0, as_sent(page_words(page)))]
    falls_s = [time_s for time_s, level in bench.edges["send"] if not level][-14:]
    assert (len(falls_s), falls_s[-1] - falls_s[0] > 8 * WORD_S) == (14, True)


def test_a_real_capture_on_the_pin(bench, shared_data):
    text = (shared_data / "pocsag" / "cc1101_1200_four_functions.sub").read_text()
    lines = [line.split()[1:] for line in text.splitlines() if line.startswith("RAW_Data:")]
    runs_us = np.array([int(run) for line in lines for run in line])
    stretch = runs_us[np.cumsum(abs(runs_us)) > 850_000]  # from within the first preamble
    pager = {"pager": True, "rics": [42], "bauds": [1200], "wake_bits": 100}
    bench.client.request("settings", changes=pager)
    bench.transmit((run > 0, abs(run) / 1e6) for run in stretch)
    event = bench.next_event(1.5)
    assert (event["ric"], event["text"], event["damaged"]) == (42, "hello", False)
    assert bench.client.request("status")["overruns"] == 0


def test_a_missing_radio_is_a_message_and_ctrl_c_stops_the_watchdog(bench):
    bench.client.request("settings", changes={"front_end": "sx127x"})
    status = bench.client.request("status")
    assert status["state"] == "PROGRAM"
    assert "MISO" in status["problem"]
    assert bench.pico.mcu.watchdog.timer.enable
    bench.pico.write(b"\x03")
    bench.pico.run_for(0.05)
    assert bench.pico.read().endswith(b">>> ")
    assert not bench.pico.mcu.watchdog.timer.enable


RING_PROBE = """
import dma_capture, gc, memory_policy, samplers, struct, time
dma_capture._LAP_ITEMS = 32768
ring = memory_policy.PicoMemory(32768).take_ring()
capture = dma_capture.DmaCapture(samplers.AudioSampler(192000, 26), ring, bool)
capture.start()
def is_in_step(count):
    return struct.unpack("<h", capture.read())[0] == (count % 4096 - 2048) * 16
def read_on(count):
    before = gc.mem_alloc()
    for _ in range(12):
        capture.wait(1920)
        count += capture.take_missed() + len(capture.read()) // 2
    allocated = gc.mem_alloc() - before
    return count, allocated
count, allocated = read_on(0)
time.sleep_ms(90)
count += capture.take_missed()
capture.wait(80)
print("result", allocated, capture.overruns, count > 32768, is_in_step(count))
"""


def test_the_ring_keeps_count_over_laps_and_overruns_without_allocating(bench):
    adc, conversions = bench.pico.mcu.adc, itertools.count()
    convert = adc.on_adc_read

    def sample(channel):
        adc.channel_values[0] = next(conversions) % 4096
        convert(channel)

    adc.on_adc_read = sample
    bench.pico.write(b"\x03")
    bench.pico.run_for(0.02)
    bench.pico.write(b"\x01" + RING_PROBE.encode() + b"\x04")
    output = bytearray()
    bench.run_until(lambda: output.extend(bench.pico.read()) or output.endswith(b"\x04>"), 1)
    assert b"result 0 1 True True" in output
