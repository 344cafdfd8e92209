"""The smoothed central-difference estimate of instantaneous frequency (section 2)."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage
from scipy import signal as scipy_signal

from pitchedu.errors import InputError, check_choice
from pitchedu.track import Signal

Analytic = NDArray[np.complex128]

WINDOWS = ("parabolic", "rectangular", "hann")


def analytic_signal(signal: Signal, *, padding: int = 0) -> Analytic:
    """The signal plus j times its Hilbert transform: its positive frequencies alone, doubled.

    The DFT joins the end of the signal to its start; ``padding`` zeros or more keep them apart.
    """
    size = fft.next_fast_len(len(signal) + padding) if padding else len(signal)
    return scipy_signal.hilbert(signal, size)[: len(signal)]


def _to_frequency(phasors: Analytic, rate: float) -> Signal:
    """Read angles round the full circle, 0 to 2π, as frequencies from 0 to ``rate / 2``."""
    angles = np.angle(phasors)
    return (angles + 2 * np.pi * (angles < 0)) * (rate / (4 * np.pi))


def central_difference(analytic: Analytic, rate: float) -> Signal:
    """The frequency at each sample, from the turn between its two neighbours: eq. (2).

    The result lies between 0 and ``rate / 2``. The two end samples copy their neighbours.
    """
    if len(analytic) < 3:
        return np.zeros(len(analytic))
    return np.pad(_to_frequency(analytic[2:] * analytic[:-2].conj(), rate), 1, mode="edge")


def smoothing_window(length: int, shape: str = "parabolic") -> Signal:
    """The weights h of eq. (3): an odd number of them, all positive, that sum to 1."""
    check_choice("window", shape, WINDOWS)
    if length < 1 or length % 2 != 1:
        raise InputError(f"The window needs an odd length, not {length!r}. The paper uses 21.")
    position = (np.arange(length) - length // 2) / (length // 2 + 1)
    weights = {
        "parabolic": 1 - position**2,
        "rectangular": np.ones_like(position),
        "hann": 1 + np.cos(np.pi * position),
    }[shape]
    return weights / weights.sum()


def circular_smooth(frequency: Signal, window: Signal, rate: float) -> Signal:
    """The running mean of frequencies on a circle where ``rate / 2`` is 0 again: eq. (3)."""
    phasors = np.exp(frequency * (4j * np.pi / rate))
    return _to_frequency(ndimage.convolve1d(phasors, window, mode="constant"), rate)
