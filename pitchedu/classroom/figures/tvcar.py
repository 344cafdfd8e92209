"""The figures of lesson 05, on the time-varying complex AR method."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import fft

from pitchedu import dsp, speech
from pitchedu.classroom import plots
from pitchedu.classroom.style import COLORS
from pitchedu.evaluation import Table
from pitchedu.methods import tvcar
from pitchedu.track import Mask, Recording, Signal

__all__ = [
    "both_sides",
    "error_curves",
    "frame_at",
    "lag_curve",
    "mean_spectra",
    "model",
    "moving_pole",
    "on_the_phone",
    "phasor",
    "pole_estimates",
    "prediction_gain",
    "preselection",
    "rebuilt",
    "running_spectrum",
]

Array = NDArray[Any]

_OURS, _SECOND = COLORS["tvcar"], "#E69F00"
_FREQUENCIES = np.arange(0, 5000, 10.0)
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 120))


def _db(power: Array) -> Signal:
    return 10 * np.log10(power + 1e-30)


def _dft_power(frame: Array, rate: float) -> Signal:
    """The Hann-windowed power in steps of 10 Hz, from 0 Hz up to ``rate``."""
    return np.abs(fft.fft(frame * np.hanning(len(frame)), round(rate / 10))) ** 2


@lru_cache(maxsize=8)
def on_the_phone(recording: Recording) -> Recording:
    """`speech.telephone`, remembered, so that moving a slider does not repeat it."""
    return speech.telephone(recording)


@lru_cache(maxsize=8)
def _emphasized(recording: Recording, analytic: bool) -> Array:
    emphasized = tvcar.preemphasize(dsp.prepare(recording.samples, recording.rate, tvcar.RATE))
    return tvcar.analytic_signal(emphasized) if analytic else emphasized


def frame_at(recording: Recording, time: float, window_ms: float, *, analytic: bool) -> Array:
    """The pre-emphasised frame around ``time`` seconds: complex at 5 kHz, or real at 10 kHz."""
    rate = tvcar.RATE / 2 if analytic else tvcar.RATE
    frames = dsp.frame(_emphasized(recording, analytic), round(window_ms * rate / 1000), 1)
    return frames[min(round(time * rate), len(frames) - 1)]


def prediction_gain(frame: Array, parameters: Array) -> float:
    """How many dB weaker the residual is than the samples that it comes from."""
    error = tvcar.residual(frame, parameters)
    return float(_db(np.sum(np.abs(frame[-len(error) :]) ** 2)) - _db(np.sum(np.abs(error) ** 2)))


def both_sides(ax: Axes, frame: Array, rate: float, *, title: str) -> None:
    """The DFT of a real or complex frame, from -5 to 5 kHz. It repeats every ``rate`` Hz."""
    level = _db(_dft_power(frame, rate))
    bins = np.arange(-500, 500)
    repeated = level[bins % len(level)] - level.max()
    ax.plot(10 * bins[:501], repeated[:501], color=COLORS["faint"], linewidth=1.0)
    ax.plot(10 * bins[500:], repeated[500:], color=COLORS["signal"], linewidth=1.0)
    ax.set(title=title, xlabel="frequency (Hz)", ylabel="level (dB)", ylim=(-70, 5))


def _unit_circle(ax: Axes) -> None:
    ax.plot(_CIRCLE.real, _CIRCLE.imag, color=COLORS["faint"], linewidth=1.0)
    ax.set_aspect("equal")
    ax.set_xlabel("real part")
    ax.set_ylabel("imaginary part")


def phasor(panels: Sequence[Axes], analytic: Array, rate: float) -> None:
    """An analytic signal's two parts against time, and its path in the complex plane."""
    left, right = panels
    ms = 1000 * np.arange(len(analytic)) / rate
    left.plot(ms, analytic.real, color=_OURS, label="real part: the signal")
    left.plot(ms, analytic.imag, "--", color=_SECOND, label="imaginary part: its Hilbert transform")
    left.set(title="One ringing formant", xlabel="time (ms)", ylabel="amplitude")
    right.plot(analytic.real, analytic.imag, ".-", color=_OURS, linewidth=0.7, markersize=3)
    tip = analytic[3].real, analytic[3].imag
    right.annotate("", tip, (0, 0), arrowprops={"arrowstyle": "-|>", "color": COLORS["error"]})
    _unit_circle(right)
    right.set(title="As a phasor", xlim=(-1.1, 1.1), ylim=(-1.1, 1.1))


