"""The TEDS turbo code, with the controls and the simulator of the PCD03T core."""
