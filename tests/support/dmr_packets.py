"""Bursts for the DMR link layer, and a slot that plays them in time."""

from pagetra.modes.dmr import signalling
from pagetra_firmware.dmr import link

SRC, DST = 2345678, 91


class Slot:
    def __init__(self):
        self.link = link.Link()
        self.now_ms = 0

    def hear(self, bursts):
        """None is a lost burst. A list in place of a payload is a block's readings."""
        events = []
        for burst in bursts:
            self.now_ms += 60
            if burst == "voice":
                self.link.add_voice(self.now_ms)
            elif burst:
                events += self._add(*burst)
        return events

    def texts(self, bursts):
        return [event["text"] for event in self.hear(bursts)]

    @property
    def counts(self):
        return self.link.packets_ok, self.link.packets_failed, self.link.encrypted

    def _add(self, data_type, payload):
        if data_type not in link.BLOCK_BYTES:
            return self.link.add_control(data_type, payload, self.now_ms)
        readings = payload if isinstance(payload, list) else [payload]
        return self.link.add_data(data_type, readings, self.now_ms)


def silence(seconds):
    return [None] * round(seconds / 0.06)


def header(start, end):
    """From its first and last two bytes. The link does not look at the CRC."""
    addresses = DST.to_bytes(3, "big") + SRC.to_bytes(3, "big")
    return link.DATA_HEADER, bytes(start) + addresses + bytes(end) + bytes(2)


def with_byte(burst, index, value):
    data_type, payload = burst
    return data_type, payload[:index] + bytes([value]) + payload[index + 1 :]


def text(words, **options):
    """A header and its blocks."""
    return signalling.text_packet(SRC, DST, False, words, **options)[1:]


def data(user_data, sap, rate="1/2", is_confirmed=False):
    return signalling.packet(SRC, DST, False, user_data, rate, is_confirmed, sap=sap)[1:]


def defined_short(user_data, coding, spare_bits=0):
    _, *blocks = data(user_data, sap=10)
    pad_bits = 8 * (12 * len(blocks) - 4 - len(user_data)) + spare_bits
    return [header([0x0D, 0xA0 | len(blocks)], [coding << 2 | 1, pad_bits]), *blocks]


def udp(port, payload, ip_options=b""):
    ip = bytes([0x45 + len(ip_options) // 4, *bytes(8), 17, *bytes(10)]) + ip_options
    return ip + 2 * port.to_bytes(2, "big") + bytes([0, 8 + len(payload), 0, 0]) + payload
