"""`pagetra program`."""

import json
from collections.abc import Iterator
from typing import Any

import click

from pagetra.commands.on_air import board_on_air_option, reach
from pagetra.commands.options import HERTZ, RIC
from pagetra.commands.receiver_options import (
    bsb_lead_option,
    gather_receiver_options,
    receiver_options,
)
from pagetra.console import tell
from pagetra.outputs.escaping import printable
from pagetra_firmware.protocols import PROTOCOLS
from pagetra_firmware.settings import FRONT_ENDS, LOG_CHOICES, RANGES

_RECEIVER_OPTIONS = ("bauds", "polarity", "charset", "kinds", "slot", "tch", "interleave")


@click.command("program")
@board_on_air_option
@click.option("--mode", type=click.Choice(PROTOCOLS, case_sensitive=False), help="The protocol.")
@click.option(
    "--pager/--monitor", default=None, help="Save power and hear the own RICs, or hear everything."
)
@click.option(
    "--front-end",
    type=click.Choice(FRONT_ENDS, case_sensitive=False),
    help="A radio chip, a plain data pin, or audio or I/Q on the ADC.",
)
@click.option("--frequency", "frequency_hz", type=HERTZ, help="The channel, such as 439.9875M.")
@click.option("--trim", "trim_hz", type=HERTZ, help="Added to it, for the crystal's error.")
@click.option("--ric", "rics", type=RIC, multiple=True, help="The own RICs; may be repeated.")
@click.option("--no-rics", is_flag=True, help="Forget the own RICs.")
@receiver_options
@click.option("--no-slot", is_flag=True, help="TETRA: give no traffic.")
@bsb_lead_option
@click.option(
    "--wake-bits",
    type=click.IntRange(*RANGES["wake_bits"]),
    help="A pager looks for preamble once in this many bit times.",
)
@click.option(
    "--board-log",
    "log",
    type=click.Choice(LOG_CHOICES, case_sensitive=False),
    help="What the board keeps in its flash: all, metadata without text, or nothing.",
)
@click.option("--reset", is_flag=True, help="Start from the defaults, not from what is stored.")
@click.option("--output", type=click.Choice(["text", "json"]), default="text", show_default=True)
def command(board: str | None, reset: bool, output: str, **given: Any) -> None:
    """Store the settings given, keep the others, and print them all with the board's state."""
    changes = _gather_changes(given)
    with reach(board) as client:
        arguments: dict[str, Any] = (
            {"changes": changes, "reset": reset} if changes or reset else {}
        )
        reply = client.request("settings", **arguments)
        status = client.request("status")
    if output == "json":
        record = {**reply["settings"], "stored": reply["stored"], "status": status}
        print(json.dumps(record, sort_keys=True))
    else:
        for name, value in _describe(reply["settings"], status):
            print(printable(f"{name:12}{value}"))
    if "problem" in status:
        tell(f"the board is not receiving: {status['problem']}")
    if "log_problem" in status:
        tell(status["log_problem"])


def _gather_changes(given: dict[str, Any]) -> dict[str, Any]:
    changes = gather_receiver_options({name: given[name] for name in _RECEIVER_OPTIONS})
    for name in ("mode", "pager", "front_end", "frequency_hz", "trim_hz", "wake_bits", "log"):
        if given[name] is not None:
            changes[name] = given[name]
    if given["rics"] or given["no_rics"]:
        changes["rics"] = list(given["rics"])
    if given["no_slot"]:
        changes.setdefault("slot", 0)
    if given["kinds"]:
        changes.setdefault("kinds", {})
    if given["bsb_lead_us"] is not None:
        changes["bsb_lead_us"] = given["bsb_lead_us"]
    if given["pager"] is False:
        changes.setdefault("bauds", [])
    return changes


def _describe(settings: dict[str, Any], status: dict[str, Any]) -> Iterator[tuple[str, object]]:
    yield "mode", f"{settings['mode']} {'pager' if settings['pager'] else 'monitor'}"
    yield "front end", settings["front_end"]
    yield "frequency", f"{settings['frequency_hz'] / 1e6:.6f} MHz"
    yield "trim", f"{settings['trim_hz']} Hz"
    if settings["mode"] == "pocsag":
        yield from _describe_paging(settings)
    elif settings["mode"] == "tetra":
        traffic = "slot {slot}, TCH/{tch}, interleaved over {interleave}".format_map(settings)
        yield "traffic", traffic if settings["slot"] else "none"
    yield "log", settings["log"]
    yield "state", status["state"]
    if "rssi_dbm" in status:
        yield "RSSI", f"{status['rssi_dbm']} dBm"
    yield "overruns", status["overruns"]


def _describe_paging(settings: dict[str, Any]) -> Iterator[tuple[str, object]]:
    kinds = [f"{ric}={kind}" for ric, kind in sorted(settings["kinds"].items())]
    yield "RICs", " ".join(map(str, settings["rics"])) or "none"
    yield "baud", " ".join(map(str, settings["bauds"])) or "all"
    yield "polarity", settings["polarity"]
    yield "BSB lead", f"{settings['bsb_lead_us'] / 1000:g} ms"
    yield "wake", f"every {settings['wake_bits']} bits"
    yield "charset", settings["charset"]
    yield "type", " ".join([settings["kind"], *kinds])
