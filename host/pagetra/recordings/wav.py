"""WAV, read in one pass. libsndfile cannot follow a pipe that we have looked into, and it
trusts lengths that recorders often get wrong."""

import re
import struct
from collections.abc import Iterator

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput
from pagetra.recordings import pcm
from pagetra.recordings.auxi import read_auxi
from pagetra.recordings.samples import Samples, checked_channels

LONGEST_HEADER_BYTES = 16 << 20
MOST_CHUNKS = 100

_KEPT_CHUNK_BYTES = {b"fmt ": 40, b"ds64": 40, b"auxi": 1 << 16}
_TAG_INTEGER, _TAG_FLOAT, _TAG_A_LAW, _TAG_MU_LAW, _TAG_EXTENSIBLE = 1, 3, 6, 7, 0xFFFE
_ENCODING_BY_TAG_AND_BYTES = {
    (_TAG_INTEGER, 1): pcm.numpy_encoding("u1"),
    (_TAG_INTEGER, 2): pcm.numpy_encoding("<i2"),
    (_TAG_INTEGER, 3): pcm.INT24,
    (_TAG_INTEGER, 4): pcm.numpy_encoding("<i4"),
    (_TAG_FLOAT, 4): pcm.numpy_encoding("<f4"),
    (_TAG_FLOAT, 8): pcm.numpy_encoding("<f8"),
    (_TAG_A_LAW, 1): pcm.A_LAW,
    (_TAG_MU_LAW, 1): pcm.MU_LAW,
}
_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")
_NEEDED_CHUNK_NAME = re.compile(rb"fmt |data")
# A writer that cannot seek back leaves a length of about 2 or 4 GiB.
_UNKNOWN_LENGTH_BYTES = 0x7FFF0000


def read_wav(file: ByteInput) -> Samples | None:
    """None, with nothing consumed, for a compressed or big-endian file."""
    if file.peek(4) == b"RIFX":
        return None
    chunks, data_start, data_bytes = _find_data(file)
    description = chunks.get(b"fmt ", b"")
    if len(description) < 16:
        raise _damaged(file, "does not describe its samples")
    tag, channels, rate_hz, _, sample_bytes, bits = struct.unpack_from("<HHIIHH", description)
    if tag == _TAG_EXTENSIBLE:
        tag = int.from_bytes(description[24:26], "little")
    # The stated size of a sample is often wrong; it only tells when 24 bits are padded to 32.
    value_bytes = 4 if (bits, sample_bytes) == (24, 4 * channels) else (bits + 7) // 8
    encoding = _ENCODING_BY_TAG_AND_BYTES.get((tag, value_bytes))
    if encoding is None:
        return None
    if b"ds64" in chunks:
        data_bytes = int.from_bytes(chunks[b"ds64"][8:16], "little")

    checked_channels(channels, file.name)
    file.skip(data_start)
    blocks = pcm.PcmBlocks(_data(file, data_bytes), encoding, channels, file.notes)
    centre_hz, start = read_auxi(chunks.get(b"auxi", b""))
    return Samples(blocks, channels, rate_hz, encoding.full_scale, False, centre_hz, start)


def _find_data(file: ByteInput) -> tuple[dict[bytes, bytes], int, int]:
    """The chunks that describe the samples, where those start, and their stated length."""
    chunks: dict[bytes, bytes] = {}
    position = 12
    for _ in range(MOST_CHUNKS):
        header = file.peek(position + 8)[position:]
        name, length = header[:4], int.from_bytes(header[4:], "little")
        body = position + 8
        if name == b"data":
            return chunks, body, length
        if name in _KEPT_CHUNK_BYTES:
            chunks[name] = file.peek(body + min(length, _KEPT_CHUNK_BYTES[name]))[body:]
        position = body + length
        if length % 2 and not _is_chunk_at(file, position):
            # An odd length is followed by a padding byte, unless the writer forgot it.
            position += 1
        if not _is_chunk_at(file, position):
            # The length was wrong.
            found = _NEEDED_CHUNK_NAME.search(file.peek(body + (1 << 16)), body)
            if not found:
                break
            position = found.start()
    raise _damaged(file, "leads to no samples")


def _is_chunk_at(file: ByteInput, position: int) -> bool:
    return position < LONGEST_HEADER_BYTES and bool(
        _CHUNK_NAME.match(file.peek(position + 4), position)
    )


def _data(file: ByteInput, stated_bytes: int) -> Iterator[bytes]:
    missing_bytes = stated_bytes
    for block in file.blocks(stated_bytes):
        missing_bytes -= len(block)
        yield block
    if missing_bytes:
        if stated_bytes < _UNKNOWN_LENGTH_BYTES:
            file.notes.append(f"the file is cut short, {missing_bytes} bytes before its end")
    elif not _is_trailer(file.peek(9), is_padded=stated_bytes % 2 == 1):
        # The recorder stopped before it could update the length.
        yield from file.blocks()


def _is_trailer(start: bytes, *, is_padded: bool) -> bool:
    """Whether what follows the stated length is nothing, or tags rather than more samples."""
    if is_padded and start[:1] == b"\0":
        start = start[1:]
    length = int.from_bytes(start[4:8], "little")
    is_chunk = bool(_CHUNK_NAME.match(start)) and length < LONGEST_HEADER_BYTES
    return not start or is_chunk or start.startswith((b"ID3", b"TAG"))


def _damaged(file: ByteInput, fault: str) -> InputError:
    return InputError(
        f"{file.name}: the WAV header {fault}; "
        "if they are there, read them with --format s16 and --rate"
    )
