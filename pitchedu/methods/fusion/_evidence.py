"""The cues: maps with a row for each frame and a column for each candidate F0."""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage
from scipy.interpolate import make_interp_spline
from scipy.signal import butter, sosfilt

from pitchedu import dsp
from pitchedu.methods import zff
from pitchedu.track import Signal

RATE = 8000
HOP = 80  # 10 ms
STEPS_PER_OCTAVE = 36
FREQUENCIES = np.arange(321) * RATE / 1024  # the bins of a 1024-point DFT, up to 2.5 kHz

_SHORT = (0.5, 1, 0.5)  # weights of neighbouring hops: a window of about 20 ms
_LONG = (0.3, 0.8, 1, 0.8, 0.3)  # about 35 ms
_CONTEXT = 301  # frames: 1.5 s either way
_TINY = 1e-12


def candidate_grid(fmin: float, fmax: float) -> Signal:
    """Candidate F0s from ``fmin`` to ``fmax`` Hz, about a third of a semitone apart."""
    return np.geomspace(fmin, fmax, math.ceil(STEPS_PER_OCTAVE * math.log2(fmax / fmin)) + 1)


def bandpass(signal: Signal, low: float, high: float) -> Signal:
    """Keep ``low`` to ``high`` Hz. Filtering forwards and then backwards leaves no delay."""
    # Silence lets the filter ring out. The offset stops it sinking to slow, denormal numbers.
    forwards = sosfilt(_sections(low, high), np.pad(signal, 400) + 1e-9)
    return sosfilt(_sections(low, high), forwards[::-1] + 1e-9)[::-1][400:-400]


@cache
def _sections(low: float, high: float) -> Signal:
    return butter(2, (low, high), "bandpass", fs=RATE, output="sos")


