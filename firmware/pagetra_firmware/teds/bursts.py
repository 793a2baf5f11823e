"""Decodes the burst that the modem holds."""

import pagetra_kernels as kernels
from pagetra_firmware.codes.turbo import TurboDecoder
from pagetra_firmware.teds.formats import MODES, NUMBER_BITS, Format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_kernels import State

# Ten iterations at most. The CRC stops a good block, and the threshold a block that is stuck.
_TURBO = {"algorithm": "max-log-map", "half_iterations": 20, "stop_mode": 3, "crc": True}


class BurstDecoder:
    """After a good `decode`, the payload is in `bits`."""

    def __init__(self, modem: "State", bandwidth: int) -> None:
        self._modem = modem
        self._formats = [Format(bandwidth, qam, rate) for qam, rate in MODES]
        largest = self._formats[-1]
        self._turbo = TurboDecoder(largest.k, _TURBO)
        self.soft = bytearray(largest.air_bits)
        self.bits = self._turbo.bits
        self.format = self._formats[0]
        self.number = 0

    def decode(self, antennas: int, is_locked: bool) -> bool:
        """The channel has been estimated for that many antennas."""
        header = kernels.teds_header(self._modem)
        mode, has_two = divmod(header >> NUMBER_BITS, 2)
        self.number = header & ((1 << NUMBER_BITS) - 1)
        is_plausible = mode < len(MODES) and has_two == antennas - 1
        if is_plausible and self._decode_as(self._formats[mode]):
            self.format = self._formats[mode]
            return True
        # A header has no CRC, and in a fade the payload may outlast it.
        is_untried = not is_plausible or self._formats[mode] is not self.format
        return is_locked and is_untried and self._decode_as(self.format)

    def _decode_as(self, format: Format) -> bool:
        kernels.teds_payload(self._modem, format.axis_bits, self.soft)
        soft = memoryview(self.soft)[: format.coded_bits]
        return bool(self._turbo.decode(soft, format.k, format.rate))
