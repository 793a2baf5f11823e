"""TEDS, the multicarrier data service of TETRA."""
