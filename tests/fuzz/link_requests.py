"""A good request for every command, to be spoiled."""

from fuzz.mutation import spoiled_value
from fuzz.signals import SIGNALS
from pagetra_firmware.codes.turbo import DEFAULTS
from pagetra_firmware.settings.values import default_settings

_PAGER = {"pager": True, "rics": [8], "bauds": [1200], "wake_bits": 544, "bsb_lead_us": 100}
_PAGES = {"polarity": "auto", "charset": "DE", "kind": "auto", "kinds": {"8": "skyper"}}
# Each code's options, and the size of a block.
_CODES = {
    "bch": ({}, 32),
    "viterbi": ({"traceback": 32}, 176),
    "turbo": ({**DEFAULTS, "k": 40, "rate": "1/3", "scale": [20, 29], "crc": True}, 129),
    "trellis": ({"crc": True}, 98),
}


def good_requests(rng, front_end):
    """Each command's fields and payload. `feed` holds the start of what `open` asks for."""
    signal = rng.choice(SIGNALS)
    options = signal.options | (_PAGES if signal.mode == "pocsag" else {})
    options |= {**_PAGER, "warm_up_us": 500} if "pager" in options else {}
    opening = {"protocol": signal.mode, "source": signal.source, "rate_hz": signal.rate_hz}
    code, (code_options, size) = rng.choice(list(_CODES.items()))
    timing = rng.choice([{"block_bytes": 256}, {"code": code, "k": 40}])
    changes = rng.choice([default_settings(front_end), _PAGER, _PAGES])
    return {
        "hello": ({}, b""),
        "open": ({**opening, "options": options}, b""),
        "feed": ({}, signal.clean()[:2048]),
        "bench": ({**timing, "repeats": 2}, rng.randbytes(size)),
        "flush": ({}, b""),
        "upload": ({"offset": 0, "total_bytes": size}, rng.randbytes(size)),
        "code": ({"code": code, "options": code_options, "uploaded": True}, b""),
        "settings": ({"changes": changes, "reset": True}, b""),
        "clock": ({"time_ms": 1_700_000_000_000}, b""),
        "record": ({"on": rng.random() < 0.3}, b""),
        "probe": ({"trim_hz": 500}, b""),
        "status": ({}, b""),
        "system": ({}, b""),
        "log": ({"after": 0}, b""),
    }


def spoiled_requests(rng, front_end):
    """Mostly in their proper order, so that a bad value that was let in is then used."""
    requests = list(good_requests(rng, front_end).items())
    if rng.random() < 0.2:
        rng.shuffle(requests)
    for command, (fields, payload) in requests:
        if rng.random() < 0.7:
            inner = next((name for name in ("options", "changes") if name in fields), None)
            if inner and rng.random() < 0.8:
                fields = {**fields, inner: spoiled_value(rng, fields[inner])}
            elif isinstance(spoiled := spoiled_value(rng, fields), dict):
                fields = spoiled
        if rng.random() < 0.15:
            payload = rng.randbytes(rng.choice([0, 1, 3, 98, 2047]))
        yield {"command": command, **fields, "payload": payload}
