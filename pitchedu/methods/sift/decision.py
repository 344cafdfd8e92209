"""The two steps that depend on earlier frames: the voicing logic and the tracking window."""

import numpy as np
from numpy.typing import NDArray

from pitchedu.methods.sift.peak import find_peak
from pitchedu.track import Mask, Signal


def _decide_next(voiced: list[bool], height: float, threshold: float, lowering: float) -> bool:
    """Add one frame's decision to ``voiced`` (Fig. 12). True if it mended the frame before."""
    history = voiced[-2:]
    voiced.append(height > (threshold * (1 - lowering) if history == [True, True] else threshold))
    mended = voiced[-1] and history == [True, False]
    if mended:
        voiced[-2] = True
    return mended


def decide_voicing(
    heights: Signal, periods: Signal, *, threshold: float = 0.4, lowering: float = 0.25
) -> tuple[Mask, Signal]:
    """Voicing by Fig. 12, and the periods as it leaves them.

    A frame is voiced if its peak exceeds ``threshold``, which falls by the fraction ``lowering``
    after two voiced frames. A lone unvoiced frame between voiced ones becomes voiced, with the
    mean of their periods.
    """
    voiced: list[bool] = []
    periods = np.array(periods, float)
    for k, height in enumerate(np.asarray(heights).tolist()):
        if _decide_next(voiced, height, threshold, lowering):
            periods[k - 1] = (periods[k - 2] + periods[k]) / 2
    return np.array(voiced, bool), periods


def track_peak(
    correlation: Signal,
    heights: Signal,
    first: int,
    last: int,
    *,
    start: int = 12,
    reach: int = 7,
    threshold: float = 0.4,
    lowering: float = 0.25,
) -> NDArray[np.intp]:
    """Each frame's peak within ``reach`` lags of the last one, or of ``start`` if it was unvoiced.

    The window stays between the lags ``first`` and ``last``. ``heights`` is shaped like
    ``correlation``, and holds the values that the voicing logic tests.
    """
    home = centre = min(max(start, first), last)
    voiced: list[bool] = []
    lags = np.empty(len(correlation), np.intp)
    for k, row in enumerate(correlation):
        lags[k] = lag = int(find_peak(row, max(centre - reach, first), min(centre + reach, last)))
        _decide_next(voiced, heights[k, lag], threshold, lowering)
        centre = lag if voiced[-1] else home
    return lags
