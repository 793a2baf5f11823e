"""TEDS on the host."""

from typing import Any

from pagetra.receiving.streams import Intake, Rates
from pagetra_firmware.protocols import checked_options
from pagetra_firmware.teds.formats import BANDS

TUNING_STEP_HZ = 300


def intake(options: dict[str, Any]) -> Intake:
    _, rate_hz, _ = BANDS[checked_options("teds", options)["bandwidth"]]
    return {"iq": Rates.exactly(rate_hz)}
