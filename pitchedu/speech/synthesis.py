"""A source-filter synthesiser, whose F0 and glottal closures are known exactly."""

from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, signal

from pitchedu.errors import InputError, check_choice, check_number
from pitchedu.speech import glottis, tract
from pitchedu.speech.glottis import RATE, Pulse
from pitchedu.speech.phones import VOWELS, Segment, parse
from pitchedu.track import Recording, Reference, Signal


@dataclass(frozen=True)
class _Voice:
    f0: float
    scale: float  # formant frequencies against a man's
    first_bandwidth: float
    pulse: Pulse
    jitter: float
    shimmer: float
    breath: float
    alternation: float = 0.0


_VOICES = {
    "man": _Voice(120, 1.0, 70, Pulse(0.55, 0.74, 0.012), 0.005, 0.03, 0.02),
    "woman": _Voice(210, 1.16, 90, Pulse(0.68, 0.70, 0.035), 0.005, 0.03, 0.035),
    "child": _Voice(300, 1.35, 110, Pulse(0.68, 0.69, 0.045), 0.007, 0.04, 0.04),
    "creak": _Voice(75, 1.0, 55, Pulse(0.32, 0.78, 0.005), 0.02, 0.08, 0.01, 0.06),
}
VOICES = tuple(_VOICES)
_LONGEST = 120.0
_HOP = RATE // 100


@dataclass(frozen=True, eq=False, repr=False)
class Synthesis:
    """Synthetic speech and its parts, each with a value for every sample.

    Attributes
    ----------
    recording
        The sound at 16 kHz, with its exact reference and closures.
    source
        What enters the vocal tract: the derivative of the glottal flow, and any breath noise.
    flow
        The glottal flow, with a peak of 1.
    formants
        The resonances in Hz, one to a row.
    """

    recording: Recording
    source: Signal
    flow: Signal
    formants: Signal
    _bandwidths: Signal = field(repr=False)

    def tract_response(
        self, frequencies: ArrayLike, *, time: float = 0.0
    ) -> NDArray[np.complex128]:
        """The complex gain of the vocal tract at ``frequencies`` in Hz, ``time`` seconds in."""
        check_number("time", time, 0, self.recording.duration, works=0)
        at = min(round(time * RATE), len(self.source) - 1)
        return tract.response(
            np.asarray(frequencies, float), self.formants[:, at], self._bandwidths[:, at]
        )


def vowel(
    f0: ArrayLike | None = None,
    *,
    vowel: str = "a",
    duration: float = 1.0,
    voice: str = "man",
    jitter: float | None = None,
    shimmer: float | None = None,
    breath: float | None = None,
    seed: int = 0,
) -> Recording:
    """A sustained vowel, voiced throughout. See `synthesize` for the arguments.

    ``vowel`` is one of a, e, i, o, u and @ (the neutral vowel), or several to glide through,
    such as "aiu".
    """
    for letter in vowel if isinstance(vowel, str) and vowel else [vowel]:
        check_choice("vowel", letter, VOWELS)
    return synthesize(
        " ".join(vowel),
        f0,
        duration=duration,
        voice=voice,
        jitter=jitter,
        shimmer=shimmer,
        breath=breath,
        seed=seed,
    ).recording


