"""SigMF, as a pair of files or as an archive.

The sigmf library writes it. It does not read it here, because it is an optional dependency and
takes a third of the time that `decode` has for starting.
"""

import json
import re
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pagetra.errors import InputError
from pagetra.files.byte_input import ByteInput, open_input
from pagetra.files.text_files import decode_text
from pagetra.recordings import pcm
from pagetra.recordings.samples import Block, Samples, checked_channels

LONGEST_METADATA_BYTES = 16 << 20

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_DATATYPE = re.compile(
    r"(?P<shape>[rc])(?P<kind>f(?=32|64)|[iu](?!64))(?P<bits>8|16|32|64)(?P<order>_le|_be|)"
)


@dataclass(frozen=True)
class _Metadata:
    encoding: pcm.Encoding
    channels: int
    is_iq: bool
    rate_hz: float | None
    header_bytes: int
    data_name: str | None
    centre_hz: int | None
    start: datetime | None

    def samples(self, pieces: Iterator[bytes], notes: list[str]) -> Samples:
        blocks = pcm.PcmBlocks(pieces, self.encoding, self.channels, notes)
        return Samples(
            blocks,
            self.channels,
            self.rate_hz,
            self.encoding.full_scale,
            self.is_iq,
            self.centre_hz,
            self.start,
        )


def is_sigmf_data(path: str) -> bool:
    return path.lower().endswith(_DATA)


@contextmanager
def open_sigmf(file: ByteInput, path: str) -> Iterator[tuple[ByteInput, Samples]]:
    """Either file of a pair, or an archive. Gives the input that holds the samples, and them."""
    with ExitStack() as stack:
        if is_sigmf_data(path):
            with open_input(_partner(path, _META)) as meta_file:
                metadata = _read_metadata(meta_file)
        elif path.lower().endswith(_META) or decode_text(file.peek(300)).lstrip()[:1] == "{":
            metadata = _read_metadata(file)
            file = stack.enter_context(open_input(_partner(path, _DATA, metadata.data_name)))
        else:
            yield file, stack.enter_context(_open_archive(file))
            return
        file.skip(metadata.header_bytes)
        yield file, metadata.samples(file.blocks(), file.notes)


def write_sigmf(path: str, samples: Block, rate_hz: int) -> None:
    """An archive for a name that ends in .sigmf, or else a pair."""
    try:
        import sigmf  # type: ignore[import-untyped, unused-ignore]
    except ImportError as error:
        raise InputError("writing SigMF needs the sigmf package; pip install sigmf") from error

    recording = sigmf.fromarray(samples)
    recording.sample_rate = rate_hz
    try:
        recording.tofile(path, overwrite=True)
    except sigmf.error.SigMFFileError as error:
        raise InputError(f"cannot write {path}; choose another place") from error


def _partner(path: str, extension: str, stated_name: str | None = None) -> str:
    if path == "-":
        raise InputError("SigMF metadata on standard input has no samples; name the file instead")
    given = Path(path)
    if stated_name:
        partner = given.parent / Path(stated_name).name
    else:
        partner = given.with_suffix(extension.upper() if given.suffix.isupper() else extension)
    if not partner.is_file():
        raise InputError(f"{path} is half of a SigMF pair; put {partner.name!r} beside it")
    return str(partner)


@contextmanager
def _open_archive(file: ByteInput) -> Iterator[Samples]:
    with file.seekable() as content, ExitStack() as stack:
        try:
            archive = stack.enter_context(tarfile.open(fileobj=content, mode="r:"))
            meta, data = (_only_member(archive, end, file.name) for end in (_META, _DATA))
        except tarfile.TarError as error:
            raise InputError(
                f"{file.name} is not a whole SigMF archive; "
                "unpack what it holds, or give the right --format"
            ) from error
        content.seek(meta.offset_data)
        text = content.read(min(meta.size, LONGEST_METADATA_BYTES + 1))
        metadata = _parse_metadata(text, file.name)
        content.seek(data.offset_data + min(metadata.header_bytes, data.size))
        yield metadata.samples(file.blocks(data.size - metadata.header_bytes), file.notes)


def _only_member(archive: tarfile.TarFile, extension: str, name: str) -> tarfile.TarInfo:
    members = [
        member
        for member in archive
        # macOS adds a "._" twin of each file.
        if member.name.endswith(extension) and not Path(member.name).name.startswith("._")
    ]
    if len(members) != 1:
        raise InputError(
            f"{name} holds {len(members)} {extension} files, not one; "
            "unpack it and name the recording"
        )
    return members[0]


def _read_metadata(file: ByteInput) -> _Metadata:
    return _parse_metadata(b"".join(file.blocks(LONGEST_METADATA_BYTES + 1)), file.name)


def _parse_metadata(content: bytes, name: str) -> _Metadata:
    cure = "correct it, or read the data file with --format and --rate"
    if len(content) > LONGEST_METADATA_BYTES:
        raise InputError(
            f"{name}: SigMF metadata above {LONGEST_METADATA_BYTES >> 20} MiB; {cure}"
        )
    try:
        document = json.loads(decode_text(content))
        fields, first_capture = document["global"], (document.get("captures") or [{}])[0]
        datatype = str(fields["core:datatype"])
        channels = int(fields.get("core:num_channels", 1))
        rate_hz = float(fields.get("core:sample_rate") or 0) or None
        header_bytes = max(0, int(first_capture.get("core:header_bytes", 0)))
        data_name = str(fields.get("core:dataset") or "") or None
    except KeyError as error:
        raise InputError(f"{name}: the SigMF metadata lacks {error}; {cure}") from error
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(f"{name}: the SigMF metadata is malformed ({error}); {cure}") from error

    layout = _DATATYPE.fullmatch(datatype.lower())
    if not layout:
        raise InputError(f"{name}: unknown SigMF datatype {datatype[:20]!r}; {cure}")
    is_iq = layout["shape"] == "c"
    if is_iq and channels != 1:
        raise InputError(f"{name} holds {channels} I/Q channels; save the one to decode by itself")
    order = ">" if layout["order"] == "_be" else "<"
    encoding = pcm.HEADERLESS.get(datatype) or pcm.numpy_encoding(
        f"{order}{layout['kind']}{int(layout['bits']) // 8}"
    )
    channels = 2 if is_iq else checked_channels(channels, name)
    return _Metadata(
        encoding,
        channels,
        is_iq,
        rate_hz,
        header_bytes,
        data_name,
        *_place_and_time(first_capture),
    )


def _place_and_time(capture: dict[str, Any]) -> tuple[int | None, datetime | None]:
    """The samples are of use without them, so odd ones are passed over."""
    centre_hz = start = None
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        centre_hz = round(capture["core:frequency"])
    with suppress(KeyError, TypeError, ValueError):
        start = datetime.fromisoformat(capture["core:datetime"])
        start = start.replace(tzinfo=start.tzinfo or UTC) if 1970 < start.year < 9000 else None
    return centre_hz if centre_hz and 0 < centre_hz < 10**12 else None, start
