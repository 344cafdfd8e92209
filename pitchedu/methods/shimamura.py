"""The weighted autocorrelation of Shimamura and Kobayashi (2001), applied to the speech itself.

This is the baseline "SP" of Funaki and Higa (2013), whose equation numbers are used here.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pitchedu import dsp
from pitchedu.methods.baseline import FrameSettings, LagAnalysis, analyze_lags
from pitchedu.settings import number
from pitchedu.track import Signal

__all__ = ["RATE", "Settings", "analyze", "weighted_autocorrelation"]

RATE = 10_000


@dataclass(frozen=True, kw_only=True)
class Settings(FrameSettings):
    """Rectangular 25.6 ms frames at 10 kHz, searched from 50 to 400 Hz (Funaki and Higa, Table 1).

    Attributes
    ----------
    m
        What eq. (21) adds to the AMDF, as a multiple of the frame's RMS value. The paper adds 1 to
        16-bit samples, which ties the result to the recording's level; for speech at an ordinary
        level that is about ``m=0.003``. So small a value lets the grid of whole lags decide
        between one period and two, and gives more gross errors.
    """

    fmin: float = number(50.0, 20, 1000)
    fmax: float = number(400.0, 20, 1000)
    window_ms: float = number(25.6, 4, 200)
    m: float = number(1.0, 1e-6, 1000)


def weighted_autocorrelation(frames: NDArray[Any], max_lag: int, *, m: float = 1.0) -> Signal:
    """Eq. (21): Re ACF(τ) / (AMDF(τ) + m) of real or complex frames, for τ = 0 ... ``max_lag``.

    Each frame is first scaled to unit power. The autocorrelation is divided by N, as in eq. (19),
    so that it favours short lags. The AMDF is divided by its N - τ terms, not by the N of
    eq. (20), which would shrink it at long lags and so undo that.
    """
    power = np.vecdot(frames, frames).real[..., None] / frames.shape[-1]
    unit = frames / np.sqrt(np.where(power > 0, power, np.inf))
    is_complex = np.iscomplexobj(unit)
    # Re Σ x*[n] x[n + τ] is the autocorrelation of the real part plus that of the imaginary part.
    parts = (unit.real, unit.imag) if is_complex else (unit,)
    correlation = sum(dsp.autocorrelation(part, max_lag) for part in parts) / frames.shape[-1]
    # The AMDF has no FFT to speed it up. Single precision, stored frame beside frame, helps.
    compact: NDArray[Any] = unit.astype(np.complex64 if is_complex else np.float32, order="F")
    return correlation / (dsp.amdf(compact, max_lag) + m)


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> LagAnalysis:
    """Track F0 by the weighted autocorrelation of the speech. Voicing is by the shared rule."""
    curve = partial(weighted_autocorrelation, m=settings.m)
    return analyze_lags(samples, rate, settings, curve, at_rate=RATE)
