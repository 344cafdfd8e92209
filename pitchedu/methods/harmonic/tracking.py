"""From one guess a frame to contours and a voicing decision (sections II-B and II-D).

A contour is a `range` of frame numbers.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from pitchedu import dsp
from pitchedu.methods.harmonic.settings import RATE, Settings
from pitchedu.track import Mask, Signal

_REACH = 0.05


def refine_by_autocorrelation(frames: Signal, f0: Signal) -> Signal:
    """Move each F0 to the best-correlated period within 5 % of its own (section II-D).

    The autocorrelation is divided by the energy of the samples that overlap. Otherwise its
    downward slope would pull every peak towards a shorter period. A period that leaves less than
    a quarter of the frame to compare is not moved.
    """
    length = frames.shape[-1]
    last = 3 * length // 4
    size = fft.next_fast_len(length + last, real=True)
    spectrum = fft.rfft(frames, size)
    r = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., : last + 1]
    energy = np.cumsum(frames**2, axis=-1)
    total = energy[..., -1:]
    head = energy[..., ::-1][..., : last + 1]
    tail = total - energy[..., : last + 1] + frames[..., : last + 1] ** 2
    r /= np.sqrt(head * np.maximum(tail, 0)) + 1e-6 * total + 1e-30
    period = RATE / np.asarray(f0)[..., None]
    lags = np.arange(1, last)
    near = (lags >= (1 - _REACH) * period - 0.5) & (lags <= (1 + _REACH) * period + 0.5)
    lag = np.where(near, r[..., 1:-1], -np.inf).argmax(axis=-1) + 1
    around = (np.take_along_axis(r, lag[..., None] + step, -1)[..., 0] for step in (-1, 0, 1))
    offset, _ = dsp.parabolic_peak(*around)
    return np.where((1 + _REACH) * period[..., 0] < last, RATE / (lag + offset), f0)


def link_frames(f0: Signal, impulse: Signal, settings: Settings = Settings()) -> list[range]:
    """Step 2: chain neighbours that agree in F0 and both pass θ_V. NaN links to nothing."""
    close = np.abs(np.diff(f0)) < settings.max_jump * np.maximum(f0[:-1], f0[1:])
    passes = impulse > settings.voicing_threshold
    linked = close & passes[:-1] & passes[1:]
    edges = np.flatnonzero(np.diff(linked, prepend=False, append=False))
    return [range(start, end + 1) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def keep_continuous(contours: Sequence[range], settings: Settings = Settings()) -> list[range]:
    """Step 3: drop the contours of eight frames or fewer."""
    return [contour for contour in contours if len(contour) > settings.contour_frames]


def extend_contours(
    f0: Signal, contours: Sequence[range], settings: Settings = Settings()
) -> tuple[Signal, list[range]]:
    """Step 4: grow each contour at both ends, mending octave errors. Returns F0 and the contours.

    A frame joins if its F0, as it is, doubled or halved, carries on the contour. The longest
    contour goes first, and none takes a frame from another.
    """
    values, free = f0.tolist(), (~voiced_frames(contours, len(f0))).tolist()
    factors = [1.0, *(f for m in range(2, settings.max_multiple + 1) for f in (m, 1 / m))]

    def grow(end: int, step: int) -> int:
        while 0 <= end + step < len(values) and free[end + step]:
            for factor in factors:
                mended, last = factor * values[end + step], values[end]
                close = abs(mended - last) < settings.max_jump * max(mended, last)
                if close and settings.fmin <= mended <= settings.fmax:
                    break
            else:
                return end
            end += step
            values[end], free[end] = mended, False
        return end

    by_length = sorted(contours, key=len, reverse=True)
    grown = [range(grow(contour[0], -1), grow(contour[-1], 1) + 1) for contour in by_length]
    return np.array(values), sorted(grown, key=lambda contour: contour.start)


def voiced_frames(contours: Sequence[range], count: int) -> Mask:
    """Step 5: of ``count`` frames, those on a contour are voiced."""
    voiced = np.zeros(count, bool)
    for contour in contours:
        voiced[contour.start : contour.stop] = True
    return voiced
