"""The course's own voicing rule, for methods whose paper makes no voicing decision.

A frame is voiced if it is not much quieter than the loudest one, and if the speech below 1 kHz
resembles itself one estimated period later.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from scipy import signal as scipy_signal

from pitchedu.dsp import blockwise, resample
from pitchedu.track import Mask, Signal, Track

MIN_PERIODICITY = 0.5
MIN_LEVEL_DB = -30.0

_RATE = 4000
_WINDOW = 100  # 25 ms
_BAND = scipy_signal.butter(2, (60, 1000), "bandpass", fs=_RATE, output="sos")
_BAND_DELAY = 0.001  # seconds, about what the filter delays a fundamental


def audible(frames: Signal, floor_db: float = -70.0) -> Mask:
    """False for frames of digital silence, where a method would only analyse rounding errors."""
    power = blockwise(lambda block: block.var(axis=-1), frames)
    return power > power.max() * 10 ** (floor_db / 10)


def periodicity(signal: Signal, rate: float, times: Signal, f0: Signal) -> tuple[Signal, Signal]:
    """At each time, the correlation across one period, and the level in dB below the loudest."""
    lags = np.rint(_RATE / np.where(f0 > 0, f0, _RATE)).astype(int)
    margin = _WINDOW + int(lags.max()) + 8
    low = np.pad(scipy_signal.sosfilt(_BAND, resample(signal, rate, _RATE)), margin)
    windows = sliding_window_view(low, _WINDOW)
    centres = np.clip(np.rint((times + _BAND_DELAY) * _RATE), 0, len(low) - 2 * margin)
    starts = centres.astype(int) + margin - (_WINDOW + lags) // 2

    def measure(start: np.ndarray, lag: np.ndarray) -> tuple[Signal, Signal]:
        first = windows[start]
        second = windows[(start + lag)[:, None] + np.arange(-1, 2)]  # the period may be a bit off
        energy, later = np.vecdot(first, first)[:, None], np.vecdot(second, second)
        correlation = np.vecdot(first[:, None], second) / np.sqrt(energy * later + 1e-30)
        return correlation.max(axis=1), np.sqrt(energy[:, 0] * later[:, 1]) + 1e-30

    correlation, energy = blockwise(measure, starts, lags)
    return np.where(f0 > 0, correlation, 0), 10 * np.log10(energy / energy.max())


def with_voicing(signal: Signal, rate: float, times: Signal, f0: Signal) -> Track:
    """The track of these guesses, voiced by the shared rule. ``signal`` comes from `prepare`."""
    correlation, level_db = periodicity(signal, rate, times, f0)
    voiced = (correlation > MIN_PERIODICITY) & (level_db > MIN_LEVEL_DB)
    majority = ndimage.median_filter(voiced.astype(np.uint8), 3, mode="constant").astype(bool)
    return Track(times, f0, majority & (f0 > 0))
