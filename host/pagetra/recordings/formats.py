"""The formats' names, and how content shows which one a file has."""

import re

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput
from pagetra.files.text_files import decode_text
from pagetra.recordings.sdr_files import starts_as_sdriq

SOUND_FORMATS = ("wav", "flac", "ogg", "aiff", "mp3")
IQ_FORMATS = ("cu8", "cs8", "cs16", "cf32")
PIN_FORMATS = ("sub", "ticks")
BIT_FORMATS = ("bits", "ubits")
FORMATS = (*SOUND_FORMATS, "sigmf", "sdriq", *PIN_FORMATS, "s16", *IQ_FORMATS, *BIT_FORMATS)

_SIGNATURE_BYTES = 300
_SIGNATURES = {
    "wav": rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    "flac": rb"fLaC",
    "ogg": rb"OggS",
    "aiff": rb"FORM....AIF[FC]",
    "mp3": rb"ID3[\2-\4]\0",
    # An archive is a tar file.
    "sigmf": rb".{257}ustar",
}
_TEXT_SIGNATURES = {
    "sub": r"\s*Filetype:\s*Flipper",
    "sigmf": r'\s*\{\s*"(global|captures|annotations)"',
}

_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def check_format(format: str | None) -> None:
    if format is not None and format not in FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")


def format_by_content(file: ByteInput) -> str | None:
    start = file.peek(_SIGNATURE_BYTES)
    for format, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return format
    for format, text_signature in _TEXT_SIGNATURES.items():
        if re.match(text_signature, decode_text(start)):
            return format
    if starts_as_sdriq(start):
        return "sdriq"
    return "mp3" if _starts_with_mp3_frames(file) else None


def _starts_with_mp3_frames(file: ByteInput) -> bool:
    """Quiet raw audio often looks like one frame header, so three must follow one another."""
    position = 0
    for _ in range(3):
        frame_bytes = _mp3_frame_bytes(int.from_bytes(file.peek(position + 3)[position:], "big"))
        if not frame_bytes:
            return False
        position += frame_bytes
    # A steady level repeats any pattern, this one too.
    return len(set(file.peek(position))) > 4


def _mp3_frame_bytes(header: int) -> int:
    """The length of a layer III frame from its first 24 bits, or 0 if they start none."""
    version, kbps_index, rate_index = header >> 11 & 3, header >> 4 & 15, header >> 2 & 3
    if header & 0xFFE600 != 0xFFE200 or version == 1 or rate_index == 3:
        return 0
    rate_hz = (44100, 48000, 32000)[rate_index] // {3: 1, 2: 2, 0: 4}[version]
    samples, kbps = (1152, _MPEG1_KBPS) if version == 3 else (576, _MPEG2_KBPS)
    frame_bytes = samples * kbps[kbps_index] * 125 // rate_hz
    return frame_bytes and frame_bytes + (header >> 1 & 1)
