"""The figures of lesson 03: combs on a spectrum, contours step by step, atoms and butterflies."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from pitchedu import dsp
from pitchedu.classroom import plots
from pitchedu.classroom.style import COLORS
from pitchedu.methods import harmonic
from pitchedu.methods.harmonic import BIN_HZ, RATE, Settings
from pitchedu.track import Recording, Signal, Track

_FFT, _FAR = COLORS["harmonic-fft"], COLORS["harmonic-far"]
_BLUE = "#0072B2"


@lru_cache(maxsize=8)
def _frames(recording: Recording) -> Signal:
    return dsp.frame(dsp.prepare(recording.samples, recording.rate, RATE), 400, 1)


def frame_at(recording: Recording, time: float) -> Signal:
    """The 25 ms around ``time``, at 16 kHz and without its mean, as the method would cut it."""
    frames = _frames(recording)
    frame = frames[np.clip(round(time * RATE), 0, len(frames) - 1)]
    return frame - frame.mean()


def overlap_add(frames: Signal, hop: int) -> Recording:
    """Frames that are ``hop`` samples apart, laid end over end into a sound at a modest level."""
    length = frames.shape[1]
    sound = np.zeros(len(frames) * hop + length)
    for index, frame in enumerate(frames * np.hanning(length)):
        sound[index * hop : index * hop + length] += frame
    sound = sound[length // 2 : -length // 2]
    return Recording(0.5 * sound / (np.abs(sound).max() or 1), RATE)


def spectrum(
    ax: Axes,
    power: Signal,
    *,
    title: str | None = None,
    color: str = COLORS["signal"],
    label: str | None = None,
) -> None:
    """A power spectrum on a linear scale, as a fraction of its peak, so that area is energy."""
    frequencies = BIN_HZ * np.arange(len(power))
    ax.plot(frequencies, power / (power.max() or 1), color=color, linewidth=1.1, label=label)
    _label(ax, title, "frequency (Hz)", "power / peak", (0, frequencies[-1]), (0, 1.1))


def windows(ax: Axes, power: Signal, centre: float, *, title: str) -> None:
    """The paper's Fig. 1: the areas under the inner and outer windows at ``centre`` Hz."""
    settings, frequencies = Settings(), BIN_HZ * np.arange(len(power))
    centre = BIN_HZ * round(centre / BIN_HZ)
    near = np.abs(frequencies - centre) <= 100
    level = power / power.max()
    for width, color, name in (
        (settings.outer_hz, COLORS["highlight"], "outer only"),
        (settings.inner_hz, _FFT, "inner"),
    ):
        inside = np.linspace(centre - width / 2, centre + width / 2, 100)
        ax.fill_between(inside, np.interp(inside, frequencies, level), color=color, label=name)
        ax.vlines(inside[[0, -1]], 0, 1, transform=ax.get_xaxis_transform(), color=color)
    ax.plot(frequencies[near], level[near], ".-", color=COLORS["signal"])
    limits = (centre - 90, centre + 90), (0, 1.1 * level[near].max())
    _label(ax, title, "frequency (Hz)", "power / peak", *limits)


def comb(
    ax: Axes,
    power: Signal,
    f0: float,
    settings: Settings = Settings(),
    *,
    title: str | None = None,
    legend: bool = True,
) -> None:
    """A candidate's windows on the spectrum. A triangle marks each tooth that passes θ_I."""
    bins = harmonic.harmonic_bins(f0, len(power))
    teeth = BIN_HZ * bins
    inner, outer = (
        harmonic.window_energy(power, width)[bins]
        for width in (settings.inner_hz, settings.outer_hz)
    )
    passes = (inner >= settings.impulse_threshold * outer) & (outer > 0)
    for width, color, name in (
        (settings.outer_hz, "#F7E9BD", "outer window"),
        (settings.inner_hz, "#E6BCD3", "inner window"),
    ):
        corners = np.array([[-width / 2, 0], [-width / 2, 1.1], [width / 2, 1.1], [width / 2, 0]])
        boxes = corners + teeth[:, None, None] * [1, 0]
        ax.add_collection(PolyCollection(list(boxes), color=color, linewidth=0), autolim=False)
        ax.plot([], [], "s", color=color, markersize=9, label=name if legend else None)
    for chosen, marker, name in ((passes, "v", "distinct"), (~passes, "x", "not distinct")):
        heights = np.full(chosen.sum(), 1.05)
        ax.plot(teeth[chosen], heights, marker, color="black", label=name if legend else None)
    spectrum(ax, power, title=title)
    ax.grid(False)


def measure(
    ax: Axes,
    candidates: Signal,
    values: Signal,
    *,
    title: str | None = None,
    f0: float | None = None,
    color: str = _FFT,
    linestyle: str = "-",
    label: str | None = None,
) -> None:
    """A measure against the candidate F0, with lines at ``f0``, its half and its double."""
    ax.plot(candidates, values, color=color, linestyle=linestyle, label=label)
    if f0 is not None:
        for factor, name in ((0.5, "F0 / 2"), (1, "F0"), (2, "2 F0")):
            ax.axvline(factor * f0, color=COLORS["faint"], linestyle=":", zorder=1)
            ax.text(factor * f0 - 2, 1.02, name, ha="right", color=COLORS["signal"])
    _label(ax, title, "candidate F0 (Hz)", "measure", (55, 505), (0, 1.15))


