"""The voice source: when the glottis closes, and the pulse of air before each closure."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, signal

from pitchedu.track import Signal

RATE = 16000
_OVERSAMPLING = 4


@dataclass(frozen=True)
class Pulse:
    """A pulse shape of the LF model (Fant, Liljencrants and Lin 1985)."""

    open_quotient: float  # the share of a period from the opening to the closure
    asymmetry: float  # the share of that time in which the flow rises
    return_quotient: float  # the time constant of the closure, as a share of a period


def closure_instants(f0: Signal, jitter: float, alternation: float, seed: int) -> Signal:
    """One instant in seconds for each cycle of ``f0``, which has a value for every sample.

    Jitter and alternation stretch single cycles, and leave the mean rate at ``f0``.
    """
    cycles = np.concatenate([[0], np.cumsum(f0)]) / RATE
    index = np.arange(2 * int(cycles[-1]) + 2)
    scatter = np.random.default_rng([seed, 0]).standard_normal(len(index)).clip(-3, 3)
    marks = np.cumsum(1 + jitter * scatter + alternation * (-1.0) ** index) - 0.25
    marks = marks[marks < cycles[-2]]
    return np.interp(marks, cycles, np.arange(len(cycles)) / RATE)


def flow_derivative(
    closures: Signal, periods: Signal, strengths: Signal, pulse: Pulse, length: int
) -> Signal:
    """``length`` samples of pulses, each falling to minus its strength exactly at its closure.

    The pulses are drawn on a finer grid and filtered down, so that a closure between two samples
    stays there and its sharp corner does not alias.
    """
    if not len(closures):
        return np.zeros(length)
    times = np.arange(length * _OVERSAMPLING) / (RATE * _OVERSAMPLING)
    counts = np.diff(np.searchsorted(times, closures), prepend=0, append=len(times))

    def next_pulse(values: Signal, pad: float) -> Signal:
        return np.repeat(np.append(values, pad), counts)

    def last_pulse(values: Signal, pad: float) -> Signal:
        return np.repeat(np.insert(values, 0, pad), counts)

    open_times = pulse.open_quotient * np.minimum(periods, np.diff(closures, prepend=-1))
    ahead = (times - next_pulse(closures, np.inf)) / next_pulse(open_times, 1)
    behind = (times - last_pulse(closures, 0)) / last_pulse(pulse.return_quotient * periods, 1)
    derivative = -last_pulse(strengths, 0) * np.exp(-np.minimum(behind, 50))
    is_open = ahead > -1
    shape = _open_phase(ahead[is_open], pulse.asymmetry, _growth(pulse))
    derivative[is_open] += next_pulse(strengths, 0)[is_open] * shape
    return signal.resample_poly(derivative, 1, _OVERSAMPLING)


def flow(derivative: Signal, closures: Signal, periods: Signal, pulse: Pulse) -> Signal:
    """The air flow itself, with a peak of 1. It is pinned to zero after each closure."""
    total, index = np.cumsum(derivative), np.arange(len(derivative))
    shut = np.sort(np.append(0, closures + 6 * pulse.return_quotient * periods) * RATE)
    shut = shut[shut <= index[-1]]
    air = (total - np.interp(index, shut, np.interp(shut, index, total))).clip(0)
    return air / (air.max() or 1)


def _open_phase(position: Signal, asymmetry: float, growth: float) -> Signal:
    """The growing sinusoid from the opening (position -1) to the closure (0), where it is -1."""
    angle = np.pi / asymmetry
    return -np.exp(growth * position) * np.sin(angle * (position + 1)) / np.sin(angle)


@cache
def _growth(pulse: Pulse) -> float:
    """The growth with which the flow is back at zero once the glottis has closed."""
    position = np.linspace(-1, 0, 2001)

    def remaining_flow(growth: float) -> float:
        area = np.trapezoid(_open_phase(position, pulse.asymmetry, growth), position)
        return float(pulse.open_quotient * area - pulse.return_quotient)

    return optimize.brentq(remaining_flow, -10, 30)
