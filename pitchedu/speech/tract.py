"""The vocal tract: a chain of resonances that may move from one sample to the next."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from pitchedu.speech.glottis import RATE
from pitchedu.track import Signal


def resonate(source: Signal, formants: Signal, bandwidths: Signal) -> Signal:
    """Pass ``source`` through each resonance: a row of Hz, with a column for every sample."""
    # A recursion with moving coefficients is a banded triangular system, which LAPACK solves.
    bands = np.ones((3, len(source)), order="F")
    for formant, bandwidth in zip(formants, bandwidths, strict=True):
        steady = np.ptp(formant) == 0 and np.ptp(bandwidth) == 0
        part = slice(1 if steady else None)
        a1, a2 = _coefficients(formant[part], bandwidth[part])
        bands[1], bands[2] = np.roll(a1, -1), np.roll(a2, -2)
        source, _ = lapack.dtbtrs(bands, (1 + a1 + a2) * source, uplo="L", diag="U")
    return source


def response(frequencies: Signal, formants: Signal, bandwidths: Signal) -> NDArray[np.complex128]:
    """The complex gain of resonances that hold still. It is 1 at 0 Hz."""
    a1, a2 = _coefficients(formants, bandwidths)
    delay = np.exp(-2j * np.pi * frequencies[..., None] / RATE)
    return np.prod((1 + a1 + a2) / (1 + a1 * delay + a2 * delay**2), axis=-1)


def _coefficients(formant: Signal, bandwidth: Signal) -> tuple[Signal, Signal]:
    radius = np.exp(-np.pi * bandwidth / RATE)
    return -2 * radius * np.cos(2 * np.pi * formant / RATE), radius**2
