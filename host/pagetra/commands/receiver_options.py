"""The options that go to the firmware's receiver, for every command that starts one."""

from typing import Any

import click

from pagetra.boards.board import Options
from pagetra.commands.options import Parsed, number, stacked
from pagetra.errors import InputError
from pagetra.quantities import parse_ric
from pagetra_firmware.pocsag.pages import KINDS
from pagetra_firmware.pocsag.receiver import BAUDS, POLARITIES
from pagetra_firmware.pocsag.text import CHARSETS
from pagetra_firmware.settings import RANGES

# The mode that each of a receiver's options belongs to, and the flag that gives it.
_OWNERS = {
    "bauds": ("pocsag", "--baud"),
    "polarity": ("pocsag", "--polarity"),
    "charset": ("pocsag", "--charset"),
    "kind": ("pocsag", "--type"),
    "kinds": ("pocsag", "--type"),
    "rics": ("pocsag", "--ric"),
    "slot": ("tetra", "--slot"),
    "tch": ("tetra", "--tch"),
    "interleave": ("tetra", "--interleave"),
    "bandwidth": ("teds", "--bandwidth"),
}


def _parse_kind(text: str) -> tuple[int | None, str]:
    ric, _, kind = text.lower().rpartition("=")
    if kind not in KINDS:
        raise InputError(f"{kind!r} is not one of {', '.join(KINDS)}")
    return parse_ric(ric) if ric else None, kind


receiver_options = stacked(
    click.option(
        "--baud",
        "bauds",
        type=click.Choice(BAUDS),
        multiple=True,
        help="POCSAG: only this bit rate; may be repeated.",
    ),
    click.option("--polarity", type=click.Choice(list(POLARITIES)), help="POCSAG: default auto."),
    click.option(
        "--charset",
        type=click.Choice(list(CHARSETS), case_sensitive=False),
        help="POCSAG: national letters; default US.",
    ),
    click.option(
        "--type",
        "kinds",
        type=Parsed("[ric=]type", _parse_kind),
        multiple=True,
        help=f"POCSAG: how to read pages, for all or for one RIC: {', '.join(KINDS)}.",
    ),
    click.option("--slot", type=click.IntRange(1, 4), help="TETRA: give this slot's traffic."),
    click.option(
        "--tch", type=click.Choice(["7.2", "4.8", "2.4"]), help="TETRA: its rate; default 4.8."
    ),
    click.option(
        "--interleave", type=click.Choice([1, 4, 8]), help="TETRA: its depth; default 1."
    ),
    click.option(
        "--bandwidth", type=click.Choice([25, 50, 100, 150]), help="TEDS: kHz; default 50."
    ),
)


bsb_lead_option = click.option(
    "--bsb-lead",
    "bsb_lead_us",
    type=number("ms", *(limit / 1000 for limit in RANGES["bsb_lead_us"])),
    callback=lambda context, option, lead_ms: None if lead_ms is None else round(1000 * lead_ms),
    help="Pager: how long BSB precedes BSA.",
)


def check_options_suit(mode: str, options: Options) -> None:
    for name, (owner, flag) in _OWNERS.items():
        if options.get(name) and owner != mode:
            raise InputError(f"{flag} is for --mode {owner}, not {mode}; leave it out")


def gather_receiver_options(given: dict[str, Any]) -> Options:
    """The firmware's form of what `receiver_options` parsed, without what was left out."""
    kinds = dict(given["kinds"])
    options = {
        **given,
        "bauds": sorted(set(given["bauds"])),
        "kind": kinds.pop(None, None),
        "kinds": {str(ric): kind for ric, kind in kinds.items()},
    }
    return {name: value for name, value in options.items() if value}
