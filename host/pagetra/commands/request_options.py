"""The options that say what `encode` sends. Their defaults are those of `Request`."""

from typing import Any, BinaryIO

import click

from pagetra.commands.options import RIC, stacked
from pagetra.errors import InputError
from pagetra.modes.request import Request
from pagetra_firmware.pocsag.receiver import BAUDS
from pagetra_firmware.pocsag.text import CHARSETS

_MAX_PAYLOAD_BYTES = 1 << 18
# A signal is made whole in memory, so its length has to be bounded beforehand.
_MAX_MESSAGES = 1000
_MAX_CHARACTERS = 50_000


def _option(flag: str, field: str, help: str, **settings: Any) -> Any:
    default = getattr(Request(), field)
    shown = f"; default {default}" if default else ""
    return click.option(flag, field, help=f"{help}{shown}.", **settings)


def _bits(count: int) -> click.IntRange:
    return click.IntRange(0, (1 << count) - 1)


request_options = stacked(
    _option("--text", "texts", "A message; may be repeated", multiple=True),
    _option("--ric", "rics", "POCSAG: the address; may be repeated", type=RIC, multiple=True),
    _option("--function", "function", "POCSAG: default by the kind of page", type=_bits(2)),
    _option("--numeric", "is_numeric", "POCSAG: send digits", is_flag=True),
    _option("--baud", "baud", "POCSAG: bit rate", type=click.Choice(BAUDS)),
    _option("--charset", "charset", "POCSAG: letters", type=click.Choice(list(CHARSETS), False)),
    _option("--preamble", "preamble_bits", "POCSAG: bits", type=click.IntRange(0, 10_000)),
    _option("--deviation", "deviation_hz", "POCSAG: hertz", type=click.IntRange(500, 7000)),
    _option("--src", "src", "The sender", type=_bits(24)),
    _option("--dst", "dst", "The recipient", type=_bits(24)),
    _option("--colour", "colour", "Colour code", type=_bits(6)),
    _option("--mcc", "mcc", "TETRA: country", type=_bits(10)),
    _option("--mnc", "mnc", "TETRA: network", type=_bits(14)),
    _option("--location-area", "location_area", "TETRA: area", type=_bits(14)),
    _option("--status", "statuses", "TETRA: a status; may repeat", type=_bits(16), multiple=True),
    _option("--payload", "payload", "A file to send as data", type=click.File("rb")),
    _option("--slot", "slot", "The slot for that data", type=click.IntRange(1, 4)),
    _option("--tch", "tch", "TETRA: its rate", type=click.Choice(["7.2", "4.8", "2.4"])),
    _option("--interleave", "interleave", "TETRA: its depth", type=click.Choice([1, 4, 8])),
    _option("--group", "is_group", "DMR: --dst is a group", is_flag=True),
    _option("--confirmed", "is_confirmed", "DMR: confirmed data", is_flag=True),
    _option(
        "--code-rate",
        "code_rate",
        "DMR: 1/2, 3/4 (default) or 1. TEDS: 1/2 (default) or 2/3",
        type=click.Choice(["1/2", "2/3", "3/4", "1"]),
    ),
    _option("--bandwidth", "bandwidth", "TEDS: kHz", type=click.Choice([25, 50, 100, 150])),
    _option("--qam", "qam", "TEDS: constellation", type=click.Choice([4, 16, 64])),
    _option("--antennas", "antennas", "TEDS: transmit antennas", type=click.Choice([1, 2])),
)


def gather_request(given: dict[str, Any], carrier_hz: int) -> Request:
    fields = {name: value for name, value in given.items() if value is not None}
    if "payload" in fields:
        fields["payload"] = _read_payload(fields["payload"])
    request = Request(**fields, carrier_hz=carrier_hz)
    _check_size(request)
    return request


def _check_size(request: Request) -> None:
    if max(len(request.rics), len(request.texts) + len(request.statuses)) > _MAX_MESSAGES:
        raise InputError(f"a signal holds at most {_MAX_MESSAGES} messages; make several files")
    copies = max(1, len(request.rics)) if len(request.texts) == 1 else 1
    if copies * sum(map(len, request.texts)) > _MAX_CHARACTERS:
        raise InputError(
            f"a signal holds at most {_MAX_CHARACTERS} characters; make several files"
        )


def _read_payload(file: BinaryIO) -> bytes:
    payload = file.read(_MAX_PAYLOAD_BYTES + 1)
    if not 0 < len(payload) <= _MAX_PAYLOAD_BYTES:
        raise InputError(f"a payload is 1 to {_MAX_PAYLOAD_BYTES} bytes; choose another file")
    return payload
