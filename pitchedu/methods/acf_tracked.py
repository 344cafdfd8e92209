"""Autocorrelation with forward and backward tracking and a submultiple check.

This is the "conventional method" of Qiu, Yang and Koh (1995). They name those three parts and
give no constants, so the constants here are the course's own.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage
from scipy import signal as scipy_signal

from pitchedu import dsp
from pitchedu.methods.baseline import FrameSettings
from pitchedu.methods.voicing import audible, with_voicing
from pitchedu.settings import number
from pitchedu.track import Signal, Track

__all__ = [
    "RATE",
    "Analysis",
    "Settings",
    "analyze",
    "check_submultiples",
    "look_ahead",
    "mismatch",
    "track_periods",
]

RATE = 8000

_LOW_PASS = scipy_signal.firwin(33, 1000, fs=RATE)
_DEPTH = 2  # frames of future, and of past, that judge a period
_BLOCK = 512  # frames at a time, to stay in the cache

Lags = NDArray[np.intp]


@dataclass(frozen=True, kw_only=True)
class Settings(FrameSettings):
    """Rectangular frames of the speech below 1 kHz.

    Attributes
    ----------
    max_change
        The fraction by which a tracked period may change from one frame to the next.
    submultiple_check
        Prefer a half, a third... of the period if it fits nearly as well.
    submultiple_margin
        "Nearly as well": how much more mismatch a frame the submultiple may have.
    """

    max_change: float = number(0.1, 0.01, 1)
    submultiple_check: bool = True
    submultiple_margin: float = number(0.15, 0, 1)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The ``mismatch`` of each frame at ``lags`` (s), the ``untracked`` F0, and the ``track``."""

    lags: Signal
    mismatch: Signal
    untracked: Signal
    track: Track


def mismatch(frames: Signal, max_lag: int) -> Signal:
    """1 minus the correlation of the parts that overlap at each lag: 0 at every true repeat."""
    frames = frames - frames.mean(axis=-1, keepdims=True)
    energy = np.cumsum(frames**2, axis=-1)
    lags = np.minimum(np.arange(max_lag + 1), frames.shape[-1] - 1)
    head = energy[..., -1 - lags]
    tail = energy[..., -1:] - energy[..., lags] + frames[..., lags] ** 2
    floor = 1e-3 * energy[..., -1:] + 1e-30  # a nearly empty overlap proves nothing
    return 1 - dsp.autocorrelation(frames, max_lag) / np.maximum(np.sqrt(head * tail), floor)


def _reach(lag: int, max_change: float) -> slice:
    return slice(max(int(lag * (1 - max_change)), 0), int(lag * (1 + max_change)) + 2)


def look_ahead(errors: Signal, max_change: float) -> Signal:
    """For each frame and lag, the mean mismatch along the best path two frames further on."""
    reaches = [_reach(lag, max_change) for lag in range(errors.shape[1])]
    total = by_lag = errors.T.copy()
    for _ in range(_DEPTH):
        following = np.array([total[reach].min(axis=0) for reach in reaches])
        following[:, :-1] = following[:, 1:]
        total = by_lag + following
    return np.ascontiguousarray(total.T) / (_DEPTH + 1)


def check_submultiples(costs: Signal, lag: int, shortest: int, margin: float) -> int:
    """The shortest of lag / 2, lag / 3... that costs under ``margin`` more; else ``lag``."""
    for divisor in range(lag // shortest, 1, -1):
        near = round(lag / divisor)
        around = costs[near - 1 : near + 2].tolist()
        if min(around) < costs[lag] + margin:
            return near - 1 + around.index(min(around))
    return lag


def _costs(errors: Signal, settings: Settings) -> Iterator[tuple[Signal, Signal]]:
    """Each frame's mismatch and its `look_ahead`, infinite outside the search range."""
    first, last = dsp.lag_range(RATE, settings.fmin, settings.fmax)
    for start in range(0, len(errors), _BLOCK):
        block = errors[start : start + _BLOCK + _DEPTH].copy()
        block[:, :first] = block[:, last + 1 :] = np.inf
        ahead = look_ahead(block, settings.max_change)
        yield from zip(block[:_BLOCK], ahead[:_BLOCK], strict=True)


def track_periods(errors: Signal, settings: Settings = Settings()) -> Lags:
    """A lag for each row of ``errors``: the better of looking back and looking ahead.

    Looking back continues the lags already chosen; looking ahead starts afresh.
    """
    shortest, _ = dsp.lag_range(RATE, settings.fmin, settings.fmax)
    lags: list[int] = []
    past = [np.inf] * _DEPTH
    for now, ahead in _costs(errors, settings):
        fresh = int(ahead.argmin())
        reach = _reach(lags[-1] if lags else fresh, settings.max_change)
        continued = reach.start + int(now[reach].argmin())
        behind = (now[continued] + sum(past)) / (_DEPTH + 1)
        lag, costs = (continued, now) if behind <= ahead[fresh] else (fresh, ahead)
        if settings.submultiple_check:
            lag = check_submultiples(costs, lag, shortest, settings.submultiple_margin)
        lags.append(lag)
        past = [*past[1:], now[lag]]
    return np.array(lags)


def _refine(errors: Signal, lags: Lags, settings: Settings) -> Signal:
    around = -np.take_along_axis(errors, lags[:, None] + np.arange(-1, 2), axis=1)
    offset, _ = dsp.parabolic_peak(*around.T)
    return np.clip(RATE / (lags + offset), settings.fmin, settings.fmax)


def analyze(samples: ArrayLike, rate: float, settings: Settings = Settings()) -> Analysis:
    """Track F0 by autocorrelation, helped by neighbouring frames. Voicing is by the shared rule."""
    signal = dsp.prepare(samples, rate, RATE, fmax=settings.fmax)
    length, hop = (round(ms * RATE / 1000) for ms in (settings.window_ms, settings.hop_ms))
    frames = dsp.frame(ndimage.convolve1d(signal, _LOW_PASS, mode="constant"), length, hop)
    first, last = dsp.lag_range(RATE, settings.fmin, settings.fmax)
    errors = dsp.blockwise(lambda block: mismatch(block, last + 1), frames)
    best = dsp.blockwise(lambda block: first + block[:, first : last + 1].argmin(axis=1), errors)
    untracked = _refine(errors, best, settings)
    f0 = _refine(errors, track_periods(errors, settings), settings)
    times = dsp.frame_times(len(frames), hop, RATE)
    track = with_voicing(signal, RATE, times, np.where(audible(frames), f0, np.nan))
    return Analysis(np.arange(last + 2) / RATE, errors, untracked, track)
