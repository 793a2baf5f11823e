import numpy as np
import pytest
from matplotlib.figure import Figure

from pagetra.modes.tetra.constellation import MAX_BURSTS, ConstellationPlot


def burst(rng):
    eighths = np.cumsum(rng.choice([1, 3, -3, -1], 256))
    pairs = (64 * np.exp(1j * np.pi / 4 * eighths)).view(float)
    return {"type": "symbols", "data": pairs.round().astype(np.int8).tobytes().hex()}


def test_the_latest_bursts_fall_on_eight_points_and_four_steps(tmp_path, monkeypatch):
    figures, rng = [], np.random.default_rng(1)
    monkeypatch.setattr(Figure, "savefig", lambda figure, path: figures.append(figure))
    plot = ConstellationPlot(str(tmp_path / "plot.png"))
    for _ in range(MAX_BURSTS + 10):
        plot.take(burst(rng))
    plot.close()
    symbols, steps = (axes.collections[0].get_offsets() @ [1, 1j] for axes in figures[0].axes)
    assert (len(symbols), len(steps)) == (MAX_BURSTS * 256, MAX_BURSTS * 255)
    assert np.allclose(symbols**8, 1, atol=0.1)
    assert np.allclose(steps**4, -1, atol=0.1)


@pytest.mark.parametrize("burst_count", [0, 1])
def test_a_picture_is_saved_with_or_without_bursts(tmp_path, burst_count):
    plot = ConstellationPlot(str(tmp_path / "plot.png"))
    plot.take({"type": "summary"})
    for _ in range(burst_count):
        plot.take(burst(np.random.default_rng(1)))
    plot.close()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