def three_measures(ax: Axes, power: Signal, f0: float, settings: Settings) -> str:
    """All three measures, with a line at the candidate ``f0``. Returns a caption."""
    candidates, parts = harmonic.candidate_grid(settings), []
    for name, function, color, linestyle in (
        ("energy", harmonic.energy_measure, _BLUE, "--"),
        ("impulse", harmonic.impulse_measure, COLORS["faint"], "-"),
        ("pitch", harmonic.pitch_measure, _FAR, "-"),
    ):
        values = function(power, candidates, settings)
        measure(ax, candidates, values, color=color, linestyle=linestyle, label=name)
        parts.append(f"{name} {np.interp(f0, candidates, values):.3f}")
    ax.plot([f0, f0], [0, 1.15], color="black", linewidth=1, label="the candidate")
    ax.set_title("The measures of every candidate")
    return f"At {f0:g} Hz: {', '.join(parts)}. The pitch measure {_peak(candidates, values)}."


def _peak(candidates: Signal, values: Signal) -> str:
    if not values.any():
        return "is 0 everywhere, as no harmonic is distinct"
    return f"is highest at {candidates[values.argmax()]:g} Hz ({values.max():.3f})"


def widths(panels: Sequence[Axes], chosen: harmonic.Widths) -> None:
    """Section II-C: the average energy and impulse measures against the inner window's width."""
    points, best = chosen.tried_hz / BIN_HZ, chosen.inner_hz / BIN_HZ
    for ax, values, title in (
        (panels[0], chosen.energy, "Average energy measure"),
        (panels[1], chosen.impulse, "Average impulse measure"),
    ):
        ax.plot(points, values, "o-", color=_FFT)
        _label(ax, title, "inner width (bins)", "at the reference F0", (2.5, 13.5), (0.45, 1))
    panels[1].axhline(0.9, color=COLORS["signal"], linestyle="--", linewidth=1)
    plots.mark(panels[1], best, float(np.interp(best, points, chosen.impulse)), "")
    panels[1].text(best, 0.84, "the first above 0.9", color=COLORS["signal"])


def steps(panels: Sequence[Axes], recording: Recording, analysis: harmonic.Analysis) -> None:
    """Three panels: the guesses of step 1, the contours of steps 2 and 3, and steps 4 and 5."""
    track, guess, count = analysis.track, analysis.refined, len(analysis.track)
    linked = harmonic.voiced_frames(analysis.pieces, count)
    kept = harmonic.voiced_frames(analysis.continuous, count)
    mended = track.voiced & (track.f0 != guess)
    sharp = analysis.sharpness > analysis.settings.voicing_threshold
    color, faint = COLORS[f"harmonic-{analysis.settings.spectrum}"], COLORS["faint"]
    layers = (
        (0, guess, sharp, ".", color, "passes θV"),
        (0, guess, ~sharp, "x", faint, "fails θV"),
        (1, guess, kept, ".", color, "long enough"),
        (1, guess, linked & ~kept, "x", COLORS["error"], "linked, but too short"),
        (2, track.f0, kept, ".", color, "from step 3"),
        (2, track.f0, track.voiced & ~kept & ~mended, "+", _BLUE, "added as it was"),
        (2, track.f0, mended, "^", "#009E73", "added and mended"),
    )
    for panel, f0, chosen, marker, shade, name in layers:
        panels[panel].plot(track.times[chosen], f0[chosen], marker, color=shade, label=name)
    titles = "Step 1: a guess in every frame", "Steps 2 and 3: link, and drop the short", (
        "Steps 4 and 5: extend; all that is drawn is voiced"
    )  # fmt: skip
    plots.reference(panels[2], recording)
    for ax, title in zip(panels, titles, strict=True):
        _label(ax, title, "time (s)", "F0 (Hz)", (0, recording.duration), (40, 520))


def voicing(
    panels: Sequence[Axes], recording: Recording, track: Track, impulse: Signal, threshold: float
) -> None:
    """The impulse measure of each frame's guess against θ_V, and the track that results."""
    (top, bottom), span = panels, (0, recording.duration)
    top.plot(track.times, impulse, color=COLORS["signal"], linewidth=1)
    top.plot(span, [threshold] * 2, "--", color=_BLUE, label="θV")
    plots.shade(top, track.times, track.voiced, label="called voiced")
    _label(top, "The impulse measure of each guess", "time (s)", "measure", span, (0.48, 1.02))
    plots.contours(bottom, recording, {"harmonic-fft": track}, guesses=True, title="The track")


