import binascii
import random

import pytest

from pagetra_firmware.dmr import texts
from support.dmr_packets import Slot, data, defined_short, header, udp, with_byte

LE, BE = "utf-16-le", "utf-16-be"
HI_IN_SEVEN_BITS = (ord("H") << 9 | ord("i") << 2).to_bytes(2, "big")


def message(bursts):
    (event,) = Slot().hear(bursts)
    return event


@pytest.mark.parametrize("words", ["Hello", "ПРИВЕТ", "A"])
@pytest.mark.parametrize("prefix", [b"", b"\0\r\0\n"])
@pytest.mark.parametrize("order", [LE, BE])
def test_standard_text_in_either_order(words, prefix, order):
    payload = prefix + (words + "\0").encode(order)
    assert message(data(udp(5016, payload), sap=4))["text"] == words


@pytest.mark.parametrize(
    ("user_data", "sap"),
    [
        (udp(5016, "\ufeffHi".encode(LE), ip_options=bytes(4)) + b"junk", 4),
        (udp(4007, b"\0\x0c\xa0\x02ab\x81\x04" + "Hi\0".encode(LE) + b"\x7f"), 4),
        (udp(4007, b"\0\x06\x20\0" + "Hi".encode(LE)), 4),
        (udp(4007, b"\0\x06\xa0\0\x81\0Hi"), 4),
        (b"\0\1\0\1\1" + "Hi".encode(BE), 3),
        (b"\0\1\0\0\0\x04\x00\x13\x98" + "Hi".encode(BE), 3),
        (b"\0\1\0\x62\x62\0\x08\xa0\0\x81\x04" + "Hi".encode(LE), 3),
        ("Hi".encode(LE), 10),
    ],
)
def test_variants_of_a_text(user_data, sap):
    assert message(data(user_data, sap))["text"] == "Hi"


@pytest.mark.parametrize(
    ("user_data", "sap"),
    [
        (udp(4001, "Hi".encode(LE)), 4),
        (udp(4007, b"\0\x09\xa0\x40"), 4),
        (b"\x45\0", 4),
        (b"\0\1\0\0", 3),
        (b"\1\0\2\0\3\0", 10),
        ("Hi".encode(LE), 5),
    ],
)
def test_what_is_no_text_comes_whole_as_data(user_data, sap):
    event = message(data(user_data, sap))
    assert (event["data"], event["sap"], "text" in event) == (user_data.hex().upper(), sap, False)


@pytest.mark.parametrize(
    ("coding", "codec"),
    [
        (3, "latin-1"),
        (4, "iso8859-2"),
        (16, "iso8859-15"),
        (18, "utf-8"),
        (19, "utf-16"),
        (20, BE),
    ],
)
def test_defined_short_data(coding, codec):
    assert message(defined_short("Grüße".encode(codec), coding))["text"] == "Grüße"


def test_short_data_is_counted_in_bits():
    assert message(defined_short(HI_IN_SEVEN_BITS, 2, spare_bits=2))["text"] == "Hi"
    digits = message(defined_short(b"\x12\x30", 1, spare_bits=4))
    assert (digits["data"], digits["data_bits"]) == ("1230", 12)


def test_raw_short_data():
    first, block = defined_short(b"\xca\xfe", 0)
    assert message([with_byte(first, 0, 0x0E), block])["data"] == "CAFE"


def test_a_status_is_reported_once_however_often_it_asks_for_a_response():
    assert message([header([0x4E, 0xA0], [0x02, 0x01])] * 3)["status"] == 513


@pytest.mark.parametrize(
    ("coding", "content"), [(3, HI_IN_SEVEN_BITS), (4, b"Hi"), (7, b"\0H\0i")]
)
def test_unified_data_transport(coding, content):
    body = content.ljust(22, b"\0")
    body += (binascii.crc_hqx(body, 0) ^ 0xFFFF).to_bytes(2, "big")
    first, blocks = header([0, coding], [20 << 3 | 1, 0]), [(7, body[:12]), (7, body[12:])]
    assert message([first, *blocks])["text"] == "Hi"
    assert not Slot().hear([first, blocks[0], with_byte(blocks[1], 0, 1)])


def test_utf8_accepts_what_cpython_does():
    rng = random.Random(1)
    edges = b"A\x80\x8f\x90\x9f\xa0\xbf\xc0\xc2\xdf\xe0\xed\xee\xf0\xf4\xf5\xf8\xff"
    for _ in range(5000):
        sample = bytes(rng.choices(edges, k=rng.randrange(1, 5)))
        assert texts.utf8(sample).replace("\ufffd", "") == sample.decode(errors="ignore")
