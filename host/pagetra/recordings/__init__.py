"""Recordings in every format: read as what the firmware takes, and written from test signals."""

from pagetra.recordings.formats import FORMATS
from pagetra.recordings.reading import open_recording
from pagetra.recordings.recording import Recording
from pagetra.recordings.writing import source_for_output, write_recording

__all__ = ["FORMATS", "Recording", "open_recording", "source_for_output", "write_recording"]
