"""The panels that every lesson draws. Each fills a matplotlib Axes and labels it with units."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import fft

from pitchedu import dsp, evaluation
from pitchedu.classroom import style
from pitchedu.classroom.style import COLORS
from pitchedu.track import Mask, Recording, Signal, Track

_REFERENCE_LABELS = {
    "exact": "true F0",
    "laryngograph": "laryngograph",
    "estimate": "reference (an estimate)",
    "file": "reference",
}


def waveform(
    ax: Axes,
    samples: Signal,
    rate: float,
    *,
    start: float = 0.0,
    unit: str = "s",
    title: str | None = None,
    **look: Any,
) -> None:
    """Samples against time in ``unit`` ("s" or "ms"), the first of them at ``start`` seconds."""
    look = {"color": COLORS["signal"], "linewidth": 1.0, **look}
    scale = {"s": 1.0, "ms": 1000.0}[unit]
    if len(samples) <= 3000:
        ax.plot((start + np.arange(len(samples)) / rate) * scale, samples, **look)
    else:  # many samples to a pixel: their outline looks the same and draws far faster
        edges = np.linspace(0, len(samples), 800, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(samples, edges), np.maximum.reduceat(samples, edges)
        look["linewidth"] = 0.4
        ax.fill_between((start + edges / rate) * scale, low, high, **look)
    span = start * scale, (start + len(samples) / rate) * scale
    _label(ax, title, xlabel=f"time ({unit})", ylabel="amplitude", xlim=span)


def spectrum(
    ax: Axes,
    samples: Signal,
    rate: float,
    *,
    top: float | None = None,
    title: str | None = None,
    **look: Any,
) -> None:
    """The Hann-windowed spectrum up to ``top`` Hz, in dB below its own peak."""
    size = fft.next_fast_len(max(4 * len(samples), 1024), real=True)
    power = np.abs(fft.rfft(samples * np.hanning(len(samples)), size)) ** 2 + 1e-30
    look = {"color": COLORS["signal"], "linewidth": 1.0, **look}
    ax.plot(fft.rfftfreq(size, 1 / rate), 10 * np.log10(power / power.max()), **look)
    limits = {"xlim": (0, top or rate / 2), "ylim": (-70, 5)}
    _label(ax, title, xlabel="frequency (Hz)", ylabel="level (dB)", **limits)


def spectrogram(
    ax: Axes,
    recording: Recording,
    *,
    top: float = 4000.0,
    window_ms: float = 40.0,
    pale: bool = False,
    title: str | None = None,
) -> None:
    """A grey spectrogram up to ``top`` Hz; ``pale`` if contours will be drawn over it."""
    level, extent = _spectrogram(recording, top, window_ms)
    shade = {"cmap": "Greys", "vmin": -45 if pale else -60, "vmax": 50 if pale else 0}
    smooth = {"interpolation": "bilinear", "interpolation_stage": "data"}
    ax.imshow(level, origin="lower", aspect="auto", extent=extent, **shade, **smooth)  # type: ignore[arg-type]
    ax.grid(False)
    limits = {"xlim": (0, recording.duration), "ylim": (0, top)}
    _label(ax, title, xlabel="time (s)", ylabel="frequency (Hz)", **limits)


@lru_cache(maxsize=8)
def _spectrogram(
    recording: Recording, top: float, window_ms: float
) -> tuple[np.ndarray, tuple[float, float, float, float]]:
    rate = 2.5 * top
    signal = dsp.prepare(recording.samples, recording.rate, rate).astype(np.float32)
    length, hop = max(4, round(window_ms * rate / 1000)), max(1, len(signal) // 600)
    frames = dsp.frame(signal, length, hop) * np.hanning(length).astype(np.float32)
    size = fft.next_fast_len(max(length, 384), real=True)
    power = np.abs(fft.rfft(frames, size)).T ** 2 + 1e-20
    step, width = hop / rate, rate / size
    extent = -step / 2, (len(frames) - 0.5) * step, -width / 2, (len(power) - 0.5) * width
    return 10 * np.log10(power / power.max()), extent


def contour(ax: Axes, track: Track, name: str, *, guesses: bool = False, **look: Any) -> None:
    """A track's voiced frames as dots in the colour of the method ``name``.

    With ``guesses``, its best guesses in unvoiced frames are drawn too, as faint crosses.
    """
    look = {"color": style.color(name), "label": style.literal(name), "markersize": 3.5, **look}
    dots: dict[str, Any] = {"marker": "o", "linestyle": "", "zorder": 3, **look}
    ax.plot(track.times, track.voiced_f0, **dots)
    if guesses:
        quiet = np.where(track.voiced, np.nan, track.f0)
        look.update(alpha=0.45, label="its guess where unvoiced", markeredgewidth=0.8)
        ax.plot(track.times, quiet, "x", **look)
    ax.set(xlabel="time (s)", ylabel="F0 (Hz)")


def reference(ax: Axes, recording: Recording) -> None:
    """The recording's reference as a line, labelled with its kind; nothing if it has none."""
    truth = recording.reference
    if truth is not None:
        label = _REFERENCE_LABELS[truth.source]
        look = {"color": COLORS["reference"], "linewidth": 1.0, "zorder": 4}
        ax.plot(truth.times, truth.voiced_f0, label=label, **look)  # type: ignore[arg-type]


