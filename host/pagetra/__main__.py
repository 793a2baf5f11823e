"""Runs the command line as `python -m pagetra`."""

from pagetra.cli import main

main()