def two_spectra(panels: Sequence[Axes], frame: Signal, settings: Settings) -> str:
    """A frame's FFT and FAR spectra, and the pitch measure on each. Returns a caption."""
    atoms = harmonic.adaptive_representation(frame, settings)
    candidates, parts = harmonic.candidate_grid(settings), []
    for ax, name, power, color, linestyle in (
        (panels[0], "FFT", harmonic.fft_spectrum(frame, settings), _FFT, "--"),
        (panels[1], "FAR", harmonic.far_spectrum(atoms, settings), _FAR, "-"),
    ):
        spectrum(ax, power, title=f"The {name} spectrum", color=color)
        values = harmonic.pitch_measure(power, candidates, settings)
        measure(panels[2], candidates, values, color=color, linestyle=linestyle, label=name)
        guess = f", and the guess is {harmonic.detect_pitch(power, settings)[0]:g} Hz"
        peak = _peak(candidates, values) + (guess if values.any() else "")
        parts.append(f"{name}: the pitch measure {peak}.")
    panels[2].set_title("The pitch measure")
    return " ".join(parts)


def peeling(panels: Sequence[Axes], frame: Signal, counts: Sequence[int]) -> None:
    """A row of two panels for each count: that atom on its residual, and how it was found."""
    sigma_ms = Settings().sigma_ms
    bell = harmonic.gaussian_atom(0, len(frame), sigma_ms).real
    peak = harmonic.fft_spectrum(frame * bell).max()
    for count, left, right in zip(counts, panels[::2], panels[1::2], strict=True):
        atoms = harmonic.adaptive_representation(frame, Settings(atoms=count))
        before = frame
        if count > 1:
            before = harmonic.adaptive_representation(frame, Settings(atoms=count - 1)).residual
        first = count == counts[0]
        for signal, color, name in (
            (before, COLORS["faint"], "what is left"),
            (before - atoms.residual, _FAR, "the atom"),
        ):
            plots.waveform(left, signal, RATE, unit="ms", color=color, label=name * first)
        left.set(title=f"Atom {count}", ylim=np.abs(frame).max() * np.array([-1.05, 1.05]))
        match, found = np.sqrt(harmonic.fft_spectrum(before * bell) / peak), atoms.frequencies[-1]
        right.plot(BIN_HZ * np.arange(len(match)), match, color=COLORS["signal"], linewidth=1)
        title = "How well each atom matches what is left" if first else None
        _label(right, title, "frequency (Hz)", "|B| / first", (0, 2000), (0, 1.25))
        plots.mark(right, found, match[round(found / BIN_HZ)], f"{found:.0f} Hz", color=_FAR)


def zoom(ax: Axes, windowed: Signal) -> None:
    """The paper's Fig. 5: the bins that each level of the coarse-to-fine search looks at."""
    magnitude = np.abs(np.fft.rfft(windowed, 16384)[:2049])
    frequencies = np.arange(len(magnitude)) * RATE / 16384
    magnitude /= magnitude.max()
    ax.plot(frequencies, magnitude, color=COLORS["faint"])
    looked = np.arange(0, 2049, 32)
    best = looked[magnitude[looked].argmax()]
    for spacing, marker, color, name in (
        (16, "o", COLORS["signal"], "512 points: every bin"),
        (8, "s", _BLUE, "1024 points: two more"),
        (0, "^", _FAR, "2048 points: two more"),
    ):
        ax.plot(frequencies[looked], magnitude[looked], marker, color=color, label=name, ms=7)
        best = max([best, *looked], key=lambda k: magnitude[k])
        looked = np.clip(best + np.array([-spacing, spacing]), 0, 2048)
    top = frequencies[best]
    plots.mark(ax, top, magnitude[best], "found")
    limits = (top - 80, top + 80), (0, 1.2)
    _label(ax, "Closing in on the peak", "frequency (Hz)", "|B| / peak", *limits)


def butterflies(ax: Axes) -> None:
    """The paper's Fig. 6: an 8-point FFT, with the paths that lead to bins 0 and 2 in bold."""
    needed = {0, 2}
    for stage, span in ((3, 4), (2, 2), (1, 1)):
        for node in range(8):
            bold = node in needed
            look = {"color": _FAR if bold else "#D5D5D5", "zorder": 2 + bold}
            for source in (node, node ^ span):
                ax.plot([stage - 1, stage], [source, node], "o-", ms=4, lw=1 + bold / 2, **look)  # type: ignore[arg-type]
        needed |= {node ^ span for node in needed}
    for node in range(8):
        ax.text(-0.08, node, f"s[{int(f'{node:03b}'[::-1], 2)}]", ha="right", va="center")
        ax.text(3.08, node, f"bin {node}", va="center", color=_FAR if node in (0, 2) else "grey")
    ax.set(xlim=(-0.45, 3.5), ylim=(7.5, -0.5), title="Two bins of an 8-point FFT")
    ax.set_axis_off()


def _label(
    ax: Axes,
    title: str | None,
    xlabel: str,
    ylabel: str,
    xlim: tuple[float, float],
    ylim: tuple[float, float],
) -> None:
    plots._label(ax, title, xlabel=xlabel, ylabel=ylabel, xlim=xlim, ylim=ylim)