def model(panels: Sequence[Axes], frame: Array, parameters: Array, *, title: str) -> None:
    """The model's spectrum over the frame's DFT, and beside it the model's poles.

    A complex frame is at 5 kHz and a real one at 10 kHz. A time-varying model is drawn at the
    start and the end of the frame.
    """
    left, right = panels
    parameters = np.atleast_2d(parameters)
    rate = tvcar.RATE / 2 if np.iscomplexobj(frame) else tvcar.RATE
    measured = _dft_power(frame, rate)[: len(_FREQUENCIES)]
    top = _db(measured).max()
    left.plot(_FREQUENCIES, _db(measured) - top, color=COLORS["faint"], lw=1.0, label="DFT")
    # A model's spectrum is 1 / |A|² times the power of what drives it, which is the residual.
    gain = np.mean(np.abs(tvcar.residual(frame, parameters)) ** 2) * 0.375 * len(frame)
    moments = [(0.0, "model", _OURS, "-", "x")]
    if len(parameters) > 1:
        moments = [
            (-1, "model at the start", _SECOND, "--", "+"),
            (1, "at the end", _OURS, "-", "x"),
        ]
        path = tvcar.poles(tvcar.coefficients(parameters, np.linspace(-1, 1, 21))).ravel()
        right.plot(path.real, path.imag, ".", color=COLORS["signal"], markersize=1.5)
    for position, label, color, line, marker in moments:
        filters = tvcar.coefficients(parameters, position)
        level = _db(gain * tvcar.spectrum(filters, _FREQUENCIES, rate)) - top
        left.plot(_FREQUENCIES, level, line, color=color, linewidth=1.6, label=label)
        roots = tvcar.poles(filters)
        right.plot(roots.real, roots.imag, marker, color=color, markersize=7, markeredgewidth=1.5)
    for khz in range(5):
        spot = 1.27 * np.exp(2j * np.pi * 1000 * khz / rate)
        words = {"ha": "center", "va": "center", "fontsize": 8, "color": COLORS["signal"]}
        right.text(spot.real, spot.imag, f"{khz} kHz" if khz else "0", **words)  # type: ignore[arg-type]
    _unit_circle(right)
    right.set(title="Poles", xlim=(-1.6, 1.6), ylim=(-1.45, 1.45))
    right.grid(False)
    left.set(title=title, xlabel="frequency (Hz)", ylabel="level (dB)")
    left.set(xlim=(0, 5000), ylim=(-60, 10))


def moving_pole(
    panels: Sequence[Axes], phasor: Array, frequencies: Signal, paths: Mapping[str, Array]
) -> None:
    """A phasor's true ``frequencies`` against those of two paths of a pole, and their residuals."""
    left, right = panels
    ms = np.arange(1, len(phasor)) / 5
    left.plot(ms, frequencies[1:], color=COLORS["faint"], linewidth=5, label="true")
    for (label, path), color, line in zip(
        paths.items(), (_SECOND, _OURS), ("--", "-"), strict=True
    ):
        left.plot(ms, np.angle(path) * 5000 / (2 * np.pi), line, color=color, label=label)
        right.plot(ms, np.abs(phasor[1:] - path * phasor[:-1]), line, color=color, label=label)
    left.set(title="The frequency of the pole", xlabel="time (ms)", ylabel="frequency (Hz)")
    right.set(title="What the inverse filter leaves", xlabel="time (ms)", ylabel="|e[n]|")


