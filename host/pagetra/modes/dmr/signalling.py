"""What the test transmitter says: the payloads of bursts, with their checks.

The checks are computed here, not by the kernels, so that each side tests the other.
"""

import struct

import numpy as np

from pagetra.channel.bit_arrays import fields, remainder, unpacked
from pagetra.errors import InputError
from pagetra_firmware.dmr import datagrams, headers, link

Burst = tuple[int, bytes]  # data type, payload

RATES = {"1/2": link.RATE_1_2, "3/4": link.RATE_3_4, "1": link.RATE_1}
STYLES = ("motorola", "standard", "hytera")

_CHECK_MASKS = {
    link.VOICE_HEADER: 0x969696,
    link.TERMINATOR: 0x999999,
    link.CSBK: 0xA5A5,
    link.DATA_HEADER: 0xCCCC,
    link.RATE_1_2: 0x0F0,
    link.RATE_3_4: 0x1FF,
    link.RATE_1: 0x10F,
}
_RS_GENERATOR = (14, 56, 64)  # below x^3
_CALL_REPEATS = 2
_MAX_PACKET_BLOCKS = 127
_MAX_SHORT_DATA_BLOCKS = 63
_CRC32_BYTES = 4
_PREAMBLE = 0xBD  # the last block, and its opcode
_HYTERA_CODING = 1
_RADIO_NETWORK = 12
_GROUP_NETWORK = 225


def call(src: int, dst: int, is_group: bool) -> tuple[list[Burst], list[Burst]]:
    """The headers that open a voice call, and the terminators that close it."""
    control = bytes([0 if is_group else 3, 0, 0]) + _addresses(src, dst)
    parity = _reed_solomon_parity(control)

    def repeated(data_type: int) -> list[Burst]:
        check = (parity ^ _CHECK_MASKS[data_type]).to_bytes(3, "big")
        return [(data_type, control + check)] * _CALL_REPEATS

    return repeated(link.VOICE_HEADER), repeated(link.TERMINATOR)


def packet(
    src: int,
    dst: int,
    is_group: bool,
    user_data: bytes,
    rate: str = "3/4",
    is_confirmed: bool = True,
    *,
    sap: int = headers.SAP_IP,
    sequence: int = 0,
) -> list[Burst]:
    """A preamble, a header and the blocks.

    A confirmed packet that is like the last one, `sequence` included, is taken for its retry.
    """
    blocks, pad_bytes = _blocks(user_data, rate, is_confirmed, _MAX_PACKET_BLOCKS)
    header_format = headers.CONFIRMED if is_confirmed else headers.UNCONFIRMED
    start = [is_group << 7 | is_confirmed << 6 | pad_bytes & 0x10 | header_format]
    start.append(sap << 4 | pad_bytes & 0x0F)
    end = [0x80 | len(blocks), sequence % 8 << 4 | 8 if is_confirmed else 0]
    return _announced(bytes(start) + _addresses(src, dst) + bytes(end), blocks)


def text_packet(
    src: int,
    dst: int,
    is_group: bool,
    text: str,
    rate: str = "3/4",
    is_confirmed: bool = True,
    style: str = "motorola",
    *,
    sequence: int = 0,
) -> list[Burst]:
    if style not in STYLES:
        raise InputError(f"there is no text style {style}; give {', '.join(STYLES)}")
    if style == "hytera":
        return _hytera_packet(src, dst, is_group, text, rate, is_confirmed)
    if style == "motorola":
        port, payload = datagrams.MOTOROLA_TEXT_PORT, _motorola_text(text, is_group, sequence)
    else:
        port, payload = datagrams.STANDARD_TEXT_PORT, _utf16(text, "be")
    datagram = _datagram(src, dst, is_group, port, payload)
    return packet(src, dst, is_group, datagram, rate, is_confirmed, sequence=sequence)


def confirmed_block(data_type: int, serial: int, data: bytes) -> bytes:
    bits = np.concatenate([unpacked(data), fields((serial, 7))])
    check = remainder(bits, 0x259) ^ 0x1FF ^ _CHECK_MASKS[data_type]
    return (serial << 9 | check).to_bytes(2, "big") + data


def _hytera_packet(
    src: int, dst: int, is_group: bool, text: str, rate: str, is_confirmed: bool
) -> list[Burst]:
    user_data = b"\0\1" + _utf16(text, "le")
    blocks, pad_bytes = _blocks(user_data, rate, is_confirmed, _MAX_SHORT_DATA_BLOCKS)
    start = [is_group << 7 | is_confirmed << 6 | len(blocks) & 0x30 | headers.DEFINED_SHORT]
    start.append(headers.SAP_SHORT_DATA << 4 | len(blocks) & 0x0F)
    end = [_HYTERA_CODING << 2 | 1, 8 * pad_bytes]
    return _announced(bytes(start) + _addresses(src, dst) + bytes(end), blocks)


