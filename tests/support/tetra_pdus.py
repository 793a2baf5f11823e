"""TETRA PDUs as strings of 0 and 1, written out field by field without the host's builders."""

import json

from pagetra_firmware.tetra.mac import Mac

HALF, FULL = 124, 268
NULL_PDU = "0000000000010000"
SRC, DST = 2001, 1001
SENDER, ADDRESS = f"01{SRC:024b}", f"001{DST:024b}"


def field(value, width):
    return f"{value:0{width}b}"


def octets(data):
    return "".join(field(byte, 8) for byte in data)


def packed(bits):
    bits = "".join(map(str, bits))
    return int(bits + "0" * (-len(bits) % 8), 2).to_bytes((len(bits) + 7) // 8)


def fcs(bits):
    register = 0xFFFFFFFF
    for bit in bits:
        register = (register << 1 & 0xFFFFFFFF) ^ (0x04C11DB7 if register >> 31 ^ int(bit) else 0)
    return field(register ^ 0xFFFFFFFF, 32)


def d_status(status, sender=SENDER):
    return "010" + "01000" + sender + field(status, 16) + "0"


def d_sds_data(user_bits, length=None, options="0"):
    length = len(user_bits) if length is None else length
    return "010" + "01111" + SENDER + "11" + field(length, 11) + user_bits + options


def d_setup(call_id, caller, priority=0, circuit_mode=0):
    service = field(circuit_mode, 3) + "0" + "01" + "00"
    fixed = field(call_id, 14) + "011100" + service + "110" + field(priority, 4)
    return "010" + "00111" + fixed + "1" + "001" + "01" + field(caller, 24) + "0"


def d_connect(call_id):
    return "010" + "00010" + field(call_id, 14) + "0111000000" + "0"


def d_tx_granted(call_id, talker):
    return (
        "010"
        + "01011"
        + field(call_id, 14)
        + "11000"
        + "1"
        + "01"
        + "01"
        + field(talker, 24)
        + "0"
    )


def d_release(call_id, cause):
    return "010" + "00110" + field(call_id, 14) + field(cause, 5) + "0"


def udata(pdu):
    return "0010" + pdu


def text_sdu(text):
    return udata(d_sds_data(octets(b"\x82\x00\x01\x01" + text.encode("latin-1"))))


def resource(sdu, address=ADDRESS, options="000", encryption=0, length=None):
    body = address + options + sdu
    fill = "" if length in (62, 63) else "1000000"[: -(13 + len(body)) % 8]
    length = (13 + len(body + fill)) // 8 if length is None else length
    return f"00{bool(fill):d}0{encryption:02b}0{length:06b}{body}{fill}"


def mac_end(data, options="00"):
    fill = "1000000"[: -(11 + len(options + data)) % 8]
    return f"011{bool(fill):d}0{(11 + len(options + data + fill)) // 8:06b}{options}{data}{fill}"


def block(*pdus, size=FULL):
    return ("".join(pdus) + NULL_PDU + "1").ljust(size, "0")[:size]


def fragmented(sdu, end_options="00", **header):
    blocks, rest = [resource(sdu[:225], length=63, **header)], sdu[225:]
    while len(rest) > 200:
        is_short = len(rest) < 264
        blocks.append(f"010{is_short:d}{rest}1".ljust(FULL, "0")[:FULL])
        rest = rest[264:]
    return [*blocks, block(mac_end(rest, end_options))]


def hear(blocks, mac=None, slot=1, first_frame=0):
    """Feed a block a frame through one buffer, which is overwritten after each."""
    mac, buffer, events = mac or Mac(), bytearray(40), []
    for frame_count, bits in enumerate(blocks, first_frame):
        data = packed(bits)
        buffer[: len(data)] = data
        events += mac.add_block(slot, frame_count, memoryview(buffer), len(bits))
        buffer[:] = b"\xff" * 40
    return events


def recorded_bursts(shared_data):
    """Other people's bursts, each with its type-1 blocks and its expected fields."""
    clips = json.loads((shared_data / "tetra" / "cells.expected.json").read_text())
    singles = json.loads((shared_data / "tetra" / "test_bursts.json").read_text())
    return [burst for clip in clips for burst in clip["bursts"]] + singles
