"""What the test transmitter says: type-1 blocks and the messages in them, a bit a byte."""

import numpy as np

from pagetra.channel.bit_arrays import Bits, fields, unpacked
from pagetra.errors import InputError
from pagetra_firmware.tetra import cmce, mac, sds, sysinfo

MAX_TEXT_BYTES = 251  # 2047 bits of user data, less the SDS-TL header

_RESOURCE_HEADER_BITS = 43
_FRAG_HEADER_BITS = 4
_END_HEADER_BITS = 13
_NULL_PDU = 0b0000_0000_0001_0000
_SSI_ADDRESS = 1
_BL_UDATA = 2
# Registration, de-registration, never minimum mode, system-wide services, circuit data.
_SERVICES = 0b1101_0101_0000
_AIR_ENCRYPTION = 0b10


def sysinfo_block(downlink_hz: int, location_area: int, encrypted: bool = False) -> Bits:
    band, carrier, offset = _channel_of(downlink_hz)
    duplex_index = next((i for i in range(8) if sysinfo.duplex_spacing_hz(i, band)), 0)
    return fields(
        (0b1000, 4),
        (carrier, 12),
        (band, 4),
        (offset, 2),
        (duplex_index, 3),
        (0, 3),  # uplink below downlink, no secondary control channels
        (4, 3),  # mobiles' power
        (0, 12 + 1 + 16),  # access limits, hyperframe
        (3, 2),  # the option is extended services,
        (0, 20),  # and there are none
        (_checked("location area", location_area, 14), 14),
        (0xFFFF, 16),  # all subscriber classes
        (_SERVICES | _AIR_ENCRYPTION * encrypted, 12),
    )


def null_block(bit_count: int) -> Bits:
    return _closed(np.zeros(0, np.uint8), bit_count)


def text_message(src: int, text: str, reference: int = 0) -> Bits:
    """The TM-SDU of an SDS-TL text, in Latin-1 where possible and otherwise in UTF-16."""
    coding, octets = _encoded(text)
    # A transfer that asks for no report, and has no forwarding address or timestamp.
    header = bytes([sds.TEXT_PROTOCOL, 0, _checked("message reference", reference, 8), coding])
    user_data = unpacked(header + octets)
    length = fields((cmce.VARIABLE_LENGTH, 2), (len(user_data), 11))
    return _cmce_sdu(cmce.D_SDS_DATA, src, np.concatenate([length, user_data]))


def status_message(src: int, status: int) -> Bits:
    """The TM-SDU of a D-STATUS."""
    return _cmce_sdu(cmce.D_STATUS, src, fields((_checked("status", status, 16), 16)))


def mac_blocks(dst: int, sdu: Bits, bit_count: int) -> list[Bits]:
    """Blocks of 124 or 268 bits, to be sent in this order in one slot of the frame."""
    room = bit_count - _RESOURCE_HEADER_BITS
    if len(sdu) <= room:
        length, has_fill = _extent(_RESOURCE_HEADER_BITS + len(sdu), bit_count)
        return [_block(_resource_header(dst, length, has_fill), sdu, has_fill, bit_count)]
    blocks = [np.concatenate([_resource_header(dst, mac.FIRST_FRAGMENT, False), sdu[:room]])]
    rest, room = sdu[room:], bit_count - _FRAG_HEADER_BITS
    while len(rest) > bit_count - _END_HEADER_BITS:
        header = fields((0b010, 3), (len(rest) < room, 1))
        blocks.append(_filled(np.concatenate([header, rest[:room]]), bit_count))
        rest = rest[room:]
    length, has_fill = _extent(_END_HEADER_BITS + len(rest), bit_count)
    header = fields((0b011, 3), (has_fill, 1), (0, 1), (length, 6), (0, 2))
    return [*blocks, _block(header, rest, has_fill, bit_count)]


def _channel_of(downlink_hz: int) -> tuple[int, int, int]:
    """The band, the carrier, and the number of the offset."""
    for offset, offset_hz in enumerate(sysinfo.OFFSETS_HZ):
        band, within_band_hz = divmod(downlink_hz - offset_hz, sysinfo.BAND_HZ)
        carrier, error_hz = divmod(within_band_hz, sysinfo.CARRIER_HZ)
        if not error_hz and 1 <= band <= 15:
            return band, carrier, offset
    raise InputError(
        f"{downlink_hz} Hz is not a TETRA channel; "
        "give a multiple of 6.25 kHz from 100 MHz to below 1600 MHz"
    )


def _encoded(text: str) -> tuple[int, bytes]:
    is_latin1 = all(character <= "\xff" for character in text)
    try:
        octets = text.encode("latin-1" if is_latin1 else "utf-16-be")
    except UnicodeEncodeError as error:
        raise InputError("the text is not valid Unicode; give it in UTF-8") from error
    if len(octets) > MAX_TEXT_BYTES:
        raise InputError(
            f"the text takes {len(octets)} bytes in {'Latin-1' if is_latin1 else 'UTF-16'}; "
            f"shorten it to {MAX_TEXT_BYTES}"
        )
    return sds.LATIN_1 if is_latin1 else sds.UTF_16, octets


def _cmce_sdu(pdu_type: int, src: int, body: Bits) -> Bits:
    header = fields(
        (_BL_UDATA, 4), (pdu_type, 8), (cmce.SENDER_SSI, 2), (_checked("sender", src, 24), 24)
    )
    no_options = fields((0, 1))
    return np.concatenate([header, body, no_options])


def _resource_header(dst: int, length: int, has_fill: bool) -> Bits:
    return fields(
        (0b00, 2),
        (has_fill, 1),
        (0, 4),  # grant position, encryption, random access
        (length, 6),
        (_SSI_ADDRESS, 3),
        (_checked("recipient", dst, 24), 24),
        (0, 3),  # no power control, slot grant or channel allocation
    )


def _extent(used_bits: int, bit_count: int) -> tuple[int, bool]:
    """A PDU's length in octets, and whether it needs fill bits to reach that."""
    return -(-used_bits // 8), used_bits % 8 != 0 and used_bits < bit_count


def _block(header: Bits, payload: Bits, has_fill: bool, bit_count: int) -> Bits:
    pdu = np.concatenate([header, payload])
    if has_fill:
        pdu = _filled(pdu, min(len(pdu) + -len(pdu) % 8, bit_count))
    return _closed(pdu, bit_count)


def _closed(pdus: Bits, bit_count: int) -> Bits:
    if bit_count - len(pdus) >= mac.NULL_PDU_BITS:
        pdus = np.concatenate([pdus, fields((_NULL_PDU, mac.NULL_PDU_BITS))])
    return _filled(pdus, bit_count)


def _filled(bits: Bits, bit_count: int) -> Bits:
    fill = np.zeros(bit_count - len(bits), np.uint8)
    fill[:1] = 1
    return np.concatenate([bits, fill])


def _checked(name: str, value: int, width: int) -> int:
    if not 0 <= value < 1 << width:
        raise InputError(f"{name} {value} is out of range; give 0 to {(1 << width) - 1}")
    return value