def _motorola_text(text: str, is_group: bool, sequence: int) -> bytes:
    flags = 0xA0 if is_group else 0xE0  # a group is not asked for a receipt
    rest = bytes([flags, 0, 0x80 | sequence & 0x1F, sequence & 0x60 | 4])
    rest += _utf16("\r\n" + text, "le")
    return len(rest).to_bytes(2, "big") + rest


def _utf16(text: str, byte_order: str) -> bytes:
    try:
        data = text.encode(f"utf-16-{byte_order}")
    except UnicodeEncodeError:
        raise InputError("the text is not valid Unicode; give it in UTF-8") from None
    # This keeps length fields from overflowing. The limit for the rate comes later.
    if len(data) > 0xFF00:
        raise InputError(f"a text of {len(text)} characters fits no packet; shorten it")
    return data


def _datagram(src: int, dst: int, is_group: bool, port: int, payload: bytes) -> bytes:
    dst_network = _GROUP_NETWORK if is_group else _RADIO_NETWORK
    hosts = bytes([_RADIO_NETWORK, *_address(src), dst_network, *_address(dst)])
    udp_bytes = 8 + len(payload)
    udp = struct.pack(">3H", port, port, udp_bytes)
    udp_check = _internet_checksum(hosts + struct.pack(">2H", 17, udp_bytes) + udp + payload)
    ip = struct.pack(">2B3H2B", 0x45, 0, 20 + udp_bytes, 0, 0, 64, 17)
    return ip + _internet_checksum(ip + hosts) + hosts + udp + udp_check + payload


def _internet_checksum(data: bytes) -> bytes:
    """Of an even number of bytes. It is never zero, which in UDP means that there is none."""
    return (0xFFFF - int.from_bytes(data, "big") % 0xFFFF).to_bytes(2, "big")


def _blocks(
    user_data: bytes, rate: str, is_confirmed: bool, max_blocks: int
) -> tuple[list[Burst], int]:
    """The blocks, and how many bytes of pad they hold."""
    if rate not in RATES:
        raise InputError(f"there is no rate {rate}; give {', '.join(RATES)}")
    data_type = RATES[rate]
    step = link.BLOCK_BYTES[data_type] - 2 * is_confirmed
    excess_bytes = len(user_data) + _CRC32_BYTES - max_blocks * step
    if excess_bytes > 0:
        raise InputError(
            f"the message is too long for a packet at rate {rate}; shorten it by "
            f"{excess_bytes} bytes (a character takes two)"
        )
    pad_bytes = -(len(user_data) + _CRC32_BYTES) % step
    data = _with_crc32(user_data + bytes(pad_bytes))
    pieces = [data[start : start + step] for start in range(0, len(data), step)]
    if is_confirmed:
        pieces = [confirmed_block(data_type, serial, piece) for serial, piece in enumerate(pieces)]
    return [(data_type, piece) for piece in pieces], pad_bytes


def _announced(header: bytes, blocks: list[Burst]) -> list[Burst]:
    is_group, addresses = header[0] >> 7, header[2:8]
    preamble = bytes([_PREAMBLE, 0, 0x80 | is_group << 6, 1 + len(blocks)]) + addresses
    return [_with_crc16(link.CSBK, preamble), _with_crc16(link.DATA_HEADER, header), *blocks]


def _addresses(src: int, dst: int) -> bytes:
    return _address(dst) + _address(src)


def _address(number: int) -> bytes:
    if not 0 <= number < 1 << 24:
        raise InputError(f"address {number} is out of range; give 0 to {(1 << 24) - 1}")
    return number.to_bytes(3, "big")


def _with_crc16(data_type: int, data: bytes) -> Burst:
    check = remainder(unpacked(data), 0x11021) ^ 0xFFFF ^ _CHECK_MASKS[data_type]
    return data_type, data + check.to_bytes(2, "big")


def _with_crc32(data: bytes) -> bytes:
    swapped = np.frombuffer(data, np.uint16).byteswap().tobytes()
    return data + remainder(unpacked(swapped), 0x104C11DB7).to_bytes(_CRC32_BYTES, "little")


def _reed_solomon_parity(data: bytes) -> int:
    register = 0
    for byte in data:
        feedback = byte ^ register >> 16
        taps = bytes(_field_product(feedback, factor) for factor in _RS_GENERATOR)
        register = (register & 0xFFFF) << 8 ^ int.from_bytes(taps, "big")
    return register


def _field_product(first: int, second: int) -> int:
    """In GF(256) modulo 0x11D."""
    product = 0
    for bit in reversed(range(8)):
        product = product << 1 ^ 0x11D * (product >> 7) ^ first * (second >> bit & 1)
    return product
