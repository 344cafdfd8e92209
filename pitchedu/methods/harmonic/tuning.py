"""Choosing the windows and thresholds from voiced speech of known F0 (section II-C)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pitchedu import dsp
from pitchedu.errors import InputError, check_number
from pitchedu.methods.harmonic.measures import fft_spectrum, harmonic_bins, window_energy
from pitchedu.methods.harmonic.settings import BIN_HZ, RATE, Settings
from pitchedu.track import Recording, Signal

_POINTS = np.arange(3, 14)  # from less than a main lobe to where the paper's R_E stops rising
_OUTER_RATIO = 7 / 5


class Widths(NamedTuple):
    """The outcome of `choose_widths`. Averages are over voiced frames, at the reference's F0."""

    tried_hz: Signal  # the inner widths, 3 to 13 bins
    energy: Signal  # the average R_E for each, with θ_I = 0
    impulse: Signal  # the average R_I for each, with an outer window 7/5 as wide
    inner_hz: float
    outer_hz: float
    inner_energy: float  # the average R_E with the chosen inner window ...
    outer_energy: float  # ... and with the outer one in its place
    variance: float  # of R_E with the chosen inner window


def choose_widths(
    recordings: Iterable[Recording], settings: Settings = Settings(), *, target: float = 0.9
) -> Widths:
    """The narrowest inner window whose average impulse measure exceeds ``target``.

    Both widths are whole bins. Of ``settings``, only the frame length and the band matter.
    """
    check_number("target", target, 0, 1, works=0.9)
    spectra, teeth = _voiced_spectra(recordings, settings)

    def share(points: float) -> Signal:
        return np.vecdot(window_energy(spectra, points * BIN_HZ), teeth)

    inner = np.array([share(float(points)) for points in _POINTS])
    outer = np.array([share(points * _OUTER_RATIO) for points in _POINTS])
    energy, impulse = inner.mean(axis=1), (inner / outer).mean(axis=1)
    if impulse.max() <= target:
        raise InputError(
            f"No width lifts the average impulse measure above {target:g}; the best is "
            f"{impulse.max():.2f}. Use cleaner speech, or a lower target."
        )
    first = int(np.argmax(impulse > target))
    narrow, wide = int(_POINTS[first]), round(_POINTS[first] * _OUTER_RATIO)
    moments = energy[first], share(wide).mean(), inner[first].var()
    return Widths(
        _POINTS * BIN_HZ, energy, impulse, narrow * BIN_HZ, wide * BIN_HZ, *map(float, moments)
    )


def choose_threshold(widths: Widths, a: float) -> float:
    """θ_I or θ_V: the ratio of inner to outer energy, with ``a`` variances taken off both.

    The paper tunes ``a`` and does not report it. The larger it is, the lower the threshold.
    """
    check_number("a", a, 0, widths.inner_energy / max(widths.variance, 1e-12), works=0)
    margin = a * widths.variance
    return (widths.inner_energy - margin) / (widths.outer_energy - margin)


def _voiced_spectra(recordings: Iterable[Recording], settings: Settings) -> tuple[Signal, Signal]:
    """Each voiced frame's spectrum, scaled to a sum of 1, and a comb at its reference F0."""
    spectra, combs = [], []
    for recording in recordings:
        truth = recording.reference
        if truth is None:
            continue
        signal = dsp.prepare(recording.samples, recording.rate, RATE)
        frames = dsp.frame(signal, round(settings.window_ms * RATE / 1000), 1)
        for time, f0 in zip(truth.times[truth.voiced], truth.f0[truth.voiced], strict=True):
            frame = frames[np.clip(round(time * RATE), 0, len(frames) - 1)]
            spectrum = fft_spectrum(frame - frame.mean(), settings)
            if spectrum.any() and f0 < settings.band_hz:
                spectra.append(spectrum / spectrum.sum())
                combs.append(np.bincount(harmonic_bins(f0, len(spectrum)), minlength=len(spectrum)))
    if not spectra:
        raise InputError(
            "The widths are chosen on voiced frames of known F0, and there are none. Pass "
            "recordings with a reference, such as pitchedu.speech.example('man-1')."
        )
    return np.array(spectra), np.array(combs, float)
