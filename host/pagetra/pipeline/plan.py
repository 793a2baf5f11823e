"""What is to be decoded: which modes, with which options, on which channels."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from pagetra.band.tuning import MOST_CHANNELS, Tuning
from pagetra.errors import InputError
from pagetra.modes import footprint_of, intake_of
from pagetra.receiving.decoding import Modes
from pagetra.recordings import Recording, open_recording
from pagetra_firmware.protocols import PROTOCOLS


def chosen_modes(named: Sequence[str], scans: bool) -> list[str]:
    """With none named, POCSAG, or all that a scan can find."""
    findable = [mode for mode in PROTOCOLS if footprint_of(mode)] if scans else []
    for mode in named:
        if mode not in PROTOCOLS:
            raise InputError(f"there is no mode {mode!r}; choose from {', '.join(PROTOCOLS)}")
        if scans and mode not in findable:
            raise InputError(f"--scan cannot find {mode}; give its channel with --offset")
    return list(dict.fromkeys(named)) or findable or ["pocsag"]


@dataclass(frozen=True)
class Plan:
    modes: Modes
    tuning: Tuning = field(default_factory=Tuning)

    def __post_init__(self) -> None:
        count = self.tuning.count
        if self.tuning.scans and count:
            raise InputError(
                "--scan finds the channels itself; leave out --offset and --frequency"
            )
        if count > MOST_CHANNELS:
            raise InputError(f"{count} channels are more than {MOST_CHANNELS}; name fewer")

    @property
    def has_several_channels(self) -> bool:
        return self.tuning.scans or self.tuning.count > 1

    @property
    def has_several_receivers(self) -> bool:
        return self.has_several_channels or len(self.modes) > 1

    def require_one_receiver(self, flag: str) -> None:
        if self.has_several_receivers:
            raise InputError(f"{flag} takes one channel and mode; decode them one at a time")

    def open(
        self,
        path: str,
        format: str | None,
        rate_hz: float | None,
        iq: bool,
        on_stall: Callable[[str], None] | None = None,
    ) -> AbstractContextManager[Recording]:
        """What the file leaves unsaid is read as suits these modes."""
        takes_audio = all("audio" in intake_of(*one) for one in self.modes.items())
        return open_recording(
            path,
            format=format,
            rate_hz=rate_hz,
            iq=iq,
            baud=next(iter(self.modes.get("pocsag", {}).get("bauds", ())), None),
            takes_audio=takes_audio and not (self.tuning.scans or self.tuning.count),
            on_stall=on_stall,
        )
