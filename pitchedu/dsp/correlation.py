"""Three ways to ask how well a frame matches a delayed copy of itself."""

import numpy as np
from scipy import fft

from pitchedu.track import Signal


def autocorrelation(frames: Signal, max_lag: int | None = None) -> Signal:
    """r[τ] = Σ x[n] x[n + τ] over the samples that overlap, for τ = 0 ... ``max_lag``."""
    length = frames.shape[-1]
    max_lag = length - 1 if max_lag is None else max_lag
    size = fft.next_fast_len(length + max_lag, real=True)
    spectrum = fft.rfft(frames, size)
    return fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., : max_lag + 1]


def normalized_autocorrelation(frames: Signal, max_lag: int | None = None) -> Signal:
    """r[τ] / r[0], which lies between -1 and 1 at any level; zeros for a silent frame."""
    r = autocorrelation(frames, max_lag)
    return r / np.where(r[..., :1] > 0, r[..., :1], np.inf)


def amdf(frames: Signal, max_lag: int) -> Signal:
    """The mean of |x[n] - x[n + τ]| over the samples that overlap, for τ = 0 ... ``max_lag``."""
    length = frames.shape[-1]
    result = np.zeros((*frames.shape[:-1], max_lag + 1), frames.real.dtype)
    for lag in range(1, min(max_lag, length - 1) + 1):
        result[..., lag] = np.abs(frames[..., lag:] - frames[..., :-lag]).mean(axis=-1)
    return result


def cepstrum(frames: Signal, *, floor_db: float = -100.0) -> Signal:
    """The inverse DFT of the log power spectrum of the frames, padded to twice their length.

    The spectrum is held ``floor_db`` below its peak, since an exact zero has no logarithm.
    """
    length = frames.shape[-1]
    size = fft.next_fast_len(2 * length, real=True)
    power = np.abs(fft.rfft(frames, size)) ** 2
    floor = power.max(axis=-1, keepdims=True) * 10 ** (floor_db / 10) + np.finfo(float).tiny
    return fft.irfft(np.log(np.maximum(power, floor)), size)[..., :length]
