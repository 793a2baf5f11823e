"""How a mode looks in a spectrum."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Footprint:
    """Lobes of about equal power, at these distances from the middle of a channel."""

    lobes_hz: tuple[int, ...]
    lobe_width_hz: int
    channel_width_hz: int
    has_constant_envelope: bool = True

    @property
    def has_two_tones(self) -> bool:
        return self.has_constant_envelope and len(self.lobes_hz) == 2
