"""Finding a peak, and placing it between samples."""

import math

import numpy as np

from pitchedu.track import Signal


def lag_range(rate: float, fmin: float, fmax: float) -> tuple[int, int]:
    """The shortest and longest whole lags that cover the periods from ``fmax`` to ``fmin``."""
    return max(1, math.floor(rate / fmax)), math.ceil(rate / fmin)


def parabolic_peak(before: Signal, at: Signal, after: Signal) -> tuple[Signal, Signal]:
    """The offset (within ±0.5 samples) and height of the parabola's top through three samples."""
    curvature = before - 2 * at + after
    offset = np.clip(0.5 * (before - after) / np.where(curvature < 0, curvature, np.inf), -0.5, 0.5)
    return offset, at + 0.5 * offset * (after - before + offset * curvature)


def strongest_peak(curves: Signal, first: int, last: int) -> tuple[Signal, Signal]:
    """The position and height of each curve's tallest peak from index ``first`` to ``last``.

    A peak is a local maximum, so the slope down from lag 0 is not one; a curve with no peak gives
    its largest value. A parabola refines the position, so the curves must reach ``last + 1``.
    """
    before, at, after = (curves[..., first + step : last + step + 1] for step in (-1, 0, 1))
    is_peak = (at > before) & (at >= after)
    eligible = is_peak | ~is_peak.any(axis=-1, keepdims=True)
    best = np.where(eligible, at, -np.inf).argmax(axis=-1)
    around = (np.take_along_axis(c, best[..., None], -1)[..., 0] for c in (before, at, after))
    offset, height = parabolic_peak(*around)
    return first + best + offset, height
