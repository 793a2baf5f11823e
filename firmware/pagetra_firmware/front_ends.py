"""What each front end delivers, and which protocols can be received from that."""

# The sources are those of `pagetra_firmware.protocols`.
SOURCES = {"sx127x": "pin", "cc1101": "pin", "pin": "pin", "adc": "audio", "iq": "iq"}

# Each is a multiple of 2400, the grain in which a Pico reads.
_RATES_HZ = {
    "pocsag": {"pin": 76800, "audio": 19200},
    "tetra": {"iq": 36000},
    "dmr": {"audio": 24000, "iq": 24000},
}


def capture_rate_hz(mode: str, front_end: str) -> int:
    """Raises ValueError, with the cure, if the two cannot work together."""
    rates_hz = _RATES_HZ.get(mode)
    if not rates_hz:
        raise ValueError(f"{mode} cannot be received on air; use `pagetra decode`")
    if SOURCES[front_end] not in rates_hz:
        suitable = " or ".join(sorted(name for name in SOURCES if SOURCES[name] in rates_hz))
        raise ValueError(
            f"front end {front_end} cannot receive {mode}; give --front-end {suitable}"
        )
    return rates_hz[SOURCES[front_end]]
