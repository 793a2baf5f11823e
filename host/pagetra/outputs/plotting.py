"""Figures, with matplotlib imported only when one is asked for."""

from pathlib import Path
from typing import TYPE_CHECKING

from pagetra.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def new_figure(path: str, width_in: float, height_in: float) -> "Figure":
    """Call this before the work, so that a plot that cannot be saved wastes none."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"cannot plot to {path}; end its name in {', '.join(_SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise InputError(f"cannot plot to {path}; make its folder first")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise InputError("plots need matplotlib; run `pip install matplotlib`") from error
    return Figure((width_in, height_in), dpi=100, layout="constrained")
