"""The autocorrelation baseline: the period is the lag of the tallest peak."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from pitchedu import dsp
from pitchedu.methods.baseline import FrameSettings, LagAnalysis, analyze_lags

RATE = 10_000


@dataclass(frozen=True, kw_only=True)
class Settings(FrameSettings):
    """Rectangular 32 ms frames at 10 kHz, as in Markel (1972), Fig. 1."""


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> LagAnalysis:
    """Track F0 by the short-time autocorrelation. Voicing is by the shared rule."""
    return analyze_lags(samples, rate, settings, dsp.normalized_autocorrelation, at_rate=RATE)
