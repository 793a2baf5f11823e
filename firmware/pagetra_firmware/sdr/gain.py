"""Gain control: as little change as keeps the radio from clipping, and its noise in view."""

from pagetra_firmware.sdr.sx1255 import GAINS_DB, USUAL_GAIN_DB

# Peaks of I and Q, of 32767.
_CLIPPED, _HIGH, _LOW = 32000, 26000, 512
_CLIPPED_STEP_DB, _HIGH_STEP_DB, _RISE_STEP_DB = -12, -6, 2
_HOLD_MS = 1000  # after a cut, since whatever caused it may be back
_RISE_MS = 200
# Below the usual gain the radio is noisier, so it goes back as soon as there is room.
_ROOMY = 8192


class GainControl:
    def __init__(self) -> None:
        self.gain_db = USUAL_GAIN_DB
        self._wait_ms = _RISE_MS

    def step(self, elapsed_ms: int, peak: int) -> bool:
        """Returns whether the gain has changed."""
        change_db = 0
        if peak > _HIGH:
            change_db = _CLIPPED_STEP_DB if peak > _CLIPPED else _HIGH_STEP_DB
            self._wait_ms = _HOLD_MS
        elif peak > (_ROOMY if self.gain_db < USUAL_GAIN_DB else _LOW):
            self._wait_ms = max(self._wait_ms, _RISE_MS)
        elif self._wait_ms > elapsed_ms:
            self._wait_ms -= elapsed_ms
        else:
            change_db, self._wait_ms = _RISE_STEP_DB, _RISE_MS
        before_db = self.gain_db
        self.gain_db = min(max(before_db + change_db, GAINS_DB[0]), GAINS_DB[-1])
        return self.gain_db != before_db
