"""Tells the user why a recording gives nothing, or little."""

from pagetra.events import Event
from pagetra.outputs.console import tell
from pagetra.pipeline.decoder import Decoder
from pagetra.recordings import Recording
from pagetra_firmware.declarations.events import STATUS, TRACE
from pagetra_firmware.protocols import type_of

_EARLY_S = 10
_POOR_SHARE = 0.2


class Hints:
    def __init__(self, recording: Recording, decoder: Decoder) -> None:
        self._recording, self._decoder = recording, decoder
        self._good_blocks = self._failed_blocks = self._heard = self._damaged = self._kept = 0
        self._has_notice = False  # which is the receiver's own explanation
        self._has_told = False

    def count(self, event: Event, is_kept: bool) -> None:
        self._good_blocks += event.get("blocks_ok", 0)
        self._failed_blocks += event.get("blocks_failed", 0)
        self._has_notice |= event["type"] == "notice"
        role = type_of(event).role
        if role != STATUS and (is_kept or role != TRACE):
            self._heard += 1
            self._damaged += bool(event.get("damaged"))
            self._kept += is_kept

    def tell_early(self, elapsed_s: float) -> None:
        """A pipe may never end."""
        is_pipe = self._recording.fraction_read() is None
        if is_pipe and elapsed_s >= _EARLY_S and not self._has_told:
            self._tell_if_unheard("so far from")

    def tell_at_end(self) -> None:
        if self._good_blocks or not self._has_told:  # Only the summary counts those.
            self._tell_if_unheard("in")
        name = self._recording.name
        if self._is_poor() and (
            mistuning := self._decoder.mistuning(self._recording, has_messages=True)
        ):
            tell(f"much of {name} was lost: {mistuning}")
        if self._heard and not self._kept:
            tell(f"no page in {name} is for the --ric given, of {self._heard} received")

    def _is_poor(self) -> bool:
        has_losses = (
            self._failed_blocks > _POOR_SHARE * self._good_blocks
            or self._damaged > _POOR_SHARE * self._heard
        )
        return has_losses and bool(self._heard or self._has_notice)

    def _tell_if_unheard(self, when: str) -> None:
        if not (self._heard or self._has_notice):
            self._has_told = True
            tell(f"nothing decoded {when} {self._recording.name}: {'; '.join(self._causes())}")

    def _causes(self) -> list[str]:
        if self._good_blocks:
            missing = "a page for --ric" if self._decoder.is_pager else "a message or a call"
            cause = f"{self._good_blocks} blocks were received well, but none held {missing}"
            return [cause, *filter(None, [self._decoder.mistuning(self._recording)])]
        if misreading := self._recording.misreading():
            return [misreading]
        return self._decoder.likely_mistakes(self._recording)