def correlation_map(
    signal: Signal, candidates: Signal, window: tuple[float, ...] = _SHORT
) -> Signal:
    """How well the signal matches itself one period of each candidate later, from -1 to 1.

    ``signal`` is at `RATE`, with little above 1.5 kHz. The two stretches compared lie either side
    of the frame's centre, so no lag is late, and are equally long at every lag, so none is
    favoured. ``window`` weights the 10 ms hops that they span.
    """
    count, hop, rate = (len(signal) - 1) // HOP + 1, HOP // 2, RATE // 2
    lags = np.arange(math.ceil(rate / candidates.min()) + 6)
    padded = np.pad(signal[::2].astype(np.float32), len(lags) + hop)  # half the rate is enough
    energy = hop * ndimage.uniform_filter1d(padded**2, hop)[hop // 2 :].clip(0)  # from each sample
    sums = np.empty((3, len(lags), count), np.float32)
    for lag in lags:
        early = len(lags) + hop // 2 - lag // 2
        late = early + lag
        pair = (padded[at : at + count * hop].reshape(count, hop) for at in (early, late))
        sums[:, lag] = np.vecdot(*pair), energy[early::hop][:count], energy[late::hop][:count]
    product, before, after = ndimage.convolve1d(sums, window, mode="constant")
    correlation = product / (np.sqrt(before) * np.sqrt(after) + _TINY)
    between = make_interp_spline(lags, np.eye(len(lags)), 5)(rate / candidates)
    return correlation.T @ between.T.astype(np.float32)


def lpc_residual(signal: Signal, order: int = 10) -> Signal:
    """The signal with its formants cancelled as in SIFT, by a new inverse filter every hop."""

    def whiten(frames: Signal) -> Signal:
        windowed = frames * np.hanning(257)
        delayed = sliding_window_view(np.pad(windowed, ((0, 0), (0, order))), 257, axis=1)
        correlation = np.vecdot(windowed[:, None], delayed)
        correlation[:, 0] *= 1.003  # as if with faint noise, so that empty bands are not lifted
        middle = frames[:, 128 - HOP // 2 - order : 128 + HOP // 2]
        return dsp.inverse_filter(middle, dsp.levinson(correlation))[:, order:]

    pieces = dsp.blockwise(whiten, dsp.frame(signal, 257, HOP))
    return np.pad(pieces.ravel()[HOP // 2 :], (0, HOP))[: len(signal)]


def harmonic_comb(candidates: Signal, *, decay: float = 0.5, top: float = 2500.0) -> Signal:
    """Weights to lay over a spectrum: positive on a candidate's harmonics, negative between them.

    One column for each candidate, one row for each of the `FREQUENCIES`. Harmonic k
    counts as k to the power of ``-decay``, and the comb fades out by ``top`` Hz. Each column sums
    to 0, so a flat spectrum is evidence of nothing.
    """
    harmonic = FREQUENCIES[:, None] / candidates
    fade = np.clip(2 - 2 * FREQUENCIES[:, None] / top, 0, 1)
    outline = (harmonic > 0.25) * np.maximum(harmonic, 1) ** -decay * fade
    teeth = outline * np.cos(2 * np.pi * harmonic) * np.where(harmonic < 0.75, 0.5, 1)
    teeth -= outline * teeth.sum(axis=0) / outline.sum(axis=0)
    return (teeth / np.linalg.norm(teeth, axis=0)).astype(np.float32)


def power_spectra(signal: Signal, length: int) -> Signal:
    """One row a frame, scaled so that noise has the same level at any window ``length``."""
    window = (np.hanning(length) / np.sqrt(length)).astype(np.float32)

    def power(frames: Signal) -> Signal:
        return np.abs(fft.rfft(frames * window, 1024)[:, : len(FREQUENCIES)]) ** 2

    return dsp.blockwise(power, dsp.frame(signal.astype(np.float32), length, HOP))


def noise_floor(power: Signal) -> Signal:
    """The lowest that the smoothed spectrum falls nearby. Digital silence does not count."""
    step = 3  # frames: a floor moves slowly
    smooth = ndimage.uniform_filter1d(power, 9, axis=0, mode="nearest")[::step]
    smooth = ndimage.uniform_filter1d(smooth, 21, mode="nearest").clip(0)
    loudest = smooth.max(axis=1, keepdims=True)
    silent = ndimage.maximum_filter1d(loudest <= 1e-9 * loudest.max(), 21 // step, axis=0)
    floor = ndimage.minimum_filter1d(np.where(silent, np.inf, smooth), _CONTEXT // step, axis=0)
    least = 1e-5 * ndimage.maximum_filter1d(loudest, _CONTEXT // step, axis=0) + _TINY
    return (np.where(np.isfinite(floor), floor, 0) + least).repeat(step, axis=0)[: len(power)]


def spectral_cues(signal: Signal, candidates: Signal) -> tuple[Signal, ...]:
    """Three combs, two looks at the fundamental and the SNR, from 64 ms and 32 ms spectra."""
    comb, low_comb = harmonic_comb(candidates), harmonic_comb(candidates, decay=1, top=1500)
    bins = np.rint(candidates / FREQUENCIES[1]).astype(int)

    def measure(long: Signal, short: Signal, floor: Signal) -> tuple[Signal, ...]:
        short_snr = np.log(1 + short / floor)
        return (
            _unit(np.sqrt(long)) @ low_comb,
            _unit(np.log(1 + long / floor)) @ comb,
            _unit(short_snr) @ comb,
            np.sqrt(np.sqrt(long[:, bins] / (long.max(axis=1, keepdims=True) + _TINY))),
            short_snr[:, bins],
            np.log1p((short[:, 8:130] / floor[:, 8:130]).mean(axis=1, keepdims=True)),
        )

    long, short = power_spectra(signal, 513), power_spectra(signal, 257)
    return dsp.blockwise(measure, long, short, 4 * noise_floor(short))


def relative_level(signal: Signal) -> Signal:
    """Each frame's level in dB against the loudest nearby, down to -60; one column."""
    energy = dsp.frame(signal**2, 2 * HOP + 1, HOP) @ np.hanning(2 * HOP + 1)
    # In a long pause, the loudest frame nearby is only noise, and must not pass for a voice.
    loudest = np.maximum(ndimage.maximum_filter1d(energy, 2 * _CONTEXT - 1), energy.max() / 1000)
    return 10 * np.log10(energy / (loudest + _TINY) + 1e-6)[:, None]


def habit(clear: Signal, level_db: Signal, frames: int, steps: float) -> Signal:
    """Where the pitch lies in the loud and clear frames within about ``frames``, from 0 to 1.

    It is the histogram of the ZFF paper, made local and blurred over ``steps`` candidates.
    """
    best = clear.max(axis=1, keepdims=True).clip(_TINY)
    votes = (clear / best).clip(0.01) ** 8 * (best**2 * 10 ** (level_db / 20)).astype(np.float32)
    for width in (frames, frames // 2 | 1):
        votes = ndimage.uniform_filter1d(votes, width, axis=0, mode="constant")
    each = np.eye(votes.shape[1], dtype=np.float32)
    votes = votes @ ndimage.gaussian_filter1d(each, steps, mode="constant")
    return votes / (votes.max(axis=1, keepdims=True) + 1e-9)


def gather_evidence(signal: Signal, candidates: Signal) -> dict[str, Signal]:
    """Every cue by name, for a signal from `dsp.prepare` at `RATE`."""
    speech, low, bass = (bandpass(signal, 50, top) for top in (3600, 1000, 250))
    residual = lpc_residual(speech)
    envelope = bandpass(zff.hilbert_envelope(bandpass(residual, 300, 3400)), 50, 700)
    both = np.r_[candidates, 2 * candidates]
    cues = {}
    cues["waveform"], cues["waveform above"] = np.hsplit(correlation_map(low, both), 2)
    cues["bass"] = correlation_map(bass, candidates)
    cues["residual"] = correlation_map(bandpass(residual, 50, 1200), candidates)
    cues["envelope"], cues["envelope above"] = np.hsplit(correlation_map(envelope, both, _LONG), 2)

    *combs, fundamental, fundamental_snr, snr = spectral_cues(speech, candidates)
    cues["harmonics"], cues["harmonics over noise"], cues["brief harmonics"] = combs
    cues["fundamental"], cues["fundamental over noise"] = fundamental, fundamental_snr

    cues["level"] = level = relative_level(low)
    cues["bass level"], cues["snr"] = relative_level(bass), snr
    clear = 2 * cues["harmonics"] + cues["waveform"] / 2
    cues["usual pitch"] = habit(clear, level, _CONTEXT, 9)
    cues["recent pitch"] = habit(clear, level, 31, 3)
    cues["height"] = np.log2(candidates.clip(60, 500) / 170)
    shape = len(level), len(candidates)
    return {name: np.broadcast_to(np.asarray(cue, np.float32), shape) for name, cue in cues.items()}


def _unit(rows: Signal) -> Signal:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + _TINY)
