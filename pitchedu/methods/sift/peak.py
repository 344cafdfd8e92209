"""The pitch peak of the residual's autocorrelation, and its interpolation."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from pitchedu.track import Signal

# Eq. (7): the values 3/4, 1/2 and 1/4 of a lag from the peak, from the neighbour on that side, the
# peak itself and the neighbour on the other side.
_A = np.array([
    [0.879124, 0.321662, -0.150534],
    [0.637643, 0.636110, -0.212208],
    [0.322745, 0.878039, -0.158147],
])  # fmt: skip
_OFFSETS = np.arange(-3, 4) / 4
_WEIGHTS = np.vstack([_A, [0, 1, 0], _A[::-1, ::-1]])  # at _OFFSETS, from lags -1, 0 and +1


def find_peak(correlation: Signal, first: int, last: int) -> NDArray[np.intp]:
    """The whole lag of the largest peak from ``first`` to ``last``; failing that, largest value."""
    before, at, after = (correlation[..., first + step : last + step + 1] for step in (-1, 0, 1))
    is_peak = (at > before) & (at >= after)
    return first + np.argmax(at + 2 * is_peak, axis=-1)  # correlations span less than 2


def interpolate(correlation: Signal, lags: ArrayLike) -> Signal:
    """The autocorrelation at fractional ``lags``, from all N of its samples, by eq. (6)."""
    count = correlation.shape[-1]
    size = 2 * count
    whole, wanted = np.arange(count)[:, None], np.atleast_1d(lags)

    def kernel(distance: Signal) -> Signal:  # sin((M - 1) x) / sin(x), where x = π distance / M
        return (size - 1) * np.sinc(distance * (size - 1) / size) / np.sinc(distance / size)

    u = correlation * np.r_[0.5, np.ones(count - 1)]  # eq. (2)
    return u @ (kernel(whole + wanted) + kernel(whole - wanted)) / size


def interpolate_peak(correlation: Signal, lag: ArrayLike) -> tuple[Signal, Signal]:
    """The peak's position, to a quarter of a lag, and its height, by eq. (7)."""
    around = np.asarray(lag)[..., None] + np.arange(-1, 2)
    fine = np.take_along_axis(correlation, around, -1) @ _WEIGHTS.T
    return around[..., 1] + _OFFSETS[fine.argmax(axis=-1)], fine.max(axis=-1)


def interpolated_heights(correlation: Signal) -> Signal:
    """The height that `interpolate_peak` would give at every lag."""
    edges = [(0, 0)] * (correlation.ndim - 1) + [(1, 1)]
    around = sliding_window_view(np.pad(correlation, edges, "reflect"), 3, axis=-1)
    return (around @ _WEIGHTS.T).max(axis=-1)
