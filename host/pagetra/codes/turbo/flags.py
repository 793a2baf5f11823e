"""The turbo decoder's controls, for `fec` and `sim`."""

from typing import Any

import click

from pagetra.arguments.values import Parsed, number, stacked, was_given
from pagetra.codes.turbo.input_scale import AUTO, HIGHEST_C
from pagetra.errors import InputError
from pagetra.outputs.console import tell
from pagetra_firmware.codes import INPUTS
from pagetra_firmware.codes.turbo import DEFAULTS, MAX_HALF_ITERATIONS, SCALES

TURBO_PARAMETERS = (*DEFAULTS, "scale", "iterations", "small_log_map")


def _schedule(highest: int) -> Parsed:
    def parse(text: str) -> list[int]:
        values = text.split(",")
        if not all(value.strip().isdecimal() and 1 <= int(value) <= highest for value in values):
            raise InputError(f"{text!r} is not 1 to {highest}, or several such with commas")
        return [int(value) for value in values]

    return Parsed("n[,n...]", parse)


def _parse_c(text: str) -> int | str:
    if text.lower() == AUTO:
        return AUTO
    if not (text.isascii() and text.isdigit() and len(text) < 9 and int(text) <= HIGHEST_C):
        raise InputError(f"{text!r} is not 0 to {HIGHEST_C}, or auto")
    return int(text)


turbo_options = stacked(
    click.option("--algorithm", type=click.Choice(list(SCALES)), help="Default log-map."),
    click.option(
        "--iterations",
        type=number("n", 0.5, MAX_HALF_ITERATIONS / 2),
        help="At most, in steps of 0.5; default 10.",
    ),
    click.option(
        "--c",
        type=Parsed("0..17|auto", _parse_c),
        help="Log-MAP's constant: input units a nat. auto finds it from the values.",
    ),
    click.option("--small-log-map", is_flag=True, help="Limit C to 9, as the smaller core does."),
    click.option("--window", type=click.Choice([32, 64]), help="Sliding block; default 64."),
    click.option(
        "--sclz",
        "scale",
        type=_schedule(32),
        help="Extrinsic scale, by half iteration; default 29 or 23.",
    ),
    click.option(
        "--limz", "limit", type=_schedule(127), help="Extrinsic limit, likewise; default 96."
    ),
    click.option(
        "--stop-mode",
        type=click.IntRange(0, 3),
        help="Early stop: 0 none, 1 odd (default), 2 even, 3 any.",
    ),
    click.option(
        "--zth", "threshold", type=click.IntRange(0, 127), help="Its threshold; default 23."
    ),
    click.option("--crc", is_flag=True, help="Blocks have a CRC, which the decoder may use."),
    click.option(
        "--flips",
        type=click.IntRange(0, 12),
        help="Least sure bits to try on a bad CRC; default 8.",
    ),
    click.option(
        "--input", type=click.Choice(INPUTS), help="How soft values are written; default signed."
    ),
    click.option(
        "--input-bits", type=click.IntRange(1, 6), help="Width of those codes; default 6."
    ),
)


def warn_of_idle_controls(options: dict[str, Any]) -> None:
    """Name each flag that was given, but that the other controls leave without effect."""
    chosen = DEFAULTS | options
    is_max_log = chosen["algorithm"] != "log-map"
    for parameter, is_idle, complaint in (
        ("c", is_max_log, "--c has no effect on max-log-map"),
        ("small_log_map", is_max_log, "--small-log-map has no effect on max-log-map"),
        ("threshold", not chosen["stop_mode"], "--zth has no effect with --stop-mode 0"),
        ("flips", not chosen["crc"], "--flips has no effect without --crc"),
    ):
        if is_idle and was_given(parameter):
            tell(complaint)


def gather_turbo_options(given: dict[str, Any]) -> dict[str, Any]:
    """Takes what `turbo_options` parsed out of `given`, and returns the decoder's form of it."""
    options = {name: given.pop(name, None) for name in (*DEFAULTS, "scale")}
    if iterations := given.pop("iterations", None):
        if 2 * iterations % 1:
            raise InputError(f"--iterations goes in steps of 0.5, so not {iterations:g}")
        options["half_iterations"] = int(2 * iterations)
    options["crc"] = options["crc"] or None
    options["large_log_map"] = False if given.pop("small_log_map", False) else None
    return {name: value for name, value in options.items() if value is not None}
