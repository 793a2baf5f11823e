"""POCSAG on the host."""

from pagetra.streams import Intake, Rates
from pagetra_firmware.pager.receiver import RATES_HZ

PIN_RATE_HZ = 76800

INTAKE: Intake = {
    "audio": Rates(preferred_hz=24000, lowest_hz=8000, highest_hz=100_000),
    "iq": Rates(preferred_hz=24000, lowest_hz=22050, highest_hz=25600),
    "pin": Rates.exactly(PIN_RATE_HZ),
}
PAGER_INTAKE: Intake = {source: Rates.exactly(RATES_HZ[source]) for source in INTAKE}
