"""Writing a signal in any of the formats that can be read."""

import io
import sys
from pathlib import Path

import numpy as np

from pagetra.errors import InputError, cannot_write
from pagetra.outputs.console import tell
from pagetra.receiving.streams import Source
from pagetra.recordings.file_names import format_by_name, is_named_as_stereo_iq, rate_by_name
from pagetra.recordings.flipper import flipper_text
from pagetra.recordings.formats import (
    BIT_FORMATS,
    IQ_FORMATS,
    PIN_FORMATS,
    SOUND_FORMATS,
    check_format,
)
from pagetra.recordings.reading import DEFAULT_S16_RATE_HZ
from pagetra.recordings.recording import SOURCE_NAMES
from pagetra.recordings.samples import Block, checked_rate
from pagetra.recordings.sdr_files import sdriq_header

_BITS_PER_LINE = 64


def source_for_output(path: str, format: str | None = None, iq: bool = False) -> Source:
    """The kind of samples that an output holds. `iq` decides where it could hold either."""
    format = _output_format(path, format)
    if format in PIN_FORMATS or format in BIT_FORMATS:
        if iq:
            raise InputError(f"{format} cannot hold I/Q; leave out --iq, or choose cf32")
        return "pin" if format in PIN_FORMATS else "bits"
    return (
        "iq" if iq or format in (*IQ_FORMATS, "sdriq") or is_named_as_stereo_iq(path) else "audio"
    )


def rate_for_output(path: str, format: str | None, own_rate_hz: int) -> int:
    """For lack of a header a reader takes the rate from the name, or else must be told it."""
    format = _output_format(path, format)
    if format not in ("s16", *IQ_FORMATS):
        return own_rate_hz
    if named_rate_hz := rate_by_name(path):
        return named_rate_hz
    if (format, own_rate_hz) != ("s16", DEFAULT_S16_RATE_HZ):
        tell(f"the output has no header; decode it with --rate {own_rate_hz}")
    return own_rate_hz


def write_recording(
    path: str, samples: Block, source: Source, rate_hz: int, format: str | None = None
) -> None:
    """Write to a file, or to standard output for "-".

    Audio is real and I/Q complex, both within ±1. Bits and pin ticks are 0 or 1, one an element.
    """
    format = _output_format(path, format)
    if source != source_for_output(path, format, iq=source == "iq"):
        raise InputError(f"{format} cannot hold {SOURCE_NAMES[source]}; choose another --format")
    if source in ("audio", "iq"):
        checked_rate(rate_hz, path)
        samples = np.ascontiguousarray(samples, "<c8" if source == "iq" else "<f4")
    try:
        if format == "sigmf":
            _write_sigmf(path, samples, rate_hz)
        elif path == "-":
            sys.stdout.buffer.write(_content(samples, rate_hz, format))
            sys.stdout.buffer.flush()
        else:
            Path(path).write_bytes(_content(samples, rate_hz, format))
    except BrokenPipeError:
        # A reader that has had enough is nobody's mistake.
        raise
    except OSError as error:
        raise cannot_write(path, error) from error


def _output_format(path: str, format: str | None) -> str:
    check_format(format)
    format = format or ("s16" if path == "-" else format_by_name(path))
    if format is None:
        raise InputError(f"the name {path} shows no format; end it in .wav, or give --format")
    return format


def _write_sigmf(path: str, samples: Block, rate_hz: int) -> None:
    from pagetra.recordings.sigmf_files import write_sigmf

    if path == "-":
        raise InputError("SigMF cannot go to standard output; name a file, or choose cf32")
    write_sigmf(path, samples, rate_hz)


def _content(samples: Block, rate_hz: int, format: str) -> bytes:
    if format == "sub":
        return flipper_text(samples, rate_hz).encode()
    if format == "ticks":
        return np.packbits(samples.astype(np.uint8)).tobytes()
    if format == "ubits":
        return samples.astype(np.uint8).tobytes()
    if format == "bits":
        digits = (samples.astype(np.uint8) + ord("0")).tobytes()
        starts = range(0, len(digits), _BITS_PER_LINE)
        return b"".join(digits[start : start + _BITS_PER_LINE] + b"\n" for start in starts)

    values = samples[:, np.newaxis].view("<f4")
    if format in SOUND_FORMATS:
        from pagetra.recordings.sound_files import write_sound_file

        # In memory, the header gets its true length even if the output is a pipe.
        content = io.BytesIO()
        write_sound_file(content, _quantised(values, "int16"), rate_hz, format)
        return content.getvalue()
    if format == "sdriq":
        return sdriq_header(rate_hz) + _quantised(values, "<i2").tobytes()
    if format == "cf32":
        return values.tobytes()
    return _quantised(values, {"cu8": "u1", "cs8": "i1"}.get(format, "<i2")).tobytes()


def _quantised(values: Block, type_code: str) -> Block:
    limits = np.iinfo(type_code)
    centre = 0 if limits.min else limits.max / 2
    return np.asarray(np.rint(centre + values.clip(-1, 1) * (limits.max - centre)), type_code)
