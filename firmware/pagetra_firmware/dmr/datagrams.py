"""UDP over IP, plain or compressed, and the text and location services on it.

Each `take_` function adds what it can read to a message, and raises ValueError if the data
ends too soon.
"""

from pagetra_firmware.dmr import locations, texts
from pagetra_firmware.parsing import charsets
from pagetra_firmware.parsing.bit_reader import BitReader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event

MOTOROLA_TEXT_PORT = 4007
STANDARD_TEXT_PORT = 5016
_LOCATION_PORT = 4001
_PORTS_BY_INDEX = {1: STANDARD_TEXT_PORT, 2: 5017, 95: _LOCATION_PORT, 98: MOTOROLA_TEXT_PORT}

_IP_HEADER_BYTES = 20
_UDP_HEADER_BYTES = 8
_UDP = 17
_BIG_ENDIAN_LINE_BREAK = b"\0\r\0\n"

_MOTOROLA_TEXT = 0x00
_MOTOROLA_RECEIPT = 0x1F
_MOTOROLA_UTF16 = 4


def take_ip(body: bytes, size_bytes: int, message: "Event") -> None:
    """`body` includes the pad, since senders miscount it. UDP's own length is trusted first."""
    if len(body) < _IP_HEADER_BYTES or body[0] >> 4 != 4:
        return
    start = 4 * (body[0] & 0x0F)
    is_later_fragment = _word_at(body, 6) & 0x1FFF
    if body[9] != _UDP or start < _IP_HEADER_BYTES or is_later_fragment:
        return
    end = start + _word_at(body, start + 4)
    if not start + _UDP_HEADER_BYTES <= end <= len(body):
        end = size_bytes
    message["src_port"], message["dst_port"] = _word_at(body, start), _word_at(body, start + 2)
    _take_service(body[start + _UDP_HEADER_BYTES : end], message)


def take_compressed(data: bytes, message: "Event") -> None:
    indices = _word_at(data, 3)
    start = 5
    for name, index in (("src_port", indices >> 8 & 0x7F), ("dst_port", indices & 0x7F)):
        if not index:
            message[name] = _word_at(data, start)
            start += 2
        elif index in _PORTS_BY_INDEX:
            message[name] = _PORTS_BY_INDEX[index]
    _take_service(data[start:], message)


def _take_service(payload: bytes, message: "Event") -> None:
    for port in (message.get("dst_port"), message.get("src_port")):
        if port == MOTOROLA_TEXT_PORT:
            return _take_motorola(payload, message)
        if port == STANDARD_TEXT_PORT:
            return _take_standard(payload, message)
        if port == _LOCATION_PORT:
            return locations.take_lrrp(payload, message)


def _take_standard(payload: bytes, message: "Event") -> None:
    # Some radios send a big-endian line break, and then go on in the other order.
    has_prefix = payload.startswith(_BIG_ENDIAN_LINE_BREAK)
    if has_prefix:
        payload = payload[len(_BIG_ENDIAN_LINE_BREAK) :]
    message["text"] = texts.utf16_of_either_order(payload, not has_prefix)


def _take_motorola(payload: bytes, message: "Event") -> None:
    # The length is passed over: UDP has given it already.
    reader = BitReader(payload)
    reader.skip(16)
    has_extension = reader.take(1)
    reader.skip(2)
    kind = reader.take(5)
    if kind not in (_MOTOROLA_TEXT, _MOTOROLA_RECEIPT):
        return
    reader.skip(8 * reader.take(8))  # an address
    extension = []
    while has_extension:
        has_extension = reader.take(1)
        extension.append(reader.take(7))
    second = extension[1] if len(extension) > 1 else _MOTOROLA_UTF16
    if extension:
        message["reference"] = second & 0x60 | extension[0] & 0x1F
    rest = payload[len(payload) - reader.remaining // 8 :]
    if kind == _MOTOROLA_RECEIPT:
        message["receipt"] = True
    elif second & 0x1F == _MOTOROLA_UTF16 or texts.evident_byte_order(rest) is False:
        message["text"] = texts.utf16(rest, False)
    elif texts.is_printable(texts.trimmed(charsets.decode_latin1(rest))):
        message["text"] = charsets.decode_latin1(rest)


def _word_at(data: bytes, index: int) -> int:
    if index + 2 > len(data):
        raise ValueError("too few bytes")
    return data[index] << 8 | data[index + 1]
