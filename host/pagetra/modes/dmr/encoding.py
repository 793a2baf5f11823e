"""The DMR signal that `encode` writes: a base station, with the other slot idle."""

from pagetra.channel.bit_arrays import Bits
from pagetra.channel.link import Transmission
from pagetra.modes.dmr import RATE_HZ
from pagetra.modes.dmr.bursts import IDLE, SYMBOL_RATE, base_station_bits, burst, modulate
from pagetra.modes.dmr.request import Request
from pagetra.modes.dmr.signalling import call, packet, text_packet
from pagetra.modes.dmr.superframe import superframe

FM_BANDWIDTH_HZ = 12500
_CALL_SUPERFRAMES = 3
_IDLE_FRAMES = 3  # before and after, for receivers that are slow to lock


def transmit(request: Request) -> Transmission:
    bits = carrier_bits(request)
    return Transmission([modulate(bits)], RATE_HZ, 2 * SYMBOL_RATE, bits, FM_BANDWIDTH_HZ)


def carrier_bits(request: Request) -> Bits:
    idle = burst(*IDLE, request.colour)
    quiet = [idle] * _IDLE_FRAMES
    bursts = [*quiet, *(_data_bursts(request) or _call_bursts(request)), *quiet]
    return base_station_bits((one, idle) if request.slot == 1 else (idle, one) for one in bursts)


def _call_bursts(request: Request) -> list[Bits]:
    headers, terminators = call(request.src, request.dst, request.is_group)
    empty_speech = superframe(headers[0][1][:9], request.colour) * _CALL_SUPERFRAMES
    start, end = ([burst(*one, request.colour) for one in part] for part in (headers, terminators))
    return [*start, *empty_speech, *end]


def _data_bursts(request: Request) -> list[Bits]:
    parties = (request.src, request.dst, request.is_group)
    coding = (request.code_rate, request.is_confirmed)
    contents = [
        one
        for number, text in enumerate(request.texts)
        for one in text_packet(*parties, text, *coding, sequence=number)
    ]
    if request.payload:
        contents += packet(*parties, request.payload, *coding)
    return [burst(*one, request.colour) for one in contents]
