"""Finds log-MAP's constant C from the soft values themselves."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

import pagetra_kernels as kernels
from pagetra.outputs.console import tell
from pagetra_firmware.codes import INPUTS
from pagetra_firmware.codes.turbo import DEFAULTS

AUTO = "auto"
HIGHEST_C = 17
ENOUGH_VALUES = 100_000

_FEWEST_FOR_A_HINT = 1500
_FAR_OFF = 1.5
_CLEAN_VARIANCE = 0.3  # Below this, a block decodes whatever C is.
_AMPLITUDES = np.geomspace(1, 100, 200)
_DEVIATIONS = np.geomspace(0.1, 2.5, 100)  # of the noise, as a part of the amplitude
_STANDARD_SCORES = np.linspace(-8, 8, 1601)


def soft_values(codes: NDArray[np.integer], options: dict[str, Any]) -> NDArray[np.int8]:
    soft = np.zeros(len(codes), np.int8)
    form = INPUTS.index(options["input"])
    kernels.soft_from_input(
        codes.astype(np.int8).tobytes(), form, options["input_bits"], soft.data
    )
    return soft


def with_suitable_c(options: dict[str, Any], codes: NDArray[np.integer]) -> dict[str, Any]:
    """Replaces `auto`, or hints at it. `codes` are some of the input, as the decoder gets it."""
    chosen = DEFAULTS | options
    without_c = {name: value for name, value in options.items() if name != "c"}
    is_auto = chosen["c"] == AUTO
    fit = _amplitude_and_variance(codes, chosen) if chosen["algorithm"] == "log-map" else None
    if not fit:
        if is_auto and chosen["algorithm"] == "log-map":
            tell(f"these values do not show their noise, so C is {DEFAULTS['c']}")
        return without_c if is_auto else options
    amplitude, variance = fit
    best = min(round(amplitude * variance / 2), HIGHEST_C)
    if is_auto:
        tell(f"the values have an amplitude of {amplitude:.1f}, and suit C = {best}")
        return without_c | {"c": best}
    is_far_off = chosen["c"] > 1 and not best / _FAR_OFF <= chosen["c"] <= best * _FAR_OFF
    if is_far_off and variance > _CLEAN_VARIANCE and len(codes) >= _FEWEST_FOR_A_HINT:
        tell(f"C is {chosen['c']}, but these values suit {best}; --c auto may leave fewer errors")
    return options


def _amplitude_and_variance(
    codes: NDArray[np.integer], options: dict[str, Any]
) -> tuple[float, float] | None:
    """The likeliest pair, given how often each size comes. That allows for clipping."""
    sizes, counts = np.unique(abs(soft_values(codes, options)), return_counts=True)
    if len(sizes) < 3:
        return None
    if sizes[0] == 0 and counts[0] > 2 * counts[1]:  # Such zeros stand for punctured bits.
        counts[0] = counts[1] // 2
    edges = np.concatenate([[0], (sizes[1:] + sizes[:-1]) / 2, [np.inf]])
    ratios = edges / _AMPLITUDES[:, None, None]
    deviations = _DEVIATIONS[:, None]
    below = _normal_share((ratios - 1) / deviations) + _normal_share((ratios + 1) / deviations)
    likelihoods = np.log(np.diff(below).clip(1e-12)) @ counts
    row, column = np.unravel_index(likelihoods.argmax(), likelihoods.shape)
    return float(_AMPLITUDES[row]), float(_DEVIATIONS[column] ** 2)


def _normal_share(scores: NDArray[Any]) -> NDArray[Any]:
    shares = [math.erfc(-score / math.sqrt(2)) / 2 for score in _STANDARD_SCORES]
    return np.asarray(np.interp(scores, _STANDARD_SCORES, shares))