def running_spectrum(
    ax: Axes, analysis: tvcar.Analysis, formants: Signal, duration: float, *, title: str
) -> None:
    """The model's spectrum at every sample, under ``formants`` (rows that span ``duration``)."""
    shown = _FREQUENCIES[:280]
    level = _db(tvcar.spectrum(analysis.filters, shown, analysis.rate)).T
    extent = (0, 1000 * level.shape[1] / analysis.rate, 0, shown[-1])
    ax.imshow(level, origin="lower", aspect="auto", extent=extent, cmap="Greys", vmin=0, vmax=35)
    times = np.linspace(0, 1000 * duration, formants.shape[1])
    for row, formant in enumerate(formants):
        label = None if row else "true formants"
        ax.plot(times, formant, "--", color=COLORS["error"], linewidth=1.0, label=label)
    ax.grid(False)
    ax.set(title=title, xlabel="time (ms)", ylabel="frequency (Hz)")
    ax.set(xlim=(0, 1000 * duration), ylim=(0, shown[-1]))


def pole_estimates(panels: Sequence[Axes], truth: complex, mmse: Array, els: Array) -> str:
    """One pole as each frame's two fits place it, and their mean's spectrum. Returns a caption."""
    plane, curves = panels
    rate = tvcar.RATE / 2
    _unit_circle(plane)
    shown = _FREQUENCIES[:151]

    def resonance(pole: complex) -> Signal:
        return _db(tvcar.spectrum(np.array([1, -pole]), shown, rate))

    curves.plot(shown, resonance(truth), color=COLORS["reference"], linewidth=1.0, label="true")
    for label, found, color, marker, line in (
        ("MMSE", mmse, _SECOND, "+", "--"),
        ("ELS", els, _OURS, ".", "-"),
    ):
        plane.plot(found.real, found.imag, marker, color=color, label=label)
        curves.plot(shown, resonance(found.mean()), line, color=color, linewidth=1.8, label=label)
    plots.mark(plane, truth.real, truth.imag, "true pole", color=COLORS["reference"])
    plane.set(title="The pole found in each frame", xlim=(-0.05, 1.2), ylim=(-0.15, 0.85))
    curves.set(title="The resonance that the mean pole gives", ylim=(-10, 35))
    curves.set(xlabel="frequency (Hz)", ylabel="gain (dB)")
    return " ".join(
        f"{label}: radius {abs(pole):.2f} at {np.angle(pole) * rate / (2 * np.pi):.0f} Hz."
        for label, pole in (("True", truth), ("MMSE", mmse.mean()), ("ELS", els.mean()))
    )


def lag_curve(ax: Axes, curve: Signal, period: float, *, title: str, label: str, name: str) -> None:
    """The method ``name``'s curve over lags at 10 kHz, and the true ``period`` in seconds.

    Its tallest peak is ringed, unless it is the AMDF.
    """
    lags_ms = 1000 * np.arange(len(curve)) / tvcar.RATE
    ax.plot(lags_ms, curve, color=COLORS[name])
    ax.axvline(1000 * period, color=COLORS["reference"], linestyle=":", linewidth=1.0)
    ax.axvspan(0, 2.5, color=COLORS["faint"], alpha=0.2, linewidth=0)
    if name != "amdf":
        lag, height = dsp.strongest_peak(curve, 25, len(curve) - 2)
        ms = 1000 * float(lag) / tvcar.RATE
        plots.mark(ax, ms, float(height), f"{ms:.1f} ms")
        ax.set_ylim(-1.5 * float(height), 1.6 * float(height))
    ax.set(title=title, xlabel="lag (ms)", ylabel=label)


