"""`pagetra fec`."""

import json
from collections.abc import Callable, Iterator
from itertools import chain, islice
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
from pagetra.codes.turbo.input_scale import AUTO, ENOUGH_VALUES, with_suitable_c
from pagetra.codes.viterbi import viterbi_code
from pagetra.errors import InputError
from pagetra.files.text_files import read_integers
from pagetra.outputs.console import tell
from pagetra_firmware.codes.turbo import RATES

_VITERBI_PARAMETERS = ("traceback", "input", "input_bits")


def _turbo(given: dict[str, Any]) -> Code:
    options = gather_turbo_options(given)
    warn_of_idle_controls(options)
    options |= {"error_bits": True} if given.get("error_bits") else {}
    return turbo_code(given["k"], given["rate"], options)


# For each code: the parameters that concern it, and how it is made from them.
_CODES: dict[str, tuple[tuple[str, ...], Callable[[dict[str, Any]], Code]]] = {
    "bch": ((), lambda given: BCH),
    "viterbi": (
        ("k", *_VITERBI_PARAMETERS),
        lambda given: viterbi_code(
            given["k"], **{one: given.get(one) for one in _VITERBI_PARAMETERS}
        ),
    ),
    "turbo": (("k", "rate", "error_bits", *TURBO_PARAMETERS), _turbo),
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
    """Run the bch, viterbi, turbo or trellis code on a file.

    \b
    Example:
      pagetra fec decode turbo soft.txt --k 597
    """


@command.command()
@_code_arguments
def encode(name: str, file: str, **given: Any) -> None:
    """Encode information bits, and print one coded value a line.

    CODE is bch, viterbi, turbo or trellis.

    \b
    Example:
      pagetra fec encode bch bits.txt
    """
    code = _make_code(name, given)
    for bits in _blocks(file, code.information_bits, range(2), code):
        print(*code.encode(bits.astype(np.uint8)), sep="\n")


@command.command()
@_code_arguments
@click.option(
    "--output", type=click.Choice(["text", "json"]), default="text", help="json: a block a line."
)
@click.option("--traceback", type=click.Choice([32, 64]), help="Viterbi: default the whole block.")
@click.option(
    "--error-bits", is_flag=True, help="Turbo: beside each bit, 1 if its input had the wrong sign."
)
@turbo_options
@board_option
def decode(name: str, file: str, output: str, board: str | None, **given: Any) -> None:
    """Decode soft values, positive for 0. It prints one information bit a line.

    CODE is bch, viterbi, turbo or trellis.

    \b
    Example:
      pagetra fec decode turbo soft.txt --k 597 --c auto
    """
    code = _make_code(name, given)
    blocks, options = _blocks(file, code.coded_values, code.soft_range, code), code.options
    if name == "turbo":
        blocks, options = _with_c_for(blocks, code)
    with connect(board) as connected:
        for number, values in enumerate(blocks, 1):
            soft = code.to_soft(values).astype(np.int8).tobytes()
            result = connected.decode_block(code.name, options, soft)
            columns = [result[key] for key in ("bits", "error_bits") if key in result]
            lines = map(" ".join, zip(*columns, strict=True))
            print(json.dumps(result, sort_keys=True) if output == "json" else "\n".join(lines))
            if failure := code.failure(result):
                tell(f"block {number} is a guess: {failure}")


def _with_c_for(blocks: Iterator[Values], code: Code) -> tuple[Iterator[Values], dict[str, Any]]:
    """`auto` reads ahead. A hint goes by the first block alone, so that no result waits for it."""
    count = 1 + ENOUGH_VALUES // code.coded_values if code.options.get("c") == AUTO else 1
    first = list(islice(blocks, count))
    return chain(first, blocks), with_suitable_c(code.options, np.concatenate(first))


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
