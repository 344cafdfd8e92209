"""The band-pass filters that leave little but the fundamental (section 3.1)."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from scipy.special import expit

from pitchedu.errors import InputError
from pitchedu.track import Signal

RATE = 8000

_REACH = 9  # beyond t = ±9 the prototype is 100 dB below its peak


def _stretch(scale: int) -> int:
    if not isinstance(scale, Integral) or not 1 <= scale <= 8:
        raise InputError(
            f"scale must be a whole number from 1 to 8, not {scale!r}. The paper uses 3 and 4."
        )
    return 2 ** int(scale)


def wavelet(scale: int) -> Signal:
    """The taps of eq. (4) stretched by ``2**scale``. The middle tap is time zero."""
    stretch = _stretch(scale)
    t = np.arange(-_REACH * stretch, _REACH * stretch + 1) / stretch

    def bump(t: Signal) -> Signal:
        return expit(2 * (t + 1)) - expit(2 * (t - 1))

    return (bump(t + 1) - bump(t - 1)) / np.sqrt(stretch)


def wavelet_response(frequencies: ArrayLike, scale: int) -> Signal:
    """The filter's gain at ``frequencies`` in Hz, for speech at 8 kHz: the size of eq. (5)."""
    stretch = _stretch(scale)
    omega = stretch * 2 * np.pi * np.abs(np.asarray(frequencies, float)) / RATE
    falloff = np.sinh(np.clip(np.pi * omega / 2, 1e-300, 700))
    return 2 * np.pi * np.sqrt(stretch) * np.sin(omega) ** 2 / falloff


def wavelet_filter(speech: Signal, scale: int) -> Signal:
    """Speech at 8 kHz through the filter of this scale, with no delay."""
    taps = wavelet(scale)
    reach = len(taps) // 2
    size = max(8192, 1 << (16 * reach).bit_length())
    spectrum, step = fft.rfft(taps, size), size - 4 * reach
    filtered = np.empty(len(speech))
    for start in range(0, len(speech), step):  # in pieces, so that long speech stays in the cache
        lead, count = min(start, reach), min(step, len(speech) - start)
        piece = fft.irfft(fft.rfft(speech[start - lead : start + step + reach], size) * spectrum)
        filtered[start : start + count] = piece[lead + reach : lead + reach + count]
    return filtered
