"""Running a receiver on a stream of samples, on this computer or on a board."""
