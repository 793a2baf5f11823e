import json

import pytest

from pagetra_firmware.peripherals.display import describe, lay_out

PAGE = {"type": "page", "ric": 1234567, "function": 3, "text": "Fire at the old mill, come now"}

# Runs under MicroPython, which has the font. Prints each step's transfers.
SHOW = """
import framebuf, json
from pagetra_firmware.peripherals.display import Display

class Bus:
    def __init__(self, failures):
        self.failures, self.transfers = failures, []
    def writeto(self, address, data):
        self.writevto(address, [data])
    def writevto(self, address, parts):
        if self.failures or address != 0x3C:
            self.failures -= 1
            raise OSError(19)
        self.transfers.append([byte for part in parts for byte in part])

bus = Bus({failures})
display, steps = Display(bus), []
for text in "an earlier text", "first\\nsecond":
    display.show_text(text)
    for _ in range(5 if "earlier" in text else 50):
        display.step()
        steps.append(bus.transfers)
        bus.transfers = []
pixels = bytearray(1024)
canvas = framebuf.FrameBuffer(pixels, 128, 64, framebuf.MONO_VLSB)
canvas.text("first", 0, 0)
canvas.text("second", 0, 8)
print(json.dumps([steps, list(pixels)]))
"""
ARGUMENT_COUNTS = {0x20: 1, 0x21: 2, 0x22: 2, 0x8D: 1, 0xA8: 1, 0xD3: 1, 0xDA: 1}


def panel_after(steps):
    """An SSD1306's memory, and the commands that it was given."""
    memory, commands, position = [None] * 1024, {}, 77
    for control, *content in (transfer for step in steps for transfer in step):
        while control == 0x00 and content:
            command = content.pop(0)
            commands[command] = [content.pop(0) for _ in range(ARGUMENT_COUNTS.get(command, 0))]
            position = 0 if command == 0x22 else position
        for byte in content:
            assert (commands[0x20], commands[0x21], commands[0x22]) == ([0], [0, 127], [0, 7])
            memory[position], position = byte, (position + 1) % 1024
    return memory, commands


@pytest.fixture
def show(run_micropython):
    return lambda failures: json.loads(run_micropython("-c", SHOW.format(failures=failures)))


@pytest.mark.parametrize("failures", [0, 1])
def test_the_newest_text_reaches_the_panel_in_small_steps(show, failures):
    steps, picture = show(failures)
    memory, commands = panel_after(steps)
    assert memory == picture
    assert commands[0x8D] == [0x14]
    assert list(commands)[-1] == 0xAF
    assert max(sum(map(len, step)) for step in steps) <= 40
    assert steps[-1] == []


def test_an_absent_panel_is_harmless(show):
    steps, _ = show(failures=1000)
    assert not any(steps)


@pytest.mark.parametrize(
    ("event", "lines"),
    [
        (PAGE, ["1234567/3", "Fire at the old", "mill, come now"]),
        ({**PAGE, "text": "", "damaged": True}, ["1234567/3 (bad)", "(tone)"]),
        ({**PAGE, "text": "Straße\x07ж"}, ["1234567/3", "Strasse ?"]),
        ({**PAGE, "text": "9" * 500}, ["1234567/3", *["9" * 16] * 6, "9" * 13 + "..."]),
        ({"type": "call", "t_ms": 1500, "src": 7, "dst": 9}, ["CALL", "dst 9", "src 7"]),
        ({"type": "message", "src": 7, "text": "Hi"}, ["MESSAGE", "Hi", "src 7"]),
    ],
)
def test_events_are_laid_out(event, lines):
    assert lay_out(describe(event)) == lines
