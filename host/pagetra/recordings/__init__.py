"""Recordings in every format: read as what the firmware takes, and written from test signals.

Loading NumPy takes as long as decoding minutes of audio. So whatever needs it is imported only
where it is used, and mono 16-bit audio passes without it.
"""

from pagetra.recordings.formats import FORMATS
from pagetra.recordings.reading import open_recording
from pagetra.recordings.recording import Recording

__all__ = ["FORMATS", "Recording", "open_recording"]
