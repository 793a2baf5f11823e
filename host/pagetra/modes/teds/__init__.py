"""TEDS on the host."""

from typing import Any

from pagetra.streams import Intake, Rates
from pagetra_firmware.teds.formats import BANDS, DEFAULT_BANDWIDTH


def intake(options: dict[str, Any]) -> Intake:
    _, rate_hz, _ = BANDS[options.get("bandwidth", DEFAULT_BANDWIDTH)]
    return {"iq": Rates.exactly(rate_hz)}
