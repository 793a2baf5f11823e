"""What every `sim` subcommand has in common."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import click

from pagetra.channel.fading import parse_channel
from pagetra.commands.options import DECIBELS, Function, Parsed, number, seed_option, stacked
from pagetra.console import progress_bar
from pagetra.errors import InputError
from pagetra.simulator.engine import Experiment, Plan, Point, simulate
from pagetra.simulator.plot import CurvePlot
from pagetra.simulator.results import ResultPrinter

_MAX_POINTS = 1000


def parse_sweep(text: str) -> list[float]:
    values = [DECIBELS.convert(part, None, None) for part in text.split(":")]
    if len(values) == 1:
        return values
    if len(values) != 3 or values[2] <= 0 or values[1] < values[0]:
        raise InputError(f"{text} is neither one number nor FROM:TO:STEP, going up")
    first, last, step = values
    if (last - first) / step >= _MAX_POINTS:
        raise InputError(f"{text} has over {_MAX_POINTS} points; take a larger step")
    return [round(first + i * step, 6) for i in range(int((last - first) / step + 1e-9) + 1)]


def _checked_channel(name: str) -> str:
    parse_channel(name, 1)
    return name.upper()


channel_option = click.option(
    "--channel",
    "channels",
    type=Parsed("channel", _checked_channel),
    multiple=True,
    default=["AWGN"],
    help="AWGN, or TU or HT and km/h at 400 MHz, such as TU50; may be repeated.",
)


def simulation_options(ebn0: str, frames: int) -> Callable[[Function], Function]:
    """The shared options, with one experiment's defaults."""
    rate = number("rate", 0, 1)
    return stacked(
        click.option(
            "--ebn0",
            "ebn0_dbs",
            type=Parsed("x|from:to:step", parse_sweep),
            default=ebn0,
            show_default=True,
            help="Eb/N0 in dB.",
        ),
        click.option(
            "--frames",
            type=click.IntRange(1),
            default=frames,
            show_default=True,
            help="Frames a point.",
        ),
        click.option("--frame-errors", type=click.IntRange(1), help="End a point at this many."),
        click.option("--ber-floor", type=rate, default=0.0, help="Stop after a BER below this."),
        click.option("--fer-floor", type=rate, default=0.0, help="Stop after a FER below this."),
        seed_option,
        click.option("--workers", type=click.IntRange(1, 256), help="Default: one a core."),
        click.option("--output", type=click.Choice(["text", "json", "csv"]), default="text"),
        click.option("--plot", metavar="FILE", help="Draw the curves, as PNG, SVG or PDF."),
    )


def run_experiments(
    title: str,
    experiments: Sequence[Experiment],
    *,
    workers: int | None,
    output: str,
    plot: str | None,
    **plan_fields: Any,
) -> None:
    plan = Plan(**plan_fields)
    printer = ResultPrinter(output)
    curves = CurvePlot(plot, title) if plot else None
    points_done = 0
    with progress_bar(title) as show:

        def on_batch(point: Point) -> None:
            done = points_done + point.fraction_done(plan)
            show(done / (len(experiments) * len(plan.ebn0_dbs)))

        for experiment in experiments:
            points = []
            for point in simulate(
                experiment, plan, workers or os.cpu_count() or 1, Point, on_batch
            ):
                printer.show(experiment.labels, point)
                points.append(point)
                points_done += 1
            if curves:
                curves.add(experiment.labels, points)
    if curves:
        curves.save()
