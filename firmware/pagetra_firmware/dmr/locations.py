"""Positions: Motorola's LRRP, the one in unified data transport, and the one within a call."""

from pagetra_firmware.parsing.bit_reader import BitReader
from pagetra_firmware.parsing.positions import METRES_A_NAUTICAL_MILE, microdegrees, put_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event

_LRRP_REPORTS = (0x07, 0x0D, 0x13)  # In requests, the same tokens mean other things.
_IDENTITY, _SPEED, _HEADING, _RESULT, _VERSION = 0x22, 0x6C, 0x56, 0x37, 0x36
_SKIPPED_BYTES = {0x23: 1, 0x34: 5, 0x38: 0, 0x65: 1}  # identity, time, success, confidence
_CLIMB = 0x70
# What follows latitude and longitude: `a` is the altitude, and `n` a number that is skipped.
_SHAPES = {0x66: "", 0x51: "n", 0x69: "a", 0x6A: "an", 0x54: "na", 0x55: "nan"}
_MAX_INTEGER_BYTES = 3


def take_lrrp(payload: bytes, message: "Event") -> None:
    """Tokens have no length, so it stops at one that is unknown. Raises ValueError."""
    reader = BitReader(payload)
    facts: Event = {}
    if reader.take(8) not in _LRRP_REPORTS:
        return
    reader = reader.take_reader(min(8 * reader.take(8), reader.remaining))
    try:
        while reader.remaining and _take_token(reader, facts):
            pass
    finally:
        if "lat_micro" in facts:
            message.update(facts)


def _take_token(reader: BitReader, facts: "Event") -> bool:
    token = reader.take(8)
    if token in _SHAPES:
        lat_micro = (1 - 2 * reader.take(1)) * microdegrees(reader.take(31), 32, 33)
        put_position(facts, lat_micro, microdegrees(reader.take(32), 32, 32))
        for part in _SHAPES[token]:
            thousandths = _take_thousandths(reader, is_signed=part == "a")
            if part == "a":
                facts["altitude_m_milli"] = thousandths
    elif token == _SPEED:
        facts["speed_kmh_milli"] = _take_thousandths(reader, is_signed=False) * 36 // 10
    elif token == _HEADING:
        facts["heading_deg_milli"] = reader.take(8) * 2000 % 360_000
    elif token == _CLIMB:
        _take_thousandths(reader, is_signed=True)
    elif token in (_RESULT, _VERSION):
        _take_integer(reader)
    elif token == _IDENTITY or token in _SKIPPED_BYTES:
        reader.skip(8 * (reader.take(8) if token == _IDENTITY else _SKIPPED_BYTES[token]))
    else:
        return False
    return True


def _take_integer(reader: BitReader) -> "tuple[int, int]":
    """Its value and its count of bits. Each byte has seven, and says whether another follows."""
    value = 0
    for count in range(1, _MAX_INTEGER_BYTES + 1):
        is_more, value = reader.take(1), value << 7 | reader.take(7)
        if not is_more:
            return value, 7 * count
    raise ValueError("too long a number")


def _take_thousandths(reader: BitReader, is_signed: bool) -> int:
    whole, bit_count = _take_integer(reader)
    sign_bit = whole & 1 << bit_count - 1 if is_signed else 0
    fraction, fraction_bits = _take_integer(reader)
    size = 1000 * (whole - sign_bit) + ((2000 * fraction >> fraction_bits) + 1 >> 1)
    return -size if sign_bit else size


def take_unified_position(body: bytes, has_altitude: bool, message: "Event") -> None:
    """Some radios put an altitude where the time belongs. Raises ValueError."""
    reader = BitReader(body)
    is_encrypted, is_north, is_east, has_fix = [reader.take(1) for _ in range(4)]
    knots = reader.take(7)
    lat_micro = _take_angle(reader, 7) * (1 if is_north else -1)
    lon_micro = _take_angle(reader, 8) * (1 if is_east else -1)
    if is_encrypted or not has_fix or not put_position(message, lat_micro, lon_micro):
        return
    message["speed_kmh_milli"] = knots * METRES_A_NAUTICAL_MILE
    time_or_altitude = reader.take(14)
    if has_altitude:
        message["altitude_m_milli"] = 1000 * time_or_altitude
    elif reader.remaining:  # There is a second block.
        course = reader.take(23 + 9) & 0x1FF
        if course < 360:
            message["heading_deg_milli"] = 1000 * course


def _take_angle(reader: BitReader, degree_bits: int) -> int:
    degrees, minutes, fraction = reader.take(degree_bits), reader.take(6), reader.take(14)
    if minutes >= 60 or fraction >= 10_000:
        raise ValueError("not an angle")
    return 1_000_000 * degrees + (1_000_000 * minutes + 100 * fraction + 30) // 60


def take_call_position(link_control: bytes, event: "Event") -> bool:
    """Returns whether it holds one."""
    reader = BitReader(link_control)
    reader.skip(23)  # opcode, feature set and error
    lon_micro = microdegrees(reader.take(25), 25, 25)
    return put_position(event, microdegrees(reader.take(24), 24, 25), lon_micro)
