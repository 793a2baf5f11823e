"""POCSAG on the host."""

from pagetra.streams import Intake, Rates

PIN_RATE_HZ = 76800

INTAKE: Intake = {
    "audio": Rates(preferred_hz=24000, lowest_hz=8000, highest_hz=100_000),
    "iq": Rates(preferred_hz=24000, lowest_hz=22050, highest_hz=25600),
    "pin": Rates.exactly(PIN_RATE_HZ),
}
