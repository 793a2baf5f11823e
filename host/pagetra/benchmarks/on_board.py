"""Cycles and load on a board. Every figure's decoded result is checked."""

import zlib
from collections.abc import Iterator, Sequence

import numpy as np

from pagetra.benchmarks.busy_channels import BUSY_CHANNELS, HARD_CHANNELS, BusyChannel, HardChannel
from pagetra.benchmarks.code_work import CODE_WORK, CodeWork
from pagetra.benchmarks.figure import Figure
from pagetra.boards import open_transport
from pagetra.boards.linked import LinkedBoard
from pagetra.errors import PagetraError
from pagetra_firmware.codes import CODES
from pagetra_firmware.streaming import SAMPLE_BITS

_USUAL_NAMES = (*CODE_WORK, *BUSY_CHANNELS)
NAMES = (*_USUAL_NAMES, *HARD_CHANNELS)
_BLOCKS_A_REQUEST = 2
_BLOCK_S = 0.02  # as the on-air loop takes them
_WORK_S = 5


def board_figures(board_name: str, names: Sequence[str]) -> Iterator[Figure]:
    with open_transport(board_name) as transport:
        board = LinkedBoard(transport)
        for name in names or [name for name in _USUAL_NAMES if _mode_of(name) in board.modes]:
            rng = np.random.default_rng(1)
            if name in CODE_WORK:
                yield _time_code(board, name, CODE_WORK[name](rng))
            elif name in HARD_CHANNELS:
                yield _time_once_through(board, name, HARD_CHANNELS[name](rng))
            else:
                yield from _time_receiver(board, name, BUSY_CHANNELS[name](rng))


def _mode_of(name: str) -> str:
    return CODES.get(name) or name.removeprefix("load.").rstrip("0123456789")


def _time_code(board: LinkedBoard, name: str, work: CodeWork) -> Figure:
    reply = board.client.request("bench", work.soft, code=name, k=work.k, repeats=work.repeats)
    if reply["check"] != zlib.crc32(work.decoded):
        raise PagetraError(f"the board decoded its {name} block wrongly; run `pagetra selftest`")
    per_microsecond, unit = (
        (reply["clock_hz"] / 1e6, "cycles") if reply["clock_hz"] else (1e3, "ns")
    )
    return Figure(
        name, round(reply["elapsed_us"] * per_microsecond / work.units, 1), f"{unit}/{work.unit}"
    )


def _time_once_through(board: LinkedBoard, name: str, channel: HardChannel) -> Figure:
    receiver = board.open_receiver(channel.protocol, "iq", channel.rate_hz, channel.options)
    block_bytes = 4 * int(channel.rate_hz * _BLOCK_S)
    size, elapsed_us, texts = _BLOCKS_A_REQUEST * block_bytes, 0, 0
    for start in range(0, len(channel.samples), size):
        piece = channel.samples[start : start + size]
        reply = board.client.request(
            "bench", piece, work_s=_WORK_S, repeats=1, block_bytes=block_bytes
        )
        elapsed_us += reply["elapsed_us"] - reply["collection_us"]
        texts += reply["texts"]
    elapsed_us += reply["collection_us"]  # once in a second or two, as on air
    receiver.flush()
    if texts < channel.least_texts:
        raise PagetraError(f"{name}: the board gave only {texts} messages; run `pagetra selftest`")
    signal_us = 1e6 * len(channel.samples) / 4 / channel.rate_hz
    return Figure(name, round(elapsed_us / signal_us, 3), "of one core", note=f"{texts} messages")


def _time_receiver(board: LinkedBoard, name: str, channel: BusyChannel) -> Iterator[Figure]:
    bytes_a_second = channel.rate_hz * SAMPLE_BITS[channel.source] // 8
    receiver = board.open_receiver(
        channel.protocol, channel.source, channel.rate_hz, channel.options
    )
    receiver.feed(channel.lead_in)
    block_bytes = int(bytes_a_second * _BLOCK_S) // 4 * 4
    reply = board.client.request(
        "bench", channel.loop, work_s=_WORK_S, repeats=channel.repeats, block_bytes=block_bytes
    )
    receiver.flush()
    # The last messages are still under way when the loop stops.
    expected = channel.texts_a_loop * channel.repeats
    if reply["last_text"] != channel.text or not expected - 2 <= reply["texts"] <= expected + 2:
        raise PagetraError(
            f"{name}: the board gave {reply['texts']} messages of {expected}; "
            "run `pagetra selftest`"
        )
    signal_us = 1e6 * channel.repeats * len(channel.loop) / bytes_a_second
    yield Figure(name, round(reply["elapsed_us"] / signal_us, 3), "of one core")
    yield Figure(name.replace("load", "pause"), reply["longest_us"] / 1000, "ms")
    yield Figure(name.replace("load", "heap"), reply["heap_bytes"] / 1000, "kB")
