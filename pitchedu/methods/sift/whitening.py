"""From speech to the inverse filter: prefilter, decimation, and the order-4 closed form."""

import numpy as np
from scipy.signal import lfilter

from pitchedu.track import Signal

INPUT_RATE = 10_000
RATE = 2_000

_STEP = INPUT_RATE // RATE


def prefilter_coefficients(cutoff_hz: float = 800.0) -> tuple[Signal, Signal]:
    """Numerator and denominator of the 3-pole, 2 dB Chebyshev low-pass filter, at 10 kHz.

    The complex pole is scaled by 2π like the real one. With the π of the paper's text, the filter
    would peak near 350 Hz and lose 27 dB at 1 kHz, where the paper says about 10.
    """
    omega = 2 * np.pi * cutoff_hz / INPUT_RATE
    real, radius, angle = np.exp(-0.3572 * omega), np.exp(-0.1786 * omega), 0.8938 * omega
    denominator = np.convolve([1, -real], [1, -2 * radius * np.cos(angle), radius**2])
    return denominator.sum(keepdims=True), denominator  # a gain of 1 at 0 Hz


def prefilter(signal: Signal, cutoff_hz: float = 800.0) -> Signal:
    """Low-pass filter speech that is sampled at 10 kHz."""
    return lfilter(*prefilter_coefficients(cutoff_hz), signal)


def decimate(filtered: Signal) -> Signal:
    """Keep every fifth sample, from the sixth on: that takes out the prefilter's 0.5 ms delay."""
    return np.append(filtered[_STEP::_STEP], 0.0)


def solve_order_four(correlation: Signal) -> Signal:
    """The inverse filter [1, a1, a2, a3, a4] from lags 0 to 4, in the paper's closed form.

    The sums and differences of mirrored equations are two systems of two unknowns each.
    """
    p0, p1, p2, p3, p4 = np.moveaxis(correlation, -1, 0)

    def solve(sign: int) -> tuple[Signal, Signal]:
        outer, cross, inner = p0 + sign * p3, p1 + sign * p2, p0 + sign * p1
        first, second = p1 + sign * p4, p2 + sign * p3
        determinant = outer * inner - cross**2
        determinant = np.where(determinant > 0, determinant, np.inf)  # silence: no filter
        return (
            (cross * second - inner * first) / determinant,
            (cross * first - outer * second) / determinant,
        )

    (sum14, sum23), (difference14, difference23) = solve(+1), solve(-1)
    doubled = sum14 + difference14, sum23 + difference23, sum23 - difference23, sum14 - difference14
    return np.stack([np.full_like(p0, 2.0), *doubled], axis=-1) / 2
