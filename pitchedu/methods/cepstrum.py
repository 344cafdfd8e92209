"""The cepstrum baseline: the period is the quefrency of the tallest peak."""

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
    """Hamming-windowed frames at 10 kHz.

    Attributes
    ----------
    window_ms
        Noll's 40 ms; Markel's comparison uses 32.
    floor_db
        The spectrum is held this far below its peak before the logarithm. Otherwise an empty
        band, such as 4 to 5 kHz of a recording made at 8 kHz, would weigh as much as the speech.
    """

    window_ms: float = number(40.0, 4, 200)
    floor_db: float = number(-60.0, -300, -10)


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> LagAnalysis:
    """Track F0 by the cepstrum. Voicing is by the shared rule."""

    def windowed(frames: Signal, max_lag: int) -> Signal:
        return dsp.cepstrum(frames * np.hamming(frames.shape[-1]), floor_db=settings.floor_db)

    return analyze_lags(samples, rate, settings, windowed, at_rate=RATE)
