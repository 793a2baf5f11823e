"""TEDS on the host."""
