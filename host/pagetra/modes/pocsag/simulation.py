"""`pagetra sim pocsag`: how many 40-character pages arrive, beside multimon-ng."""

import re
import shutil
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import click
import numpy as np

from pagetra.channel.link import Link, as_samples
from pagetra.channel.radio import discriminate
from pagetra.modes.pocsag.encoding import FM_BANDWIDTH_HZ, RATE_HZ, transmit_pages
from pagetra.modes.pocsag.request import Request
from pagetra.modes.pocsag.transmitter import Page
from pagetra.outputs.console import tell
from pagetra.simulator.command import run_experiments, simulation_options
from pagetra.simulator.engine import Curves
from pagetra.simulator.tally import Tally
from pagetra_firmware.pocsag.options import BAUDS
from pagetra_firmware.protocols import open_receiver

PEER = "multimon-ng"
FILTERED_PEER = f"{PEER} behind sox lowpass"
_LOWPASS_HZ_A_BAUD = 0.6  # about the best for multimon-ng, which has no filter of its own
_CHARACTERS = 40
_MAX_TUNING_ERROR_HZ = 500
_PEER_LINE = re.compile(r"Address: +(\d+)  Function: \d (?: \w+:   ?(.*))?")


@dataclass(frozen=True)
class PageExperiment:
    """Each page is a transmission of its own, with noise before and after."""

    name: ClassVar[str] = "pocsag"
    baud: int
    receivers: tuple[str, ...] = ("audio", "iq")
    frames_a_batch: int = 20

    @property
    def labels(self) -> dict[str, Any]:
        return {"baud": self.baud}

    def run(self, ebn0_db: float, frames: int, rng: np.random.Generator) -> Curves:
        rics = 8 + rng.choice(2_000_000, frames, replace=False)
        pages = [Page(int(ric), _random_text(rng)) for ric in rics]
        signal = np.concatenate(
            [
                Link(ebn0_db, rng.uniform(-1, 1) * _MAX_TUNING_ERROR_HZ).carry(
                    transmit_pages([page], Request(baud=self.baud)), rng
                )
                for page in pages
            ]
        )
        audio = as_samples(discriminate(signal, FM_BANDWIDTH_HZ, RATE_HZ))
        curves = {
            name: _score(pages, self._receive(name, as_samples(signal) if name == "iq" else audio))
            for name in self.receivers
        }
        if PEER in self.receivers and shutil.which("sox"):
            curves[FILTERED_PEER] = _score(pages, self._receive(PEER, self._low_passed(audio)))
        return curves

    def _low_passed(self, audio: bytes) -> bytes:
        raw = f"-t raw -r {RATE_HZ} -e signed -b 16 -c 1 -"
        arguments = f"sox -D {raw} {raw} lowpass {_LOWPASS_HZ_A_BAUD * self.baud:g}".split()
        return subprocess.run(arguments, input=audio, capture_output=True, check=True).stdout

    def _receive(self, name: str, samples: bytes) -> list[tuple[int, str]]:
        """The RIC and text of each page that is given as undamaged."""
        if name == PEER:
            arguments = [PEER, "-q", "-c", "-a", f"POCSAG{self.baud}", "-t", "raw", "-"]
            lines = subprocess.run(
                arguments, input=samples, capture_output=True, check=True
            ).stdout
            return [(int(ric), text) for ric, text in _PEER_LINE.findall(lines.decode("latin-1"))]
        receiver = open_receiver("pocsag", name, RATE_HZ, {})
        events = [*receiver.feed(samples), *receiver.flush()]
        return [(e["ric"], e["text"]) for e in events if e["type"] == "page" and not e["damaged"]]


def _random_text(rng: np.random.Generator) -> str:
    return rng.integers(ord("!"), ord("~") + 1, _CHARACTERS, np.uint8).tobytes().decode()


def _text_bits(text: str) -> Any:
    return (
        np.unpackbits(np.frombuffer(text.encode("latin-1"), np.uint8))
        .reshape(-1, 8)[:, 1:]
        .ravel()
    )


def _score(pages: list[Page], heard: Iterable[tuple[int, str]]) -> Tally:
    """`wrong` counts pages that were given as undamaged, but were never sent."""
    sent = {(page.ric, page.text) for page in pages}
    heard = set(heard)
    tally = Tally(counts={"wrong": len(heard - sent)})
    for page in pages:
        bits = _text_bits(page.text)
        tally.record(bits, bits if (page.ric, page.text) in heard else None)
    return tally


@click.command("pocsag")
@click.option("--baud", "bauds", type=click.Choice(BAUDS), multiple=True, help="Default: all.")
@click.option(
    "--receiver",
    "receivers",
    type=click.Choice(["audio", "iq", PEER]),
    multiple=True,
    help="Default: all.",
)
@simulation_options(ebn0="6:21:1", frames=100)
def command(bauds: tuple[int, ...], receivers: tuple[str, ...], **options: Any) -> None:
    """Pages that do not arrive exact and undamaged, from audio and I/Q, beside multimon-ng.

    multimon-ng has two curves: on the same audio, and at its best, behind a low-pass filter.
    """
    receivers = receivers or ("audio", "iq", PEER)
    if PEER in receivers and not shutil.which(PEER):
        tell(f"{PEER} is not installed, so its curves are left out")
        receivers = tuple(name for name in receivers if name != PEER) or ("audio",)
    if PEER in receivers and not shutil.which("sox"):
        tell(f"sox is not installed, so the curve of {FILTERED_PEER} is left out")
    experiments = [PageExperiment(baud, receivers) for baud in bauds or BAUDS]
    run_experiments("POCSAG pages of 40 characters", experiments, **options)
