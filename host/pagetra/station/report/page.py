"""Fills the page's template."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from itertools import islice
from typing import TextIO

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from pagetra.events import Event
from pagetra.outputs.escaping import printable
from pagetra.outputs.fields import ADDRESSED_TYPES, name_field_of, text_of
from pagetra.outputs.phrases import call_in_words, remarks_on
from pagetra.outputs.times import as_datetime
from pagetra.station.log_reader import LogReader
from pagetra.station.report.charts import quality_charts, traffic_chart
from pagetra.station.report.survey import Survey
from pagetra.station.report.timeline import Timeline
from pagetra_firmware.protocols import type_of


def write_report(reader: LogReader, title: str, most_rows: int, file: TextIO) -> int:
    """Gives the number of events that the page sums up."""
    first_ms, _ = next(reader.oldest_first(), (0, None))
    last_ms, _ = next(reader.newest_first(), (0, None))
    survey = Survey(Timeline.covering(first_ms, last_ms))
    for time_ms, event in reader.oldest_first():
        survey.take(time_ms, event)
    addressed = (entry for entry in reader.newest_first() if entry[1]["type"] in ADDRESSED_TYPES)
    shown = min(most_rows, survey.addressed)
    style, script = _resource("page.css"), _resource("page.js")
    template = _environment().from_string(_resource("page.html"))
    file.writelines(
        template.generate(
            title=title,
            first_ms=first_ms,
            last_ms=last_ms,
            survey=survey,
            traffic=traffic_chart(survey),
            qualities=list(quality_charts(survey)),
            rows=islice(addressed, shown),
            shown=shown,
            style=Markup(style),
            script=Markup(script),
            style_hash=_hash(style),
            script_hash=_hash(script),
        )
    )
    return survey.totals.total()


def _environment() -> Environment:
    environment = Environment(
        autoescape=True,
        finalize=_visible,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        type_of=type_of, name_field_of=name_field_of, text_of=text_of, remarks_on=_remarks
    )
    environment.filters["grouped"] = "{:,}".format
    environment.filters["clock"] = lambda time_ms: f"{as_datetime(time_ms):%Y-%m-%d %H:%M:%S}"
    return environment


def _remarks(event: Event) -> list[str]:
    return call_in_words(event) if event["type"] in ("call", "call_end") else remarks_on(event)


def _visible(value: object) -> object:
    """Escaping stops markup; this also names the characters that would hide or reorder text."""
    return printable(value) if type(value) is str else value


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _hash(source: str) -> str:
    """The page's security policy admits our own style and script, and nothing else."""
    return "sha256-" + b64encode(sha256(source.encode()).digest()).decode()