def preselection(panels: Sequence[Axes], recording: Recording, analysis: tvcar.Analysis) -> str:
    """The voiced frames' lowest two peaks, and the range that they leave. Returns a caption."""
    above, below = panels
    track, settings = analysis.track, analysis.settings
    first, second = (np.where(track.voiced, peak, np.nan) for peak in analysis.peaks)
    plots.contours(above, recording, {}, top=2600, title="The model's lowest two peaks")
    above.plot(track.times, first, ".", color=_OURS, label="lowest")
    above.plot(track.times, second, "+", color=_SECOND, markersize=3.5, label="second lowest")
    above.set_ylabel("frequency (Hz)")
    bound = np.where(track.voiced, analysis.upper_bound, settings.fmax)
    look = {"color": COLORS["highlight"], "linewidth": 0, "label": "not searched"}
    below.fill_between(track.times, bound, settings.fmax, step="mid", **look)  # type: ignore[arg-type]
    title = "What eq. (22) cuts from the search in voiced frames"
    plots.contours(below, recording, {"tvcar": track}, top=settings.fmax, title=title)
    count = max(track.voiced.sum(), 1)
    narrowed, saved = np.sum(bound < settings.fmax), analysis.work_saved[track.voiced].sum()
    return (
        f"The search is narrowed in {100 * narrowed / count:.0f} % of the voiced frames, which "
        f"saves {100 * saved / count:.1f} % of its work."
    )


def mean_spectra(ax: Axes, analysis: tvcar.Analysis, voiced: Mask) -> None:
    """The spectra of a complex analysis's frames and residuals, averaged where ``voiced``."""
    for label, frames, color, line in (
        ("what is heard", analysis.frames, COLORS["signal"], "--"),
        ("its residual", analysis.residual, _OURS, "-"),
    ):
        chosen = frames[np.flatnonzero(voiced[: len(frames)])]
        power = np.abs(fft.fft(chosen * np.hanning(chosen.shape[1]), 500)) ** 2
        share = (power / power.sum(axis=1, keepdims=True)).mean(axis=0)
        ax.plot(_FREQUENCIES, 100 * share, line, color=color, label=label)
    ax.set(title="Where the power of a voiced frame lies, on average", xlim=(0, 1200))
    ax.set(xlabel="frequency (Hz)", ylabel="share (% per 10 Hz)", ylim=(0, None))


def rebuilt(ax: Axes, original: Signal, recovered: Signal) -> None:
    """Speech at 10 kHz, with the even and the odd samples of its ``recovered`` copy."""
    ms = np.arange(len(original)) / 10
    ax.plot(ms, original, color=COLORS["faint"], label="the speech")
    ax.plot(ms[::2], recovered[::2], "o", color=_OURS, label="samples that were kept")
    ax.plot(ms[1::2], recovered[1::2], "x", color=COLORS["error"], label="samples recovered")
    ax.set(title="Back from the analytic signal", xlabel="time (ms)", ylabel="amplitude")


def error_curves(panels: Sequence[Axes], results: Table) -> None:
    """Gross errors against SNR in four panels: men and women, in white and pink noise."""
    looks: dict[str, dict[str, Any]] = {
        name: {"color": _OURS} if kind["analytic"] else {"color": COLORS["signal"], "ls": ":"}
        for name, kind in tvcar.VARIANTS.items()
    }
    looks["LPC"]["label"], looks["CLPC"]["label"] = "real", "complex"
    looks["SP"] = {"color": COLORS["shimamura"], "marker": "s", "label": "SP"}
    looks["PROPOSED"] = {"color": _OURS, "marker": "o", "linestyle": "", "label": "proposed"}
    cases = [(voices, noise) for noise in ("white", "pink") for voices in ("men", "women")]
    for (voices, noise), ax in zip(cases, panels, strict=True):
        for method, look in looks.items():
            rows = results.where(voices=voices, noise=noise, method=method)
            ax.plot(rows.column("snr"), rows.column("ours"), linewidth=1.0, **look)
        ax.set(title=f"{voices.capitalize()}, {noise} noise", xlabel="SNR (dB)", ylabel="GPE (%)")
        ax.set(xlim=(31, -6), xticks=rows.column("snr"), ylim=(0, 90))
