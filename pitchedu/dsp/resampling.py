"""Bringing any recording to a method's own rate and level."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from pitchedu.errors import check_rate, check_samples
from pitchedu.track import Signal


def resample(samples: Signal, rate: float, new_rate: float) -> Signal:
    """A new array at ``new_rate``, anti-aliased and with no delay."""
    if rate == new_rate:
        return samples.copy()
    resampled = soxr.resample(samples, float(rate), float(new_rate))
    return resampled if len(resampled) else samples[:1].copy()


def prepare(samples: ArrayLike, rate: float, new_rate: float, *, fmax: float = 0.0) -> Signal:
    """Check a method's input, and return it at ``new_rate`` with no DC and a peak of 1.

    This is what frees every method from the recording's level, offset and rate. ``rate`` must be
    able to hold a fundamental of ``fmax`` Hz. A constant signal comes back as exact zeros.
    """
    check_rate(rate, fmax)
    signal = check_samples(samples)
    low, high = signal.min(), signal.max()
    if low == high:
        return np.zeros(max(1, round(len(signal) * new_rate / rate)))
    # Centre and scale first: the resampler works in single precision, and would turn an offset
    # into a step at each end. Going in pieces spares a copy of a long recording.
    mean = signal.mean()
    peak = max(high - mean, mean - low)
    stream = soxr.ResampleStream(float(rate), float(new_rate), 1, dtype="float64")
    piece = 1 << 16
    pieces = [
        stream.resample_chunk((signal[at : at + piece] - mean) / peak, at + piece >= len(signal))
        for at in range(0, len(signal), piece)
    ]
    prepared = np.concatenate(pieces)
    return prepared if len(prepared) else np.zeros(1)
