"""A radio that gives I/Q and leaves the rest to us: filter, gain, tuning and the search."""
