"""Linear prediction by the autocorrelation method.

Coefficients are those of the inverse filter A(z) = 1 + a[1] z^-1 + ... + a[M] z^-M, with a[0] = 1.
"""

import numpy as np

from pitchedu.dsp.correlation import autocorrelation
from pitchedu.track import Signal


def levinson(correlation: Signal) -> Signal:
    """Solve the normal equations for lags 0 ... M by Levinson's recursion.

    Once a frame is predicted perfectly (silence is), its remaining coefficients are zero.
    """
    a = np.zeros(correlation.shape)
    a[..., 0] = 1
    error = correlation[..., 0]
    negligible = 1e-13 * correlation[..., 0]
    for order in range(1, correlation.shape[-1]):
        mismatch = (a[..., :order] * correlation[..., order:0:-1]).sum(axis=-1)
        reflection = -mismatch / np.where(error > negligible, error, np.inf)
        a[..., 1 : order + 1] += reflection[..., None] * a[..., order - 1 :: -1]
        error = error * (1 - reflection**2)
    return a


def lpc(frames: Signal, order: int) -> Signal:
    """The inverse filter of this order that leaves the least energy in each frame."""
    return levinson(autocorrelation(frames, order))


def inverse_filter(frames: Signal, coefficients: Signal) -> Signal:
    """The residual y[n] = Σ a[i] x[n - i], taking the samples before a frame as zero."""
    residual = coefficients[..., :1] * frames
    for delay in range(1, coefficients.shape[-1]):
        residual[..., delay:] += coefficients[..., delay, None] * frames[..., :-delay]
    return residual
