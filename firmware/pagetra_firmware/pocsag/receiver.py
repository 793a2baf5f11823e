"""Starts the POCSAG monitor, or the pager.

Options: `bauds` (a list), `polarity` (auto, normal, inverted), `charset`, `kind`, and `kinds`
(a RIC, as a string, to its kind). With `pager`, also those in `pagetra_firmware.pager.receiver`.
"""

from pagetra_firmware.pocsag.monitor import Monitor
from pagetra_firmware.pocsag.words import BAUDS, POLARITIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from pagetra_firmware.protocols import Options

__all__ = ["BAUDS", "POLARITIES", "open_receiver"]


def open_receiver(source: str, rate_hz: int, options: "Options") -> Monitor:
    if options.get("pager"):
        from pagetra_firmware.pager.receiver import PagerReceiver

        return PagerReceiver(source, rate_hz, options)
    return Monitor(source, rate_hz, options)
