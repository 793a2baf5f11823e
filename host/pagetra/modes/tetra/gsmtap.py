"""Decoded blocks as a pcap file of GSMTAP datagrams, which Wireshark dissects."""

import struct
from pathlib import Path
from typing import Any

from pagetra.errors import cannot_write
from pagetra.outputs.overwriting import check_is_earlier_output

_CHANNELS = {"BSCH": 1, "AACH": 2, "SCH/HD": 4, "SCH/F": 5, "BNCH": 6, "STCH": 7}
_GSMTAP_VERSION = 2
_GSMTAP_HEADER_WORDS = 4
_GSMTAP_TETRA = 5
_GSMTAP_PORT = 4729
_FRAMES_PER_MULTIFRAME = 18

_PCAP_MAGIC = 0xA1B2C3D4
_PCAP_RAW_IP = 101
_LOOPBACK = bytes([127, 0, 0, 1])
_UDP = 17


class GsmtapCapture:
    """A tap. Each packet is flushed, so that Wireshark can follow the file or a named pipe."""

    def __init__(self, path: str) -> None:
        self.options = {"blocks": True}
        self._path = path
        try:
            check_is_earlier_output(path, struct.pack("<I", _PCAP_MAGIC), "pcap")
            self._file = Path(path).open("wb", buffering=0)  # noqa: SIM115
        except OSError as error:
            raise cannot_write(self._path, error) from error
        self._write(struct.pack("<IHHiIII", _PCAP_MAGIC, 2, 4, 0, 0, 0xFFFF, _PCAP_RAW_IP))

    def take(self, event: dict[str, Any]) -> None:
        if event["type"] == "block":
            packet = _ipv4(_udp(_gsmtap(event)))
            seconds, microseconds = divmod(max(0, round(event["t"] * 1e6)), 1_000_000)
            record = struct.pack("<4I", seconds, microseconds, len(packet), len(packet))
            self._write(record + packet)

    def close(self) -> None:
        self._file.close()

    def _write(self, data: bytes) -> None:
        try:
            self._file.write(data)
        except OSError as error:
            raise cannot_write(self._path, error) from error


def _gsmtap(block: dict[str, Any]) -> bytes:
    """Slots count from 0 here, and so do the frames of the hyperframe."""
    frame_number = (block["multiframe"] - 1) * _FRAMES_PER_MULTIFRAME + block["frame"] - 1
    header = struct.pack(
        ">BBBB4xIB3x",  # no channel number, level, SNR, antenna or subslot
        _GSMTAP_VERSION,
        _GSMTAP_HEADER_WORDS,
        _GSMTAP_TETRA,
        block["slot"] - 1,
        frame_number,
        _CHANNELS[block["channel"]],
    )
    return header + bytes.fromhex(block["data"])[: (block["bit_count"] + 7) // 8]


def _udp(payload: bytes) -> bytes:
    return struct.pack(">4H", _GSMTAP_PORT, _GSMTAP_PORT, 8 + len(payload), 0) + payload


def _ipv4(payload: bytes) -> bytes:
    start = struct.pack(">BxH4xBB", 0x45, 20 + len(payload), 64, _UDP)
    addresses = 2 * _LOOPBACK
    checksum = -sum(struct.unpack(">9H", start + addresses)) % 0xFFFF
    return start + struct.pack(">H", checksum) + addresses + payload
