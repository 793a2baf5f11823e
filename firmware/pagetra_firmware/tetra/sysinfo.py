"""SYSINFO: the frequencies and location area of the cell, and whether it encrypts."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Event, Samples

SYSINFO_BITS = 124
BAND_HZ = 100_000_000
CARRIER_HZ = 25_000
OFFSETS_HZ = (0, 6250, -6250, 12_500)
# For each duplex index, the spacing in bands 0 to 9. Index 2 is simplex, in every band.
_SPACINGS_KHZ = {
    0: (0, 1600, 10_000, 10_000, 10_000, 10_000, 10_000, 0, 0, 0),
    1: (0, 4500, 0, 36_000, 7000, 0, 0, 0, 45_000, 45_000),
    3: (0, 0, 0, 8000, 8000, 0, 0, 0, 18_000, 18_000),
    4: (0, 0, 0, 18_000, 5000, 0, 30_000, 30_000, 0, 39_000),
    5: (0, 0, 0, 0, 9500, 0, 0, 0, 0, 0),
}
_SIMPLEX = 2


def duplex_spacing_hz(duplex_index: int, band: int) -> int | None:
    if duplex_index == _SIMPLEX:
        return 0
    spacings_khz = _SPACINGS_KHZ.get(duplex_index, ())
    if band < len(spacings_khz) and spacings_khz[band]:
        return 1000 * spacings_khz[band]
    return None


class SystemWatch:
    """Most blocks repeat the SYSINFO, so only the bits that matter are picked out and compared."""

    def __init__(self) -> None:
        self.system: Event = {}
        self._tuning = self._area = 0

    def put_downlink(self, event: "Event", carrier: int, extension: "int | None") -> None:
        """Add a carrier's frequency. Without an extension, band and offset are the cell's own."""
        if extension is not None or self._tuning:
            rest = self._tuning & 0x3FF if extension is None else extension
            event["downlink_hz"] = _frequencies(carrier << 10 | rest)["downlink_hz"]

    def add(self, block: "Samples", at: int) -> None:
        """Take the PDU that starts at byte `at`."""
        # Bits 4 to 25; then bits 82 to 95 and 122.
        tuning = (
            (block[at] & 15) << 18 | block[at + 1] << 10 | block[at + 2] << 2 | block[at + 3] >> 6
        )
        area = (block[at + 10] & 63) << 9 | block[at + 11] << 1 | block[at + 15] >> 5 & 1
        # Fill bits look like a SYSINFO that is all zeros.
        if tuning and (tuning != self._tuning or area != self._area):
            self._tuning, self._area = tuning, area
            system = _frequencies(tuning)
            system["location_area"] = area >> 1
            system["encrypted"] = bool(area & 1)
            if system != self.system:
                self.system = system


def _frequencies(tuning: int) -> "Event":
    """From carrier:12, band:4, offset:2, duplex index:3, reverse:1."""
    band = tuning >> 6 & 15
    downlink_hz = band * BAND_HZ + (tuning >> 10) * CARRIER_HZ + OFFSETS_HZ[tuning >> 4 & 3]
    frequencies = {"downlink_hz": downlink_hz}
    spacing_hz = duplex_spacing_hz(tuning >> 1 & 7, band)
    if spacing_hz is not None:
        frequencies["uplink_hz"] = downlink_hz + (spacing_hz if tuning & 1 else -spacing_hz)
    return frequencies
