"""Recordings of audio or I/Q, and the chain that converts them."""

import numpy as np

from pagetra.files.byte_input import ByteInput
from pagetra.receiving.streams import Intake, Stream
from pagetra.recordings.gain import Leveller
from pagetra.recordings.inspection import Inspector
from pagetra.recordings.pcm import INT16_FULL_SCALE
from pagetra.recordings.recording import Recording
from pagetra.recordings.resampling import resampled
from pagetra.recordings.samples import Band, Samples
from pagetra.recordings.stereo import loudest_channel
from pagetra.recordings.strongest_signal import StrongestSignal
from pagetra.recordings.tuning import tuned


class SampledRecording(Recording):
    rate_hz: int

    def __init__(self, file: ByteInput, samples: Samples, rate_hz: int, *, is_iq: bool) -> None:
        super().__init__(file, "iq" if is_iq else "audio", rate_hz)
        self._samples = samples
        self._inspector = Inspector(rate_hz, samples.full_scale)
        self._strongest = StrongestSignal(rate_hz)

    def observations(self) -> list[str]:
        found = self._inspector.observations() + super().observations()
        if self.source == "audio" and self._samples.channels == 2:
            found.append("the louder side of the stereo was decoded (if it is I/Q, add --iq)")
        return found

    def band(self) -> Band:
        return self._band() if self.source == "iq" else super().band()

    def misreading(self) -> str | None:
        if (
            self._samples.rate_hz is None
            and self._samples.channels == 1
            and self._inspector.is_like_cu8()
        ):
            return "it looks like rtl_sdr's I/Q (give --format cu8 and --rate)"
        return None

    def strongest_offset_hz(self) -> int | None:
        return self._strongest.offset_hz

    def _band(self) -> Band:
        blocks = self._inspector.inspected(self._samples.blocks)
        floats = (block.astype(np.float32, copy=False) for block in blocks)
        return Band(self.name, floats, self.rate_hz, self._samples.full_scale or 1)

    def _other_cure(self) -> str:
        if self.source == "iq":
            return ""
        if self._samples.rate_hz is None:
            return ", or if it is I/Q, give its --format (such as cu8) and --rate"
        return ", or add --iq if it is I/Q" if self._samples.channels == 2 else ""

    def _stream(self, intake: Intake, offset_hz: float) -> Stream | None:
        rates = intake.get(self.source)
        if rates is None:
            return None
        self._band().check_offset(offset_hz)
        is_iq = self.source == "iq"
        keeps_rate = rates.passes(self.rate_hz)
        rate_hz = self.rate_hz if keeps_rate else rates.preferred_hz

        leveller = Leveller(rate_hz, self._samples.full_scale or 1)
        blocks = self._inspector.inspected(self._samples.blocks)
        if not is_iq and self._samples.channels > 1:
            blocks = loudest_channel(blocks, self.rate_hz)
        if is_iq or not keeps_rate or self._samples.full_scale != INT16_FULL_SCALE:
            blocks = (block.astype(np.float32, copy=False) for block in blocks)
            if is_iq:
                blocks = tuned(self._strongest.watched(blocks), self.rate_hz, offset_hz)
            if not keeps_rate:
                blocks = resampled(blocks, self.rate_hz, rate_hz, channels=2 if is_iq else 1)
            blocks = leveller.levelled(blocks)
        as_bytes = (block.astype("<i2", copy=False).tobytes() for block in blocks)
        return Stream(self.source, rate_hz, as_bytes, leveller.gain_db_before)
