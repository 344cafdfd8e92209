"""The average pitch period, from a histogram of autocorrelation peaks (section III-B)."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import butter, sosfilt

from pitchedu import dsp
from pitchedu.methods.zff._filters import difference
from pitchedu.track import Signal

_FRAME = 0.030  # seconds
_HOP = 0.020
_LITERAL_RANGE = (1 / 0.015, 1 / 0.002)  # Hz
_RUMBLE, _FORMANTS = 100.0, 300.0  # Hz: the corners of the band that the voters hear best
_MIN_CORRELATION = 0.65
_MIN_POWER = 1e-3  # of the loudest frame's
_SPREAD = 0.3  # a vote also counts for periods within about 30 %, which one window serves as well


@dataclass(frozen=True, eq=False)
class Histogram:
    """The votes for each period.

    Attributes
    ----------
    periods
        The whole lags that were searched, in seconds.
    counts
        The number of frames that voted for each.
    smoothed
        The curve whose peak is taken.
    """

    periods: Signal
    counts: Signal
    smoothed: Signal

    @property
    def peak(self) -> float:
        """The average period in seconds; the middle of the range if no frame voted."""
        if not self.counts.any():
            return float(np.sqrt(self.periods[0] * self.periods[-1]))
        return float(self.periods[self.smoothed.argmax()])


def period_histogram(
    signal: Signal, rate: float, *, fmin: float = 60.0, fmax: float = 500.0, literal: bool = False
) -> Histogram:
    """Let each 30 ms frame vote for the lag of its tallest autocorrelation peak.

    As printed (``literal``), the speech is differenced, every frame votes, lags run from 2 to
    15 ms and the fullest bin wins. Differencing lifts the formants above the fundamental, and
    unvoiced frames pile their votes on the shortest lags, so on real speech that peak is often far
    too short. By default the speech is filtered gently in favour of the fundamental; only loud and
    periodic frames vote; and the counts are smoothed, as one sentence cannot fill the bins.
    """
    if literal:
        signal, (fmin, fmax) = difference(signal), _LITERAL_RANGE
    else:
        high = butter(2, _RUMBLE, "highpass", fs=rate, output="sos")
        low = butter(2, _FORMANTS, "lowpass", fs=rate, output="sos")
        signal = _filter(np.vstack([high, low]), signal)
    first, last = dsp.lag_range(rate, fmin, fmax)
    length = round(max(_FRAME, 1.8 / fmin) * rate)

    def vote(frames: Signal) -> tuple[Signal, Signal, Signal]:
        r = dsp.autocorrelation(frames - frames.mean(axis=1, keepdims=True), last + 1)
        power = r[:, 0]
        return *dsp.strongest_peak(r / (power[:, None] + 1e-20), first, last), power

    frames = dsp.frame(signal.astype(np.float32, copy=False), length, round(_HOP * rate))
    lag, height, power = dsp.blockwise(vote, frames)
    voters = power > 0
    if not literal:
        voters = power > _MIN_POWER * power.max()
        height = height / (1 - lag / length)  # long lags overlap less: give low notes a fair vote
        # In heavy noise no frame reaches the bar, so it drops to suit the best of them.
        voters &= height >= min(_MIN_CORRELATION, 0.7 * height.max(where=voters, initial=0))

    lags = np.arange(first, last + 1)
    bins = np.clip(np.rint(lag[voters]).astype(int), first, last) - first
    counts = np.bincount(bins, minlength=len(lags)).astype(float)
    if literal:
        return Histogram(lags / rate, counts, counts)
    nearness = np.exp(-0.5 * (np.log(lags[:, None] / lags) / _SPREAD) ** 2)
    return Histogram(lags / rate, counts, nearness @ counts)


def _filter(sections: Signal, signal: Signal) -> np.ndarray:
    """`sosfilt` into single precision, piece by piece, which spares a long temporary."""
    result, state = np.empty(len(signal), np.float32), np.zeros((len(sections), 2))
    for start in range(0, len(signal), 1 << 16):
        piece = slice(start, start + (1 << 16))
        result[piece], state = sosfilt(sections, signal[piece], zi=state)
    return result