def contours(
    ax: Axes,
    recording: Recording,
    tracks: dict[str, Track],
    *,
    top: float = 520.0,
    guesses: bool = False,
    backdrop: bool = False,
    title: str | None = None,
) -> None:
    """Tracks by method name with the reference, up to ``top`` Hz, over a spectrogram if asked."""
    if backdrop:
        spectrogram(ax, recording, top=top, window_ms=50, pale=True)
    reference(ax, recording)
    for name, track in tracks.items():
        contour(ax, track, name, guesses=guesses)
    limits = {"xlim": (0, recording.duration), "ylim": (0, top)}
    _label(ax, title, xlabel="time (s)", ylabel="F0 (Hz)", **limits)


def shade(ax: Axes, times: Signal, where: Mask, **look: Any) -> None:
    """Tint the panel's full height over the frames where ``where`` holds."""
    half = (times[1] - times[0]) / 2 if len(times) > 1 else 0.005
    edges = np.flatnonzero(np.diff(np.r_[0, where, 0])).reshape(-1, 2)
    spans = [(times[a] - half, times[b - 1] - times[a] + 2 * half) for a, b in edges]
    look = {"color": COLORS["highlight"], "alpha": 0.35, "linewidth": 0, "zorder": 0.5, **look}
    ax.broken_barh(spans, (0, 1), transform=ax.get_xaxis_transform(), **look)


def mark(ax: Axes, x: float, y: float, text: str, *, color: str = COLORS["signal"]) -> None:
    """Ring the point that the prose talks about, and name it."""
    ax.plot(x, y, "o", markersize=9, markerfacecolor="none", color=color, zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    place = {"xytext": (8, 5), "textcoords": "offset points"}
    ax.annotate(text, (x, y), color=color, bbox=box, zorder=6, in_layout=False, **place)  # type: ignore[arg-type]


def summary(track: Track, recording: Recording) -> str:
    """A sentence for a caption: how the track scores, or that there is no reference."""
    truth = recording.reference
    if truth is None or not truth.voiced.any():
        return f"{np.mean(track.voiced):.0%} of the frames are voiced. There is no reference."
    scores = evaluation.score(track, truth)
    against = "the true F0" if truth.source == "exact" else f"the {_REFERENCE_LABELS[truth.source]}"
    return f"Gross errors {scores.ge:.1f} %, voicing errors {scores.vde:.1f} %, against {against}."


def _label(ax: Axes, title: str | None, **properties: Any) -> None:
    for name, value in properties.items():  # Axes.set is ten times slower
        getattr(ax, f"set_{name}")(value)
    if title is not None:
        ax.set_title(title)
