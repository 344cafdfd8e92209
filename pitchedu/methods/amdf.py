"""The average magnitude difference baseline: the period is the lag of the deepest valley."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pitchedu import dsp
from pitchedu.methods.baseline import FrameSettings, LagAnalysis, analyze_lags
from pitchedu.settings import number
from pitchedu.track import Signal

RATE = 10_000


@dataclass(frozen=True, kw_only=True)
class Settings(FrameSettings):
    """Rectangular frames at 10 kHz.

    Attributes
    ----------
    tilt
        A periodic frame has equally deep valleys at one, two and three periods, so the plain AMDF
        (``tilt=0``) picks among them by chance. The curve is therefore raised by this fraction of
        its mean for every 10 ms of lag, which favours the first.
    """

    tilt: float = number(0.2, 0, 2)


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> LagAnalysis:
    """Track F0 by the average magnitude difference. Voicing is by the shared rule."""

    def tilted(frames: Signal, max_lag: int) -> Signal:
        difference = dsp.amdf(frames, max_lag)
        ramp = settings.tilt * np.arange(max_lag + 1) / (0.010 * RATE)
        return difference + ramp * difference.mean(axis=-1, keepdims=True)

    return analyze_lags(samples, rate, settings, tilted, at_rate=RATE, valleys=True)
