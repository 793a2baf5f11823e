"""The microcontroller's side of the MCU port, written from docs/mcu-port.md."""

import binascii

import numpy as np


def transfer_bits(ids, frames, frame_of_id, rate, bsb_width=0, inverted=0):
    fields = [f"{id:018b}" for id in ids]
    fields += [f"{inverted}{bsb_width:02b}{rate:02b}{frames[0]:03b}{frames[1]:03b}"]
    fields += [*map(str, frame_of_id), "000"]
    body = int("".join(fields), 2).to_bytes(16, "big")
    crc = binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    return np.unpackbits(np.frombuffer(body + crc, np.uint8)).tolist()


class PageListener:
    """Told of every change on the output pins, it collects (function, ID, [(payload, flag)])."""

    def __init__(self):
        self.levels = {"send": 1, "sclk": 0, "sdat": 0, "dfin": 1}
        self.pages = []
        self.was_stored = None
        self._bits = ""

    def change(self, name, level):
        levels = self.levels
        rose, levels[name] = level > levels[name], level
        if rose and name == "sclk" and not levels["send"]:
            self._bits += str(levels["sdat"])
        elif rose and name == "dfin" and levels["send"]:
            self.was_stored = bool(levels["sdat"])
        elif rose and name == "dfin":
            bits, self._bits = self._bits, ""
            assert len(bits) % 21 == 5
            words = [
                (int(bits[i : i + 20], 2), int(bits[i + 20])) for i in range(5, len(bits), 21)
            ]
            self.pages.append((int(bits[:2], 2), int(bits[2:5], 2), words))


def as_sent(page_words):
    """The payloads of a page's message words, each with a clear error flag."""
    return [(word >> 11 & 0xFFFFF, 0) for word in page_words[1:]]
