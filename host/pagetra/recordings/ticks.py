"""A data pin as a board captures it: 76800 ticks a second, packed with the first on top."""

from pagetra.files.byte_input import ByteInput
from pagetra.receiving.streams import Intake, Stream
from pagetra.recordings.recording import Recording
from pagetra_firmware.pocsag.pager_modes import TICK_RATE_HZ


class TicksRecording(Recording):
    def __init__(self, file: ByteInput) -> None:
        super().__init__(file, "pin")

    def _stream(self, intake: Intake, offset_hz: float) -> Stream | None:
        return Stream("pin", TICK_RATE_HZ, self._file.blocks()) if "pin" in intake else None
