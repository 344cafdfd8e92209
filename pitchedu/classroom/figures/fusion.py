"""The figures of lesson 06."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from pitchedu import evaluation
from pitchedu.classroom import plots, style
from pitchedu.classroom.style import COLORS
from pitchedu.methods import fusion
from pitchedu.track import Recording, Signal, Track

_FUSION, _ERROR, _FAINT = COLORS["fusion"], COLORS["error"], COLORS["faint"]
_TICKS = (60, 100, 200, 400)
_HOP = 0.01  # seconds


def mistakes(ax: Axes, recording: Recording, tracks: Mapping[str, Track], *, title: str) -> None:
    """A row for each track, marked where it makes a gross error; a last row where all do."""
    truth = recording.reference
    assert truth is not None
    wrong = {
        name: np.isin(evaluation.classify(track, truth, voicing=False), evaluation.ERROR_KINDS)
        for name, track in tracks.items()
    }
    wrong["all at once"] = np.all(list(wrong.values()), axis=0)
    plots.shade(ax, truth.times, truth.voiced, label="voiced", alpha=0.25)
    for row, (name, frames) in enumerate(wrong.items()):
        look = {"color": style.color(name), "linewidth": 2.2}
        ax.vlines(truth.times[frames], row - 0.35, row + 0.35, **look)  # type: ignore[arg-type]
    ax.set_yticks(range(len(wrong)), list(wrong))
    ax.set(xlim=(0, recording.duration), ylim=(len(wrong) - 0.4, -0.6))
    ax.set(xlabel="time (s)", title=title)
    ax.grid(False)


def evidence(
    ax: Axes,
    values: Signal,
    candidates: Signal,
    *,
    title: str,
    limits: tuple[float, float] | None = None,
) -> None:
    """A map over time and F0, dark where it is high. Octaves are equally spaced."""
    low, high = limits or np.quantile(values, (0.5, 0.999))
    bottom, top = np.log2(candidates[[0, -1]])
    extent = -_HOP / 2, (len(values) - 0.5) * _HOP, bottom, top
    shade = {"cmap": "Greys", "vmin": low, "vmax": high + 1e-9, "interpolation": "nearest"}
    ax.imshow(values.T, origin="lower", aspect="auto", extent=extent, **shade)  # type: ignore[arg-type]
    ax.set_yticks(np.log2(_TICKS), list(map(str, _TICKS)))
    ax.set(xlim=extent[:2], ylim=extent[2:], xlabel="time (s)", ylabel="candidate (Hz)")
    ax.set_title(title)
    ax.grid(False)


def choices(ax: Axes, f0: Signal, recording: Recording) -> None:
    """Over `evidence`: one F0 for each 10 ms frame, marked by whether the reference agrees."""
    times, octaves = np.arange(len(f0)) * _HOP, np.log2(f0)
    truth = recording.reference
    if truth is None:
        ax.plot(times, octaves, ".", color=_FUSION, label="chosen")
        return
    target = truth.voiced_f0.take(np.searchsorted(truth.times, times - _HOP / 2), mode="clip")
    error = np.abs(f0 / target - 1)
    for where, marker, size, color, label in (
        (error <= 0.2, ".", 4.5, _FUSION, "right"),
        (error > 0.2, "x", 4.5, _ERROR, "gross error"),
        (np.isnan(error), ".", 2.5, "#E69F00", "unvoiced or uncertain"),
    ):
        ax.plot(times[where], octaves[where], marker, markersize=size, color=color, label=label)


def slices(
    ax: Axes, candidates: Signal, curves: Mapping[str, Signal], f0: float, *, title: str
) -> None:
    """One frame of each map, stacked, each scaled to fit and with a ring on its best candidate."""
    octaves = np.log2(candidates)
    for row, curve in enumerate(curves.values()):
        height = 0.8 * (curve - curve.min()) / np.ptp(curve) - row - 0.4
        best = curve.argmax()
        color = _FUSION if abs(candidates[best] / f0 - 1) <= 0.2 else _ERROR
        ax.plot(octaves, height, color=COLORS["signal"])
        ax.plot(octaves[best], height[best], "o", color=color, ms=9, mfc="none", clip_on=False)
    ax.axvline(np.log2(f0), color=COLORS["reference"], ls=":", label="reference (an estimate)")
    ax.set_yticks(-np.arange(len(curves)), list(curves))
    ax.set_xticks(np.log2(_TICKS), list(map(str, _TICKS)))
    ax.set(xlabel="candidate (Hz)", title=title)
    ax.grid(False, axis="y")


def trellis(
    ax: Axes,
    numbers: Signal,
    candidates: Signal,
    path: NDArray[np.intp],
    *,
    came_from: NDArray[np.intp] | None = None,
    title: str,
) -> None:
    """A few frames as numbered nodes, with ``path`` bold over all moves, or the surviving ones."""
    frames, states = numbers.shape
    for frame, state, earlier in np.ndindex(frames, states, states):
        if frame and (came_from is None or came_from[frame, state] == earlier):
            ax.plot([frame - 1, frame], [earlier, state], color=_FAINT, linewidth=1)
    ax.plot(path, color=_FUSION, linewidth=4)
    for frame, state in np.ndindex(frames, states):
        edge = _FUSION if path[frame] == state else _FAINT
        ax.plot(frame, state, "o", markersize=24, color=edge, markerfacecolor="white", mew=1.6)
        ax.text(frame, state, f"{numbers[frame, state]:g}", ha="center", va="center", size=11)
    ax.set_yticks(range(states), [f"{hz:g} Hz" for hz in candidates])
    ax.set(xlim=(-0.4, frames - 0.6), ylim=(-0.4, states - 0.6), xlabel="frame", title=title)
    ax.grid(False)


def voicing(ax: Axes, analysis: fusion.Analysis) -> None:
    """The log odds of voicing along the path, and the stretches that the second search keeps."""
    times = analysis.track.times
    plots.shade(ax, times, analysis.track.voiced, label="called voiced")
    ax.plot(times, analysis.log_odds, color=_FUSION, label="log odds")
    ax.axhline(0, color=COLORS["signal"], linewidth=0.8)
    ax.set(xlim=(-_HOP / 2, times[-1] + _HOP / 2), ylim=(-15, 15), title="The evidence for voicing")
    ax.set(xlabel="time (s)", ylabel="log odds")


def ablation(ax: Axes, results: evaluation.Table, measure: str, *, title: str) -> None:
    """A bar for each variant: its mean over the conditions. The first is the whole method."""
    names = list(dict.fromkeys(results.column("variant")))
    means = [np.mean(results.where(variant=name).column(measure)) for name in names]
    order = np.argsort(means)
    bars = ax.barh(
        [names[i] for i in order],
        [means[i] for i in order],
        color=[_FAINT if i else _FUSION for i in order],
    )
    ax.bar_label(bars, fmt="%.1f", padding=3)
    ax.set(xlim=(0, 1.15 * max(means)), xlabel=f"{measure.upper()} (%)", title=title)
    ax.invert_yaxis()
    ax.grid(False, axis="y")
