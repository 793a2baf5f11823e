"""What `encode` is asked to send. Each mode reads the fields that it has a use for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    texts: tuple[str, ...] = ()
    rics: tuple[int, ...] = ()
    function: int | None = None
    is_numeric: bool = False
    baud: int = 1200
    charset: str = "US"
    preamble_bits: int = 576
    deviation_hz: float = 4500
    carrier_hz: int = 400_000_000
    src: int = 1001
    dst: int = 1002
    colour: int = 1
    mcc: int = 901
    mnc: int = 9999
    location_area: int = 1
    statuses: tuple[int, ...] = ()
    payload: bytes = b""
    slot: int = 2
    tch: str = "4.8"
    interleave: int = 1
    is_group: bool = False
    is_confirmed: bool = False
    code_rate: str | None = None
    bandwidth: int = 50
    qam: int = 4
    antennas: int = 1