def synthesize(
    phones: str,
    f0: ArrayLike | None = None,
    *,
    duration: float | None = None,
    voice: str = "man",
    jitter: float | None = None,
    shimmer: float | None = None,
    breath: float | None = None,
    alternation: float | None = None,
    seed: int = 0,
) -> Synthesis:
    """Speak a row of phones on any F0 contour.

    Parameters
    ----------
    phones
        Names with spaces between: the vowels ``a e i o u @``, the voiced ``l r w y m n v z b d
        g``, the unvoiced ``f s sh h p t k`` and the pause ``_``. ``a:2`` is twice as long as ``a``.
    f0
        Hz: one value, or several, spread evenly over the duration and joined by straight lines.
    duration
        Seconds. By default, as long as the phones take at an ordinary pace.
    voice
        "man", "woman", "child" or "creak". It sets the size of the vocal tract, the shape of the
        pulses, and the default of ``f0`` and of the next four arguments.
    jitter, shimmer
        The standard deviation of a cycle's length and strength, as a fraction: 0.01 is 1 %.
    breath
        The RMS of the noise at the glottis, as a fraction of that of the pulses.
    alternation
        The fraction by which cycles are long and short in turn, as in creak. The pulse that ends
        a short cycle is also the weaker.
    seed
        The same seed gives the same sound.

    Notes
    -----
    The reference holds the contour every 10 ms. Jitter and alternation scatter single cycles
    about it; ``reference.closures`` has each cycle as it was made.
    """
    check_choice("voice", voice, _VOICES)
    check_seed(seed)
    preset = _VOICES[voice]
    jitter = _amount("jitter", jitter, preset.jitter, 0.2)
    shimmer = _amount("shimmer", shimmer, preset.shimmer, 0.5)
    breath = _amount("breath", breath, preset.breath, 2)
    alternation = _amount("alternation", alternation, preset.alternation, 0.25)
    segments = parse(phones)
    ends = np.cumsum([segment.seconds for segment in segments])
    duration = float(ends[-1]) if duration is None else duration
    check_number("duration", duration, 0.01, _LONGEST, works=1)
    counts = np.diff(np.round(ends / ends[-1] * duration * RATE).astype(int), prepend=0)
    length = int(counts.sum())
    contour = _contour(preset.f0 if f0 is None else f0, length)
    rng = np.random.default_rng([seed, 1])

    voicing = [segment.voicing for segment in segments]
    voiced = np.repeat(voicing, counts) > 0
    closures = glottis.closure_instants(contour, jitter, alternation, seed)
    at = (closures * RATE).astype(int)
    # A voice swells out of silence and dies away into it.
    sounding = [any((s.voicing, s.aspiration, s.hiss)) for s in segments]
    loudness = _glide(voicing, counts, 0.025) * _glide(sounding, counts, 0.07) * voiced
    strengths = loudness[at] * np.exp(shimmer * rng.standard_normal(len(at)))
    strengths[1::2] *= 1 - 3 * alternation
    pulses = glottis.flow_derivative(closures, 1 / contour[at], strengths, preset.pulse, length)
    flow = glottis.flow(pulses, closures, 1 / contour[at], preset.pulse)

    # Air is turbulent while it flows, so noise in a voiced sound comes in puffs.
    puffs = np.where(voiced, 0.4 + flow, 1)
    puffs[voiced] /= _level(puffs, voiced)
    noise = breath * loudness + _glide([s.aspiration for s in segments], counts, 0.006)
    source = pulses + _level(pulses, voiced) * noise * puffs * rng.standard_normal(length)
    formants, bandwidths = _resonances(segments, counts, preset)
    samples = tract.resonate(source, formants, bandwidths)
    samples = samples + _level(samples, voiced) * puffs * _hiss(segments, counts, rng)
    gain = 0.5 / (np.abs(samples).max() or 1)

    frames = np.arange(0, length, _HOP)
    truth = (contour * voiced)[frames]
    reference = Reference.from_f0(frames / RATE, truth, "exact", closures[voiced[at]])
    recording = Recording(gain * samples, RATE, f"synthetic {voice}", reference)
    return Synthesis(recording, gain * source, flow, formants, bandwidths)


def check_seed(seed: object) -> None:
    """Require a seed that NumPy takes."""
    if not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}. Try seed=0.")


def _amount(name: str, value: float | None, default: float, most: float) -> float:
    if value is None:
        return default
    check_number(name, value, 0, most, works=default)
    return value


def _contour(f0: ArrayLike, length: int) -> Signal:
    try:
        values = np.atleast_1d(np.asarray(f0, float))
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.ndim != 1 or not len(values) or not ((values >= 20) & (values <= 2000)).all():
        raise InputError(
            "f0 must be one frequency, or a list of them, each from 20 to 2000 Hz. "
            "Try f0=120 or f0=[100, 160, 90]."
        )
    return np.interp(np.linspace(0, len(values) - 1, length), np.arange(len(values)), values)


def _glide(targets: ArrayLike, counts: NDArray[np.int_], seconds: float) -> Signal:
    """Each segment's target for every sample, with a smooth move at each boundary."""
    steps = np.repeat(np.asarray(targets, float), counts)
    if np.ptp(steps) > 0:
        for _ in range(2):
            steps = ndimage.uniform_filter1d(steps, int(seconds * RATE) | 1, mode="nearest")
    return steps


def _level(samples: Signal, voiced: NDArray[np.bool_]) -> float:
    """The RMS of the voiced samples; 1 if there is no voice to set the noises against."""
    return float(np.sqrt(np.mean(samples[voiced] ** 2)) if voiced.any() else 0) or 1.0


def _resonances(
    segments: list[Segment], counts: NDArray[np.int_], voice: _Voice
) -> tuple[Signal, Signal]:
    """Three formants that move, and above them those of a plain tube, up to half the rate."""
    count = round(RATE / 2000 / voice.scale)
    formants, bandwidths = np.empty((2, count, counts.sum()))
    targets = voice.scale * np.array([segment.formants for segment in segments])
    formants[:3] = [_glide(column, counts, 0.04) for column in targets.T]
    formants[3:] = (np.arange(3, count)[:, None] + 0.5) * RATE / 2 / count
    # An open glottis damps the first formant.
    widening = [1 if segment.voicing else 4 for segment in segments]
    bandwidths[0] = voice.first_bandwidth * _glide(widening, counts, 0.01)
    damping = voice.scale * _glide([segment.damping for segment in segments], counts, 0.012)
    bandwidths[1:] = np.array([90, 140, 220, 320, 450, 600, 800])[: count - 1, None] * damping
    return formants, bandwidths


def _hiss(segments: list[Segment], counts: NDArray[np.int_], rng: np.random.Generator) -> Signal:
    """The noise of fricatives and bursts, which is made in front of most of the tract."""
    hiss = np.zeros(counts.sum())
    for band in sorted({segment.hiss_band for segment in segments if segment.hiss}):
        shape = signal.butter(2, band, "bandpass", fs=RATE, output="sos")
        noise = signal.sosfilt(shape, rng.standard_normal(len(hiss)))
        levels = [segment.hiss * (segment.hiss_band == band) for segment in segments]
        hiss += _glide(levels, counts, 0.006) * noise / noise.std()
    return hiss
