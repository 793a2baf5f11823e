"""From a recording to its events, for the command line and the Python API alike."""
