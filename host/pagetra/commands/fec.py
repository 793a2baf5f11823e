"""`pagetra fec`."""

import json
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import click
import numpy as np

from pagetra.boards import connect
from pagetra.codes import Code, Values
from pagetra.commands.options import board_option, stacked
from pagetra.commands.turbo_options import gather_turbo_options, turbo_options
from pagetra.console import tell
from pagetra.errors import InputError
from pagetra.modes.dmr.trellis_code import trellis_code
from pagetra.modes.pocsag.code import BCH
from pagetra.modes.teds.turbo_code import turbo_code
from pagetra.modes.tetra.code import viterbi_code
from pagetra.text_files import read_integers
from pagetra_firmware.teds.turbo import RATES

# Each code is made from the options that concern it.
_CODES: dict[str, Callable[[dict[str, Any]], Code]] = {
    "bch": lambda given: BCH,
    "viterbi": lambda given: viterbi_code(given["k"], given.get("traceback")),
    "turbo": lambda given: turbo_code(given["k"], given["rate"], gather_turbo_options(given)),
    "trellis": lambda given: trellis_code(given.get("crc", False)),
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
    code = _CODES[name](given)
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
    code = _CODES[name](given)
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
