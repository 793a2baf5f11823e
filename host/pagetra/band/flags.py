"""The options that say what an input holds, and where its band lies."""

import click

from pagetra.arguments.values import HERTZ, number, stacked
from pagetra.band.tuning import MOST_PPM
from pagetra.recordings import FORMATS

input_options = stacked(
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        help="What headerless input holds; default by its name, or s16.",
    ),
    click.option("--rate", "rate_hz", type=HERTZ, help="Sample rate, in place of any header's."),
    click.option("--iq", is_flag=True, help="A stereo file is I/Q."),
    click.option(
        "--centre", "--center", "centre_hz", type=HERTZ, help="The frequency at the middle of I/Q."
    ),
    click.option(
        "--ppm",
        type=number("ppm", -MOST_PPM, MOST_PPM),
        default=0,
        help="The crystal's error, as for rtl_sdr.",
    ),
)
