"""What a file's name says about it, by the habits of gqrx, SDR#, SDR++, rtl_433 and people."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import PurePath

from pagetra.errors import InputError
from pagetra.recordings.formats import FORMATS
from pagetra.recordings.samples import HIGHEST_RATE_HZ, LOWEST_RATE_HZ

_FORMAT_BY_EXTENSION = {format: format for format in FORMATS} | {
    "raw": "s16",
    "pcm": "s16",
    "aif": "aiff",
    "sigmf-meta": "sigmf",
    "sigmf-data": "sigmf",
    "complex16u": "cu8",
    "complex16s": "cs8",
    "c8": "cs8",
    "c16": "cs16",
    "sc16": "cs16",
    "fc32": "cf32",
    "cfile": "cf32",
    "complex": "cf32",
}
_GQRX_IQ = re.compile(r"gqrx_\d{8}_\d{6}_(?P<centre_hz>\d+)_(?P<rate_hz>\d+)_fc")
_STEREO_IQ = re.compile(r"sdrsharp_.*_iq|_iq$|baseband_\d+hz")
_QUANTITY = re.compile(
    r"(?<![^\W_])((?:0|[1-9]\d{0,8})(?:[.,]\d{1,6})?)([km]?)(sps|hz|)(?![^\W_])"
)
_UTC_START = re.compile(r"(?:gqrx_(?=.{15}_)|sdrsharp_(?=.{15}z))((?:19[89]|2\d\d)\d{5}_\d{6})")
_LOCAL_START = re.compile(r"\dhz_(\d\d-\d\d-\d\d_\d\d-\d\d-2\d{3})")
_LOWEST_CENTRE_HZ = 25_000_000  # Below it, a number may be the rate.
# These need no unit. 192000 is not among them, because it is also a time of day.
_SOUND_CARD_RATES_HZ = (8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000)


def format_by_name(path: str) -> str | None:
    name = PurePath(path.lower())
    if name.suffix == ".raw" and _GQRX_IQ.search(name.stem):
        return "cf32"
    return _FORMAT_BY_EXTENSION.get(name.suffix[1:])


def is_named_as_stereo_iq(path: str) -> bool:
    return bool(_STEREO_IQ.search(PurePath(path.lower()).stem))


def centre_by_name(path: str) -> int | None:
    stem = PurePath(path.lower()).stem
    if gqrx := _GQRX_IQ.search(stem):
        return int(gqrx["centre_hz"])
    named_hz = {
        _hertz(number, prefix)
        for number, prefix, unit in _QUANTITY.findall(stem)
        if unit == "hz" or (prefix, unit) == ("m", "")
    }
    centres_hz = [hertz for hertz in named_hz if hertz >= _LOWEST_CENTRE_HZ]
    return centres_hz[0] if len(centres_hz) == 1 else None


def start_by_name(path: str) -> datetime | None:
    """gqrx and SDR# write UTC. SDR++ writes local time, which is taken to be this computer's."""
    stem = PurePath(path.lower()).stem
    with suppress(ValueError, OSError):
        if found := _UTC_START.search(stem):
            return datetime.strptime(found[1], "%Y%m%d_%H%M%S").replace(tzinfo=UTC)
        if found := _LOCAL_START.search(stem):
            return datetime.strptime(found[1], "%H-%M-%S_%d-%m-%Y").astimezone(UTC)
    return None


def _hertz(number: str, prefix: str) -> int:
    return round(float(number.replace(",", ".")) * {"": 1, "k": 1e3, "m": 1e6}[prefix])


def rate_by_name(path: str) -> int | None:
    stem = PurePath(path.lower()).stem
    if gqrx := _GQRX_IQ.search(stem):
        return int(gqrx["rate_hz"])
    rates_hz = set()
    for number, prefix, unit in _QUANTITY.findall(stem):
        hertz = _hertz(number, prefix)
        # To rtl_433, "k" and "sps" mark the rate, and "M" and "Hz" the tuning.
        is_marked = unit == "sps" or (prefix, unit) == ("k", "")
        if is_marked or hertz in _SOUND_CARD_RATES_HZ:
            rates_hz.add(hertz)
    plausible_hz = sorted(
        hertz for hertz in rates_hz if LOWEST_RATE_HZ <= hertz <= HIGHEST_RATE_HZ
    )
    if len(plausible_hz) > 1:
        choices = " or ".join(map(str, plausible_hz))
        raise InputError(f"the name {path} suggests {choices} samples/s; say which with --rate")
    return plausible_hz[0] if plausible_hz else None
