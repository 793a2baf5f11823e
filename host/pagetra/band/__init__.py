"""Several channels of one I/Q input: splitting the band, and finding what is on it."""
