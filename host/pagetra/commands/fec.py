"""`pagetra fec`."""

import json
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import click
import numpy as np

from pagetra.arguments.values import board_option, stacked, warn_of_unused
from pagetra.boards import connect
from pagetra.codes.bch import BCH
from pagetra.codes.code import Code, Values
from pagetra.codes.trellis import trellis_code
from pagetra.codes.turbo.encoder import turbo_code
from pagetra.codes.turbo.flags import (
    TURBO_PARAMETERS,
    gather_turbo_options,
    turbo_options,
    warn_of_idle_controls,
)
from pagetra.codes.viterbi import viterbi_code
from pagetra.errors import InputError
from pagetra.files.text_files import read_integers
from pagetra.outputs.console import tell
from pagetra_firmware.codes.turbo import RATES


def _turbo(given: dict[str, Any]) -> Code:
    options = gather_turbo_options(given)
    warn_of_idle_controls(options)
    return turbo_code(given["k"], given["rate"], options)


# For each code: the parameters that concern it, and how it is made from them.
_CODES: dict[str, tuple[tuple[str, ...], Callable[[dict[str, Any]], Code]]] = {
    "bch": ((), lambda given: BCH),
    "viterbi": (
        ("k", "traceback"),
        lambda given: viterbi_code(given["k"], given.get("traceback")),
    ),
    "turbo": (("k", "rate", *TURBO_PARAMETERS), _turbo),
    "trellis": (("crc",), lambda given: trellis_code(given.get("crc", False))),
}

_code_arguments = stacked(
    click.argument("name", metavar="CODE", type=click.Choice(list(_CODES))),
    click.argument("file", default="-"),
    click.option("--k", type=int, help="Information bits a block."),
    click.option("--rate", type=click.Choice(RATES), default="1/3", help="Turbo: default 1/3."),
)


@click.group("fec")
def command() -> None:
    """Run one error-correcting code on numbers in a file."""


@command.command()
@_code_arguments
def encode(name: str, file: str, **given: Any) -> None:
    """Encode information bits, and print one coded value a line."""
    code = _make_code(name, given)
    for bits in _blocks(file, code.information_bits, range(2), code):
        print(*code.encode(bits.astype(np.uint8)), sep="\n")


@command.command()
@_code_arguments
@click.option(
    "--output", type=click.Choice(["text", "json"]), default="text", help="json: a block a line."
)
@click.option("--traceback", type=click.Choice([32, 64]), help="Viterbi: default the whole block.")
@turbo_options
@board_option
def decode(name: str, file: str, output: str, board: str | None, **given: Any) -> None:
    """Decode soft values, positive for 0, and print one information bit a line."""
    code = _make_code(name, given)
    with connect(board) as connected:
        for number, values in enumerate(
            _blocks(file, code.coded_values, code.soft_range, code), 1
        ):
            soft = code.to_soft(values).astype(np.int8).tobytes()
            result = connected.decode_block(code.name, code.options, soft)
            print(
                json.dumps(result, sort_keys=True)
                if output == "json"
                else "\n".join(result["bits"])
            )
            if failure := code.failure(result):
                tell(f"block {number} is a guess: {failure}")


def _make_code(name: str, given: dict[str, Any]) -> Code:
    used, make = _CODES[name]
    warn_of_unused({"name", "file", "output", "board", *used}, f"has no effect on the {name} code")
    return make(given)


def _blocks(file: str, length: int, allowed: range, code: Code) -> Iterator[Values]:
    numbers = read_integers(file, allowed)
    whole_blocks = 0
    while len(block := list(islice(numbers, length))) == length:
        yield np.array(block)
        whole_blocks += 1
    if block or not whole_blocks:
        raise InputError(
            f"{file} holds {whole_blocks * length + len(block)} numbers, but this {code.name} "
            f"code takes whole blocks of {length}; check the file and the code's options"
        )
